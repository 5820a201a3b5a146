//! Running one variant over some rows.

use std::time::Instant;

use super::context::{Job, Manner};
use super::fixpoint::Fixpoint;
use super::limits::Counting;
use super::{Change, Frame};
use crate::Error;
use crate::schema::{Purpose, Variant};
use crate::table::{Table, Tasks};

/// A firing that scans fewer rows than this is over before looking ahead could pay.
const FEW_ROWS: usize = 64;
/// Likewise for prefetching the sets of a task with up to this many entries.
const FEW_ENTRIES: usize = 8;

/// The rows that a firing starts from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    All,
    Recent,
    /// Those added since the last run.
    Changes,
}

/// How much of its work a firing does.
#[derive(Clone, Copy)]
pub(super) enum Firing {
    Whole,
    /// All, unless a thread passes this many steps.
    Within(f64),
    /// A sample, whose rows are dropped. It ends after `effort` steps, or once it shows that all of
    /// the firing would take more than `limit`.
    Trial {
        effort: f64,
        limit: f64,
    },
}

/// What a firing took or, after a trial, what all of it would take.
pub(super) struct Work {
    pub(super) steps: f64,
    pub(super) is_complete: bool,
}

impl Fixpoint<'_> {
    /// Begins a firing, by building the indexes that its variant joins with.
    pub(super) fn prepare(&mut self, variant: &Variant) {
        self.engine.firings += 1;
        for table in &variant.tables {
            self.engine.build(table.index, &self.context.threads);
        }
    }

    /// Adds to the head's `to_add` what a variant of rule `number` derives from `source`.
    pub(super) fn fire(
        &mut self,
        number: usize,
        variant: &Variant,
        source: Source,
        firing: Firing,
    ) -> Result<Work, Error> {
        let (rule, context) = (&self.stratum.rules[number], self.context);
        if rule.body.iter().any(|&relation| self.engine.variables[relation].stable.is_empty()) {
            return Ok(Work { steps: 0.0, is_complete: true });
        }
        self.prepare(variant);
        let temporary = self.prepare_scan(variant, source);
        let start = Instant::now();
        let mut to_add = self.engine.variables[rule.head].to_add.take();
        let engine = &*self.engine;
        let scanned = temporary.as_ref().unwrap_or_else(|| {
            let index = variant.scan.expect("a variant without a scan is given one row");
            match (source, &engine.changes[engine.schema.relation_of(index)]) {
                (Source::Recent, _) => &engine.variables[index].recent,
                (Source::Changes, Change::Grown(rows)) => rows,
                _ => &engine.variables[index].stable,
            }
        });
        let ordered = rule.is_serial.then(|| scanned.ordered());
        let scanned = ordered.as_ref().unwrap_or(scanned);
        context.limits.measure(|| engine.bytes());
        // A subsumptive rule derives rows to remove, which are all stable already.
        let nothing = Table::new(engine.variables[rule.head].stable.shape());
        let known = if rule.retracts { &nothing } else { &engine.variables[rule.head].stable };
        let (frame, before) = (Frame::new(engine, variant), to_add.len());
        let pays = |(table, _): &&(usize, _)| {
            scanned.len() >= FEW_ROWS && frame.table(*table).exceeds_cache()
        };
        let lookaheads: Vec<_> = variant.lookaheads.iter().filter(pays).collect();
        let join: &Job<'_> = &|scan, out, scratch| {
            if scan.entries() > FEW_ENTRIES {
                scan.prefetch();
            }
            for (table, columns) in &lookaheads {
                frame.table(*table).prefetch_for(scan.clone(), columns, &mut out.scratch.keys);
            }
            context.rules.join(variant.join, &frame, scan, out, scratch)
        };
        let mut tasks = Tasks::new(scanned, !variant.divides_sets || rule.is_serial);
        let is_trial = matches!(firing, Firing::Trial { .. });
        let (share, budget) = match firing {
            Firing::Whole => (1.0, f64::INFINITY),
            Firing::Within(budget) => (1.0, budget),
            Firing::Trial { effort, limit } => {
                let share = tasks.sample();
                (share, effort.min(limit * share))
            }
        };
        let manner = Manner {
            has_distinct_keys: variant.has_distinct_keys,
            is_serial: rule.is_serial,
            counting: if is_trial { Counting::Nothing } else { self.counting(rule.head) },
            budget: budget as usize,
        };
        let done = match is_trial {
            true => context.try_out(&mut tasks, known, self.report.rounds, manner, join),
            false => {
                context.share(&mut tasks, known, &mut to_add, self.report.rounds, manner, join)
            }
        };
        // A trial that was cut short is judged by the tasks that it began.
        let share = if is_trial { share * tasks.share_begun() } else { share };
        let report = &mut self.report.rules[number];
        report.time += start.elapsed();
        report.steps += done.steps as u64;
        report.is_cross_product |= variant.is_cross_product && !is_trial;
        if manner.counting == Counting::Facts && !rule.retracts {
            report.new_rows += (to_add.len() - before) as u64;
        }
        self.engine.variables[rule.head].to_add = to_add;
        if let Some(error) = context.limits.failure() {
            return Err(error.clone().in_rule(rule));
        }
        Ok(Work { steps: done.steps as f64 / share, is_complete: done.is_complete })
    }

    fn counting(&self, head: usize) -> Counting {
        match self.engine.schema.relations[head].purpose {
            Purpose::Declared => Counting::Facts,
            Purpose::Source if self.context.limits.counts_facts() => {
                let known: usize =
                    self.engine.variables.iter().map(|variable| variable.stable.len()).sum();
                Counting::Ahead(-(known as i64))
            }
            _ => Counting::Nothing,
        }
    }

    /// Builds the index that a variant scans or, if no index holds just the rows to scan, returns a
    /// temporary table of them.
    fn prepare_scan(&mut self, variant: &Variant, source: Source) -> Option<Table> {
        let (engine, threads) = (&mut *self.engine, &self.context.threads);
        let Some(index) = variant.scan else {
            return Some(Table::unit());
        };
        let relation = engine.schema.relation_of(index);
        match (source, &engine.changes[relation]) {
            _ if index == relation => None,
            (Source::Changes, Change::Grown(rows)) => Some(engine.project(rows, index, threads)),
            _ => {
                engine.build(index, threads);
                None
            }
        }
    }
}
