//! Query-subquery evaluation: top-down, a set of subqueries at a time, without rounds or strata.
//!
//! The "rules" of such a stratum are the steps of a query's goals. A step joins a supplementary
//! relation with a subgoal's answers, poses subqueries by adding to a subgoal's input relation, or
//! adds answers. Each step keeps the rows that it has not yet seen, and an agenda holds the steps
//! that have any: a subquery that was posed before is no new row, so left recursion and cycles end.
//!
//! The compiler lists the steps of lower goals first, and those of one rule from left to right. The
//! agenda always takes the first, so a rule is suspended until the subqueries that it posed to lower
//! goals are answered completely, which is just what its negations and aggregates need.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::replace;

use super::Change;
use super::fire::{Firing, Source};
use super::fixpoint::Fixpoint;
use crate::Error;
use crate::schema::Variant;
use crate::table::Table;

/// A step, and one relation whose new rows it must see.
struct Task {
    step: usize,
    /// The variant that scans that relation. A step that starts from the query itself has none.
    scan: Option<(&'static Variant, usize)>,
    unseen: Option<Table>,
}

impl Fixpoint<'_> {
    pub(super) fn run_top_down(&mut self) -> Result<(), Error> {
        self.clear();
        let mut tasks = self.tasks();
        let mut listeners = vec![Vec::new(); self.stratum.relations.len()];
        let mut agenda = BinaryHeap::new();
        for (number, task) in tasks.iter().enumerate() {
            match task.scan {
                Some((_, relation)) => listeners[self.position(relation)].push(number),
                None => agenda.push(Reverse(number)),
            }
        }
        while let Some(Reverse(number)) = agenda.pop() {
            let head = self.stratum.rules[tasks[number].step].head;
            let mut rows = self.perform(&mut tasks[number], head)?;
            if rows.is_empty() {
                continue;
            }
            for &listener in &listeners[self.position(head)] {
                let unseen = tasks[listener].unseen.get_or_insert_with(|| {
                    agenda.push(Reverse(listener));
                    Table::new(rows.shape())
                });
                unseen.absorb(&mut rows, &self.context.threads);
            }
        }
        Ok(())
    }

    fn tasks(&self) -> Vec<Task> {
        let (schema, mut tasks) = (self.engine.schema, Vec::new());
        for (step, rule) in self.stratum.rules.iter().enumerate() {
            let scans = rule
                .rivals()
                .map(|rivals| &rivals[0])
                .filter_map(|variant| Some((variant, schema.relation_of(variant.scan?))));
            let own = scans.filter(|scan| self.is_own(scan.1)).map(Some);
            let is_initial = !rule.body.iter().any(|&relation| self.is_own(relation));
            let scans = own.chain(is_initial.then_some(None));
            tasks.extend(scans.map(|scan| Task { step, scan, unseen: None }));
        }
        tasks
    }

    /// Shows a step its unseen rows, and returns those that its head gains.
    fn perform(&mut self, task: &mut Task, head: usize) -> Result<Table, Error> {
        match task.scan.zip(task.unseen.take()) {
            Some(((variant, relation), rows)) => {
                let change = replace(&mut self.engine.changes[relation], Change::Grown(rows));
                let outcome = self.fire(task.step, variant, Source::Changes, Firing::Whole);
                self.engine.changes[relation] = change;
                outcome?;
            }
            None => self.fire_whole(task.step)?,
        }
        // An aggregate may have been remembered for a group that nobody had asked for yet.
        self.context.forget();
        self.report.rounds += 1;
        self.commit(true);
        Ok(self.engine.settle(head))
    }
}
