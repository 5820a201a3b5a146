//! Running one variant over some rows.

use std::time::Instant;

use super::context::Work;
use super::stratum::{Fixpoint, Source};
use super::{Change, Frame};
use crate::Error;
use crate::schema::Variant;
use crate::table::{Table, Tasks};

impl Fixpoint<'_> {
    /// Builds the indexes that a variant joins with.
    pub(super) fn prepare(&mut self, variant: &Variant) {
        for table in &variant.tables {
            self.engine.build(table.index, &self.context.threads);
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
        if rule.body.iter().any(|&it| self.engine.indexes[it].stable.is_empty()) {
            return Ok(());
        }
        self.prepare(variant);
        let converted = self.convert(variant, source);
        let start = Instant::now();
        let engine = &*self.engine;
        let scanned = converted.as_ref().unwrap_or_else(|| {
            let index = variant.scan.expect("a variant without a scan is given one row");
            match (source, &engine.changes[engine.schema.relation_of(index)]) {
                (Source::Recent, _) => &engine.indexes[index].recent,
                (Source::Changes, Change::Grown(rows)) => rows,
                _ => &engine.indexes[index].stable,
            }
        });
        let nothing = Table::new(engine.indexes[rule.head].stable.shape());
        let known = if rule.retracts { &nothing } else { &engine.indexes[rule.head].stable };
        let position = self.stratum.relations.binary_search(&rule.head);
        let pending = &mut self.pending[position.expect("a head is in its rule's stratum")];
        let (frame, before) = (Frame::new(engine, variant), pending.len());
        let is_cold = |it: &&(usize, _)| scanned.len() >= 64 && frame.table(it.0).is_cold();
        let lookaheads: Vec<_> = variant.lookaheads.iter().filter(is_cold).collect();
        let join: &Work<'_> = &|scan, out, scratch| {
            if scan.entries() > 8 {
                scan.warm();
            }
            for (table, columns) in &lookaheads {
                frame.table(*table).warm_for(scan.clone(), columns, &mut out.pad.keys);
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
        report.new_rows += if rule.retracts { 0 } else { (pending.len() - before) as u64 };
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
