//! Choosing among a rule's variants by the sizes of its relations.
//!
//! Any one variant, given all the rows of the atom that it scans, evaluates the whole rule. So the
//! variants that semi-naive evaluation needs anyway are also a choice of join orders.

use super::fixpoint::Source;
use super::{Change, Engine};
use crate::schema::{IndexInfo, RuleInfo, Variant};

/// The cost of putting a row in a new index, in join steps.
const INDEXING: f64 = 3.0;
/// What deriving a row alone costs, in join steps, over deriving it as part of a set.
const ROW_BY_ROW: f64 = 2.0;
/// Keys are mostly selective, so the guess at a fan-out is this root of what even data would give.
const SELECTIVITY: f64 = 3.0;
/// A scanned row is at least one task, so fewer than this leave threads idle, which costs about
/// `IDLE_THREADS` times as much.
const FEW_TASKS: f64 = 4.0;
const IDLE_THREADS: f64 = 2.0;

impl Engine {
    fn rows(&self, index: usize) -> f64 {
        self.variables[self.schema.relation_of(index)].stable.len() as f64
    }

    /// How many rows of an index share a key. Until it is built, that is a guess: the fewer columns
    /// are bound, the more.
    fn fan_out(&self, index: usize) -> f64 {
        let table = &self.variables[index].stable;
        if !table.is_empty() {
            return table.len() as f64 / table.groups() as f64;
        }
        let IndexInfo { key, ref columns, .. } = self.schema.indexes[index];
        let free = (columns.len() - key) as f64 / columns.len() as f64;
        self.rows(index).powf(if key == 0 { 1.0 } else { free / SELECTIVITY })
    }

    /// The steps that a variant takes from this many scanned rows.
    fn cost(&self, variant: &Variant, scanned: f64) -> f64 {
        let (mut steps, mut prefixes) = (scanned, scanned);
        for &(index, is_keyed) in &variant.loops {
            prefixes *= if is_keyed { self.fan_out(index) } else { self.rows(index) };
            steps += prefixes;
        }
        let missing = variant
            .indexes()
            .filter(|&index| !self.variables[index].is_built && !self.indexes_repay);
        let indexing: f64 = missing.map(|index| INDEXING * self.rows(index)).sum();
        let serial = if scanned < FEW_TASKS { IDLE_THREADS } else { 1.0 };
        (steps + if variant.by_sets { 0.0 } else { ROW_BY_ROW * prefixes }) * serial + indexing
    }

    /// The variant that evaluates all of a rule most cheaply, and its cost.
    pub(super) fn cheapest(&self, rule: &'static RuleInfo) -> (&'static Variant, f64) {
        // Estimates depend on how threads happened to fill the tables.
        if rule.is_serial {
            return (&rule.variants[0], f64::INFINITY);
        }
        let priced = |variant: &'static Variant| {
            (variant, self.cost(variant, variant.scan.map_or(1.0, |scan| self.rows(scan))))
        };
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
            if let Some(rows) = variant.scan.and_then(|scan| growth(self.schema.relation_of(scan)))
            {
                firings.push((variant, Source::Changes));
                cost += self.cost(variant, rows);
            }
        }
        let grown = rule.body.iter().filter(|&&relation| growth(relation).is_some()).count();
        let (whole, whole_cost) = self.cheapest(rule);
        if firings.len() < grown || whole_cost < cost {
            return vec![(whole, Source::All)];
        }
        firings
    }
}
