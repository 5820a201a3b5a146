//! Running one variant over some rows: on the caller's thread, and on more once it proves long.

use std::mem::take;
use std::sync::Mutex;
use std::time::Instant;

use super::limits::Limits;
use super::outlet::{Outlet, Target};
use super::sink::Pad;
use super::stratum::{Fixpoint, Source};
use super::{Change, Frame, Scratch, Sink};
use crate::program::{Outcome, Rules};
use crate::schema::Variant;
use crate::set::Buffer;
use crate::table::{Batch, Scan, SharedTable, Table, Tasks};
use crate::threads::{Lanes, Threads, lock};
use crate::{Error, Options};

/// After this many steps of one firing, starting other threads costs less than it saves.
const LONG: usize = 1 << 14;
/// The same, once they have started.
const BRIEF: usize = 1 << 10;

/// What all strata of one run share.
pub(super) struct Context<'a> {
    pub(super) rules: &'a dyn Rules,
    pub(super) options: &'a Options,
    pub(super) threads: Threads,
    pub(super) limits: Limits<'a>,
    /// The working memory of threads that are not in a join.
    #[expect(clippy::vec_box, reason = "moved in and out at every firing")]
    idle: Mutex<Vec<Box<Memory>>>,
}

#[derive(Default)]
struct Memory {
    pad: Pad,
    scratch: Scratch,
    batch: Batch,
    batches: Vec<Batch>,
    room: Buffer,
}

/// Where a thread's rows go. A shared table comes with whether all keys are new to it.
enum Destination<'a> {
    Alone(Target<'a>),
    Shared(&'a SharedTable, bool),
}

/// One task of a firing.
pub(super) type Work<'a> =
    dyn Fn(&mut Scan<'_>, &mut Sink<'_>, &mut Scratch) -> Outcome + Sync + 'a;

impl<'a> Context<'a> {
    pub(super) fn new(rules: &'a dyn Rules, options: &'a Options, is_sequential: bool) -> Self {
        Self {
            rules,
            options,
            threads: Threads::new(if is_sequential { 1 } else { options.threads }),
            limits: Limits::new(options),
            idle: Mutex::default(),
        }
    }

    /// Does every task, into `pending`. A failure is left in the limits. With
    /// `has_distinct_keys`, the work derives each key once for each group that it is given.
    pub(super) fn share(
        &self,
        mut tasks: Tasks<'_>,
        known: &Table,
        pending: &mut Table,
        round: u64,
        has_distinct_keys: bool,
        work: &Work<'_>,
    ) {
        // Such keys need not be looked for, which saves hashing them until somebody reads by key.
        let are_keys_new = has_distinct_keys
            && pending.shape().key > 1
            && pending.groups() == 0
            && !tasks.cuts_sets()
            && !self.limits.counts_facts();
        let target = if are_keys_new {
            Target::Fresh(pending)
        } else {
            Target::Own(pending)
        };
        let patience = if self.threads.have_started() {
            BRIEF
        } else {
            LONG
        };
        self.with_sink(known, Destination::Alone(target), round, |out, scratch| {
            while out.steps() < patience || self.threads.count() == 1 {
                let Some(mut scan) = tasks.next() else { break };
                out.tick(scan.entries())?;
                work(&mut scan, out, scratch)?;
            }
            Ok(())
        });
        if !tasks.has_more() || self.limits.failure().is_some() {
            return;
        }
        let (shared, tasks) = (
            SharedTable::new(take(pending), self.threads.count()),
            Lanes::new(tasks.map(|scan| (scan.shard(), scan)), self.threads.count()),
        );
        self.threads.broadcast(&|thread| {
            self.with_sink(
                known,
                Destination::Shared(&shared, are_keys_new),
                round,
                |out, scratch| {
                    tasks.of(thread).try_for_each(|mut scan| {
                        out.tick(scan.entries())?;
                        work(&mut scan, out, scratch)
                    })
                },
            );
        });
        *pending = shared.into_table();
    }

    /// Ends a stratum.
    pub(super) fn forget(&self) {
        lock(&self.idle)
            .iter_mut()
            .for_each(|memory| memory.scratch.forget());
    }

    fn with_sink(
        &self,
        known: &Table,
        destination: Destination<'_>,
        round: u64,
        work: impl FnOnce(&mut Sink<'_>, &mut Scratch) -> Outcome,
    ) {
        self.limits.guard(|| {
            // A join that fails leaves its memory half used, so that is dropped.
            let mut memory = lock(&self.idle).pop().unwrap_or_default();
            let Memory {
                pad,
                scratch,
                batch,
                batches,
                room,
            } = &mut *memory;
            let target = match destination {
                Destination::Alone(target) => target,
                Destination::Shared(table, are_keys_new) => {
                    Target::Shared(table.writer(are_keys_new, batches))
                }
            };
            let mut out = Sink::new(
                Outlet::new(known, target, batch, room),
                pad,
                &self.limits,
                round,
            );
            work(&mut out, scratch)?;
            out.finish()?;
            drop(out);
            lock(&self.idle).push(memory);
            Ok(())
        });
    }
}

impl Fixpoint<'_> {
    /// Builds the indexes that a variant joins with.
    pub(super) fn prepare(&mut self, variant: &Variant) {
        for table in variant.tables {
            self.engine.build(table / 2, &self.context.threads);
        }
    }

    /// Adds to the pending rows what a variant of rule `number` derives from `source`.
    pub(super) fn fire(
        &mut self,
        number: usize,
        variant: &Variant,
        source: Source,
    ) -> Result<(), Error> {
        let (rule, context) = (&self.stratum.rules[number], self.context);
        if rule
            .body
            .iter()
            .any(|&it| self.engine.indexes[it].stable.is_empty())
        {
            return Ok(());
        }
        self.prepare(variant);
        let converted = self.convert(variant, source);
        let start = Instant::now();
        let engine = &*self.engine;
        let scanned = converted.as_ref().unwrap_or_else(|| {
            let index = variant
                .scan
                .expect("a variant without a scan is given one row");
            match (source, &engine.changes[engine.schema.relation_of(index)]) {
                (Source::Recent, _) => &engine.indexes[index].recent,
                (Source::Changes, Change::Grown(rows)) => rows,
                _ => &engine.indexes[index].stable,
            }
        });
        let nothing = Table::new(engine.indexes[rule.head].stable.shape());
        let known = if rule.retracts {
            &nothing
        } else {
            &engine.indexes[rule.head].stable
        };
        let position = self.stratum.relations.binary_search(&rule.head);
        let pending = &mut self.pending[position.expect("a head is in its rule's stratum")];
        let (frame, before) = (Frame::new(engine, variant), pending.len());
        let is_cold = |it: &&(usize, _)| scanned.len() >= 64 && frame.table(it.0).is_cold();
        let lookaheads: Vec<_> = variant.lookaheads.iter().filter(is_cold).collect();
        let join: &Work<'_> = &|scan, out, scratch| {
            if scan.entries() > 8 {
                scan.warm();
            }
            for &&(table, columns) in &lookaheads {
                frame
                    .table(table)
                    .warm_for(scan.clone(), columns, &mut out.pad.keys);
            }
            context.rules.join(variant.join, &frame, scan, out, scratch)
        };
        context.share(
            Tasks::new(scanned, !variant.divides_sets),
            known,
            pending,
            self.report.rounds,
            variant.has_distinct_keys,
            join,
        );
        if let Some(error) = context.limits.failure() {
            return Err(error.clone().in_rule(rule));
        }
        let report = &mut self.report.rules[number];
        report.time += start.elapsed();
        report.new_rows += if rule.retracts {
            0
        } else {
            (pending.len() - before) as u64
        };
        Ok(())
    }

    /// The rows to scan, where no table has them in the shape that the variant expects.
    fn convert(&mut self, variant: &Variant, source: Source) -> Option<Table> {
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
