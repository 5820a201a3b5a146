//! Choosing among a rule's variants by the sizes of its relations.
//!
//! Any one variant, given all the rows of the atom that it scans, evaluates the whole rule. So the
//! variants that semi-naive evaluation needs anyway are also a choice of join orders.

use super::stratum::Source;
use super::{Change, Engine};
use crate::schema::{IndexInfo, RuleInfo, Variant};

/// The cost of putting a row in a new index, in join steps.
const INDEXING: f64 = 3.0;

impl Engine {
    fn rows(&self, index: usize) -> f64 {
        self.indexes[self.schema.relation_of(index)].stable.len() as f64
    }

    /// How many rows of an index share a key. Until it is built, that is a guess: the fewer columns
    /// are bound, the more.
    fn fan_out(&self, index: usize) -> f64 {
        let table = &self.indexes[index].stable;
        if !table.is_empty() {
            return table.len() as f64 / table.groups() as f64;
        }
        let IndexInfo { key, ref columns, .. } = self.schema.indexes[index];
        let free = (columns.len() - key) as f64 / columns.len() as f64;
        self.rows(index).powf(if key == 0 { 1.0 } else { free / 3.0 })
    }

    /// The steps that a variant takes from this many scanned rows.
    fn cost(&self, variant: &Variant, scanned: f64) -> f64 {
        let (mut steps, mut prefixes) = (scanned, scanned);
        for &(index, is_keyed) in &variant.loops {
            prefixes *= if is_keyed { self.fan_out(index) } else { self.rows(index) };
            steps += prefixes;
        }
        let missing =
            variant.indexes().filter(|&it| !self.indexes[it].is_built && !self.indexes_repay);
        let indexing: f64 = missing.map(|index| INDEXING * self.rows(index)).sum();
        // One scanned row is one task, which threads cannot share.
        let serial = if scanned < 4.0 { 2.0 } else { 1.0 };
        (steps + if variant.by_sets { 0.0 } else { 2.0 * prefixes }) * serial + indexing
    }

    /// The variant that evaluates all of a rule most cheaply, and its cost.
    pub(super) fn cheapest(&self, rule: &'static RuleInfo) -> (&'static Variant, f64) {
        let priced =
            |it: &'static Variant| (it, self.cost(it, it.scan.map_or(1.0, |scan| self.rows(scan))));
        let cheapest = rule.variants.iter().map(priced).min_by(|a, b| a.1.total_cmp(&b.1));
        cheapest.expect("a rule has a variant")
    }

    /// The firings that derive all that a rule adds for the rows which are new below it.
    pub(super) fn resumption(&self, rule: &'static RuleInfo) -> Vec<(&'static Variant, Source)> {
        let growth = |relation: usize| match &self.changes[relation] {
            Change::Grown(rows) => Some(rows.len() as f64),
            _ => None,
        };
        let (mut firings, mut cost) = (Vec::new(), 0.0);
        for variant in &rule.variants {
            if let Some(rows) = variant.scan.and_then(|it| growth(self.schema.relation_of(it))) {
                firings.push((variant, Source::Changes));
                cost += self.cost(variant, rows);
            }
        }
        let grown = rule.body.iter().filter(|&&it| growth(it).is_some()).count();
        let (whole, whole_cost) = self.cheapest(rule);
        if firings.len() < grown || whole_cost < cost {
            return vec![(whole, Source::All)];
        }
        firings
    }
}
