//! The cost model: what a plan is expected to cost, with no data to go by.
//!
//! The unit is a *step*: one turn of a loop, or one lookup. The sizes below are typical of program
//! analyses and are wrong for any one of them. They need only rank plans by their shapes, since the
//! engine measures the plans that come close.

use datalog_schema::{INDEXING, in_range};

use super::catalog::{Catalog, IndexId};
use super::step::{Keep, Local, Step, Test, Values, Variant};
use super::storage::{Purpose, Storage};

/// The rows of a relation. It is large enough that a cross product loses to any other plan.
pub(super) const ROWS: f64 = 10_000.0;
/// The rows that have a given constant, which may be as common as a keyword.
pub(super) const ROWS_OF_A_CONSTANT: f64 = ROWS / 2.0;
/// The values under a key of one column. A longer key has half as many.
const FAN_OUT: f64 = 4.0;
/// The values under a key of a closure, such as the subtypes of a type.
const CLOSURE: f64 = 32.0;
/// The values in a set of a carrier, such as the objects of one variable.
const CARRIED_SET: f64 = 32.0;
/// The keys of a carrier whose sets have a given value, such as the variables of one object.
const CARRIER_INVERSE: f64 = 128.0;
/// The values in a scanned set. A round adds few, and deriving them has paid for a loop over them.
const SCANNED_SET: f64 = 4.0;
/// The share of values that pass a test, or that another set has too.
pub(super) const SELECTIVITY: f64 = 0.5;
/// How many values a kernel unites or intersects in one step.
const VALUES_PER_STEP: f64 = 8.0;
/// Finding a head's key among the known rows, and again among the new.
const DERIVING: f64 = 4.0;

/// The values that a relation of `width` columns has in `column`, for given values in the columns of `key`.
pub(super) fn fan_out(storage: &Storage, width: usize, key: &[usize], column: usize) -> f64 {
    let knows_set = storage.set_column.is_some_and(|set_column| key.contains(&set_column));
    match storage.purpose {
        _ if key.is_empty() => ROWS,
        Purpose::Packing if knows_set || storage.set_column == Some(key.len()) => 1.0,
        _ if storage.is_carrier && knows_set => CARRIER_INVERSE,
        _ if storage.is_carrier && storage.set_column == Some(column) => CARRIED_SET,
        _ if storage.is_closure && key.len() + 1 < width.max(3) => CLOSURE,
        _ if key.len() > 1 => FAN_OUT * SELECTIVITY,
        _ => FAN_OUT,
    }
}

/// The steps that a variant takes for one scanned group, upkeep of its indexes included.
pub(super) fn estimate(variant: &Variant, catalog: &Catalog, storage: &[Storage]) -> f64 {
    let mut walk = Walk { variant, catalog, storage, sizes: Vec::new(), cost: 0.0 };
    walk.steps(&variant.steps, 1.0);
    let others =
        variant.tables.iter().filter(|&&(IndexId(_, number), is_recent)| number > 0 && !is_recent);
    let upkeep = |&(IndexId(relation, _), _): &(IndexId, bool)| match storage[relation].is_carrier {
        true => INDEXING * CARRIED_SET,
        false => INDEXING,
    };
    walk.cost + others.map(upkeep).sum::<f64>()
}

/// Adds up the cost of some steps.
struct Walk<'a> {
    variant: &'a Variant,
    catalog: &'a Catalog,
    storage: &'a [Storage],
    /// The size of each set so far.
    sizes: Vec<(Local, f64)>,
    cost: f64,
}

impl Walk<'_> {
    /// Adds the cost of reaching `steps` so many times, and returns how many values they hand on.
    fn steps(&mut self, steps: &[Step], mut times: f64) -> f64 {
        for step in steps {
            self.cost += times;
            match step {
                Step::Scan { table, set, .. } => {
                    self.sizes.push((*set, SCANNED_SET));
                    times *= if table.is_some() { ROWS } else { 1.0 };
                }
                Step::Each { set, .. } => times *= self.size(*set),
                Step::List { table, .. } => times *= self.under_key(*table),
                Step::Lookup { set, table, .. } => self.sizes.push((*set, self.under_key(*table))),
                Step::Leap { set, within, .. } => {
                    let least = within.iter().map(|&set| self.size(set)).fold(ROWS, f64::min);
                    self.cost += times * least / VALUES_PER_STEP;
                    self.sizes.push((*set, least * SELECTIVITY));
                }
                Step::Range { set, source, bounds, keep, .. } => {
                    let bounds =
                        bounds.iter().filter(|&&bound| bound != std::ops::Bound::Unbounded);
                    let all = in_range(self.size(*source), bounds.count());
                    self.sizes.push((*set, if *keep == Keep::All { all } else { 1.0 }));
                }
                Step::Gather { set, steps } => {
                    let gathered = self.steps(steps, times) / times;
                    self.sizes.push((*set, (gathered * SELECTIVITY).max(1.0)));
                }
                Step::Require(Test::Occupied(_) | Test::TableOccupied(_), _) => self.cost -= times,
                Step::Require(..) => {
                    self.steps(step.inner(), times * SELECTIVITY);
                    times *= SELECTIVITY;
                }
                Step::Compute(computation) => {
                    self.steps(&computation.steps, times);
                    times *= if computation.binds.is_empty() { SELECTIVITY } else { 1.0 };
                }
                Step::Yield(values) => times *= self.hand_on(*values, times),
                Step::Derive { values, is_clustered, .. } => {
                    self.cost += if *is_clustered { 0.0 } else { times * DERIVING };
                    times *= self.hand_on(*values, times);
                }
                Step::Found | Step::Accumulate { .. } => {}
            }
        }
        times
    }

    /// Adds the cost of handing on some values so many times, and returns how many they are.
    fn hand_on(&mut self, values: Values, times: f64) -> f64 {
        let count = match values {
            Values::One(_) => 1.0,
            Values::All(set) => self.size(set),
            Values::Images { table, keys } => self.size(keys) * self.under_key(table),
        };
        self.cost += times * count / VALUES_PER_STEP;
        count
    }

    fn size(&self, set: Local) -> f64 {
        self.sizes.iter().rfind(|(local, _)| *local == set).map_or(1.0, |(_, size)| *size)
    }

    fn under_key(&self, table: usize) -> f64 {
        let id = self.variant.tables[table].0;
        let index = self.catalog.get(id);
        fan_out(
            &self.storage[id.0],
            self.catalog.width(id.0),
            &index.columns[..index.key],
            index.columns[index.key],
        )
    }
}
