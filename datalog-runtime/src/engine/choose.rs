//! Estimating the cost of a rule's variants from the sizes of its relations.
//!
//! Any one variant, given all the rows of the atom that it scans, evaluates the whole rule. So the
//! variants that semi-naive evaluation needs anyway are also a choice of join orders. The estimate
//! only decides which of them leads a [`Race`] at first.

use super::fire::Source;
use super::race::Race;
use super::{Change, Engine};
use crate::schema::{INDEXING, IndexInfo, Loop, RuleInfo, Variant, in_range};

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

    /// How many rows a variant starts from.
    pub(super) fn scanned_rows(&self, variant: &Variant, source: Source) -> f64 {
        variant.scan.map_or(1.0, |scan| {
            match (source, &self.changes[self.schema.relation_of(scan)]) {
                (Source::Recent, _) => self.variables[scan].recent.len() as f64,
                (Source::Changes, Change::Grown(rows)) => rows.len() as f64,
                _ => self.rows(scan),
            }
        })
    }

    /// The rows of all of a rule's atoms, or none if it starts from a delta and need not read them.
    pub(super) fn input_rows(&self, rule: &RuleInfo, source: Source) -> f64 {
        let relations = rule.body.iter().filter(|_| matches!(source, Source::All));
        relations.map(|&relation| self.rows(relation)).sum()
    }

    /// The steps that it takes to build a variant's missing indexes.
    fn indexing(&self, variant: &Variant) -> f64 {
        let is_missing = |&index: &usize| !self.variables[index].is_built && !self.indexes_repay;
        variant.indexes().filter(is_missing).map(|index| INDEXING * self.rows(index)).sum()
    }

    /// The fewest steps in which a variant could do a firing.
    pub(super) fn price_of_entry(&self, variant: &Variant, source: Source) -> f64 {
        self.indexing(variant) + self.scanned_rows(variant, source)
    }

    /// The steps that it takes in this round to keep a variant's indexes up to date.
    pub(super) fn upkeep(&self, variant: &Variant) -> f64 {
        let others = variant.indexes().filter(|&index| index != self.schema.relation_of(index));
        others
            .map(|index| {
                INDEXING * self.variables[self.schema.relation_of(index)].recent.len() as f64
            })
            .sum()
    }

    /// How many rows of an index share a key. Until it is built, that is a guess: the fewer columns
    /// are bound, the more.
    fn fan_out(&self, index: usize, may_look: bool) -> f64 {
        let table = &self.variables[index].stable;
        if may_look && !table.is_empty() {
            return table.len() as f64 / table.groups() as f64;
        }
        let IndexInfo { key, ref columns, .. } = self.schema.indexes[index];
        let free = (columns.len() - key) as f64 / columns.len() as f64;
        self.rows(index).powf(if key == 0 { 1.0 } else { free / SELECTIVITY })
    }

    /// The steps that a variant of `rule` takes for a firing. For a serial rule they follow from the
    /// numbers of rows alone, since all else depends on how threads happened to fill the tables.
    fn cost(&self, rule: &RuleInfo, variant: &Variant, source: Source) -> f64 {
        let scanned = self.scanned_rows(variant, source);
        let (mut steps, mut prefixes) = (scanned, scanned);
        for &Loop { index, is_keyed, bounds } in &variant.loops {
            let turns =
                if is_keyed { self.fan_out(index, !rule.is_serial) } else { self.rows(index) };
            prefixes *= in_range(turns, bounds);
            steps += prefixes;
        }
        let idling = if scanned < FEW_TASKS { IDLE_THREADS } else { 1.0 };
        let indexing = if rule.is_serial { 0.0 } else { self.indexing(variant) };
        (steps + if variant.by_sets { 0.0 } else { ROW_BY_ROW * prefixes }) * idling + indexing
    }

    /// A race among some variants of rule `number` with the cheapest in the lead, and its cost.
    fn race(
        &self,
        number: usize,
        rule: &RuleInfo,
        variants: &'static [Variant],
        source: Source,
    ) -> (Race, f64) {
        let mut priced: Vec<_> =
            variants.iter().map(|variant| (self.cost(rule, variant, source), variant)).collect();
        priced.sort_by(|left, right| left.0.total_cmp(&right.0));
        priced.truncate(if rule.is_serial { 1 } else { usize::MAX });
        let (cost, leader) = priced[0];
        let entrants = priced.into_iter().map(|(_, variant)| variant).collect();
        (
            Race::new(number, source, entrants, cost / self.scanned_rows(leader, source).max(1.0)),
            cost,
        )
    }

    /// The race that evaluates all of rule `number`.
    pub(super) fn whole_race(&self, number: usize, rule: &'static RuleInfo) -> Race {
        self.race(number, rule, &rule.variants, Source::All).0
    }

    /// The races that derive all that rule `number` adds for the rows which are new below it.
    pub(super) fn resumption(&self, number: usize, rule: &'static RuleInfo) -> Vec<Race> {
        let has_grown = |relation: usize| matches!(self.changes[relation], Change::Grown(_));
        let grown = rule.body.iter().filter(|&&relation| has_grown(relation)).count();
        if grown == 0 {
            return Vec::new();
        }
        let scans_growth = |rivals: &&[Variant]| {
            rivals[0].scan.is_some_and(|scan| has_grown(self.schema.relation_of(scan)))
        };
        let race = |rivals| self.race(number, rule, rivals, Source::Changes);
        let (races, costs): (Vec<_>, Vec<_>) = rule.rivals().filter(scans_growth).map(race).unzip();
        let (whole, whole_cost) = self.race(number, rule, &rule.variants, Source::All);
        // A long body lacks variants for some atoms. If one of those has grown, only the whole will do.
        if races.len() < grown || whole_cost < costs.iter().sum() { vec![whole] } else { races }
    }
}
