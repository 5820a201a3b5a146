//! Relations that keep only some of their derived rows.

mod choice;
mod classes;

use std::sync::Arc;

use super::Engine;
use super::context::Context;
use super::variable::Variable;
use crate::schema::{Policy, RelationInfo};
use crate::set::Set;
use crate::store::{Layout, Packing};
use crate::table::{LARGE_FOR_LOOKUPS, Table};
pub(super) use choice::{Choice, Order};
use classes::Classes;

/// Applies a relation's [`Policy`], round after round.
pub(super) enum InsertPolicy {
    All,
    /// All at first. It counts the rows that were retracted since the other indexes were built.
    Subsumed {
        stale: usize,
    },
    Merge {
        combine: usize,
    },
    Choice(Choice),
    Classes(Classes),
    Packing(Arc<Packing>, Layout),
}

impl InsertPolicy {
    pub(super) fn new(engine: &Engine, relation: usize) -> Self {
        let shape = engine.variables[relation].stable.shape();
        match &engine.schema.relations[relation].policy {
            Policy::Set => Self::All,
            Policy::Subsumed => Self::Subsumed { stale: 0 },
            &Policy::Merge { combine } => Self::Merge { combine },
            Policy::Choice { domains, orders } => Self::Choice(Choice::new(domains, orders, shape)),
            Policy::Classes => Self::Classes(Classes::default()),
            Policy::Packing => Self::Packing(engine.packing(relation), engine.layout(relation)),
        }
    }

    /// Whether it holds rows for the end of the round.
    #[inline]
    pub(super) fn has_rows(&self) -> bool {
        matches!(self, Self::Choice(choice) if !choice.chosen.is_empty())
    }

    /// The size of its relation, as `.limitsize` counts it.
    pub(super) fn size(&self, variable: &Variable) -> u64 {
        match self {
            Self::Classes(classes) => classes.pairs,
            _ => variable.stable.len() as u64,
        }
    }

    /// Turns a variable's recent rows into those that the relation gains, and tells whether it has
    /// already made them stable.
    #[inline]
    pub(super) fn admit(
        &mut self,
        relation: &RelationInfo,
        variable: &mut Variable,
        context: &Context<'_>,
    ) -> bool {
        let Variable { recent, stable, .. } = variable;
        if relation.admits_in_order {
            *recent = recent.ordered();
        }
        match self {
            Self::All | Self::Subsumed { .. } => return false,
            Self::Packing(packing, layout) => {
                *recent = number(recent, stable, packing, layout);
                return false;
            }
            Self::Choice(choice) => {
                choice.choose_among(recent, context.rules);
                *recent = choice.chosen.take();
                return false;
            }
            Self::Merge { combine } => {
                let is_shared = recent.len() >= LARGE_FOR_LOOKUPS && !relation.admits_in_order;
                merge(recent, stable, *combine, is_shared, context);
            }
            Self::Classes(classes) => {
                recent.take().for_each_row(|pair| classes.unite(pair[0], pair[1], stable, recent));
            }
        }
        true
    }
}

/// Folds each key's candidates into its stored value, and keeps in `rows` the values that changed.
fn merge(
    rows: &mut Table,
    stable: &mut Table,
    number: usize,
    is_shared: bool,
    context: &Context<'_>,
) {
    let combine = |left, right| context.rules.combine(number, left, right);
    let improve = |stored: Set<'_>, candidates: Set<'_>, buffer: &mut Vec<u32>| {
        let stored = stored.first();
        let values = stored.iter().chain(candidates.values(buffer));
        values.copied().reduce(combine).filter(|&best| Some(best) != stored)
    };
    if !is_shared {
        let buffer = &mut Vec::new();
        return rows.reduce(|key, candidates| {
            improve(stable.get(key), candidates, buffer).inspect(|&best| stable.replace(key, best))
        });
    }
    stable.zip_shards(rows, &context.threads, &|stable, rows| {
        let buffer = &mut Vec::new();
        rows.reduce(|key, candidates| {
            improve(stable.get(key), candidates, buffer).inspect(|&best| stable.replace(key, best))
        });
    });
}

/// The keys of `rows` that `stable` lacks, each with its number. They are numbered in ascending order,
/// which keeps neighbours together and does not depend on the threads.
fn number(rows: &Table, stable: &Table, packing: &Packing, layout: &Layout) -> Table {
    let (mut tuples, mut cursor) = (Vec::new(), layout.cursor(rows));
    while let Some(row) = cursor.next_row() {
        tuples.push(row.to_vec());
    }
    tuples.sort_unstable();
    let (mut numbered, last) = (layout.empty_table(), layout.width - 1);
    for mut row in tuples {
        row[last] = packing.assign(&row[..last]);
        let row = layout.assign(&mut row);
        if !stable.contains(row) {
            numbered.insert(row);
        }
    }
    numbered
}
