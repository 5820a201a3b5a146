//! Running one variant over some rows.

use std::time::Instant;

use super::context::{Manner, Work};
use super::fixpoint::{Fixpoint, Source};
use super::{Change, Frame};
use crate::Error;
use crate::schema::Variant;
use crate::table::{Table, Tasks};

/// A firing that scans fewer rows than this is over before looking ahead could pay.
const FEW_ROWS: usize = 64;
/// Likewise for prefetching the sets of a task with up to this many entries.
const FEW_ENTRIES: usize = 8;

impl Fixpoint<'_> {
    /// Builds the indexes that a variant joins with.
    pub(super) fn prepare(&mut self, variant: &Variant) {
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
    ) -> Result<(), Error> {
        let (rule, context) = (&self.stratum.rules[number], self.context);
        if rule.body.iter().any(|&relation| self.engine.variables[relation].stable.is_empty()) {
            return Ok(());
        }
        self.prepare(variant);
        let converted = self.convert(variant, source);
        let start = Instant::now();
        let mut to_add = self.engine.variables[rule.head].to_add.take();
        let engine = &*self.engine;
        let scanned = converted.as_ref().unwrap_or_else(|| {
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
        let nothing = Table::new(engine.variables[rule.head].stable.shape());
        let known = if rule.retracts { &nothing } else { &engine.variables[rule.head].stable };
        let (frame, before) = (Frame::new(engine, variant), to_add.len());
        let pays = |(table, _): &&(usize, _)| {
            scanned.len() >= FEW_ROWS && frame.table(*table).exceeds_cache()
        };
        let lookaheads: Vec<_> = variant.lookaheads.iter().filter(pays).collect();
        let join: &Work<'_> = &|scan, out, scratch| {
            if scan.entries() > FEW_ENTRIES {
                scan.prefetch();
            }
            for (table, columns) in &lookaheads {
                frame.table(*table).prefetch_for(scan.clone(), columns, &mut out.scratch.keys);
            }
            context.rules.join(variant.join, &frame, scan, out, scratch)
        };
        let steps = context.share(
            Tasks::new(scanned, !variant.divides_sets || rule.is_serial),
            known,
            &mut to_add,
            self.report.rounds,
            Manner { has_distinct_keys: variant.has_distinct_keys, is_serial: rule.is_serial },
            join,
        );
        let report = &mut self.report.rules[number];
        report.time += start.elapsed();
        report.steps += steps as u64;
        report.new_rows += if rule.retracts { 0 } else { (to_add.len() - before) as u64 };
        self.engine.variables[rule.head].to_add = to_add;
        context.limits.failure().map_or(Ok(()), |error| Err(error.clone().in_rule(rule)))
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
