//! Relations that keep only some of their derived rows.

use std::cmp::Ordering;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::context::Context;
use crate::schema::Policy;
use crate::set::Set;
use crate::table::{LARGE_FOR_LOOKUPS, Shape, Table};

/// Applies a relation's [`Policy`], round after round.
pub(super) enum InsertPolicy {
    All,
    Merge(usize),
    Choice(Choice),
    Classes(Classes),
}

impl InsertPolicy {
    pub(super) fn new(policy: &'static Policy) -> Self {
        match policy {
            Policy::Set | Policy::Subsumed => Self::All,
            Policy::Merge { combine } => Self::Merge(*combine),
            Policy::Choice { domains, orders } => {
                let untaken = |columns: &'static Vec<usize>| {
                    (&columns[..], Table::new(Shape::set(columns.len())))
                };
                Self::Choice(Choice { domains: domains.iter().map(untaken).collect(), orders })
            }
            Policy::Classes => Self::Classes(Classes::default()),
        }
    }

    /// Turns a round's derived rows into those that the relation gains, and tells whether it has
    /// already put them in `stable`.
    #[inline]
    pub(super) fn admit(
        &mut self,
        rows: &mut Table,
        stable: &mut Table,
        context: &Context<'_>,
    ) -> bool {
        match self {
            Self::All => return false,
            Self::Choice(choice) => {
                choice.admit(rows, context);
                return false;
            }
            Self::Merge(number) => merge(rows, stable, *number, context),
            Self::Classes(classes) => {
                let pairs = rows.take();
                pairs.for_each_row(|pair| classes.unite(pair[0], pair[1], stable, rows));
            }
        }
        true
    }
}

/// Folds each key's candidates into its stored value, and keeps in `rows` the values that changed.
fn merge(rows: &mut Table, stable: &mut Table, number: usize, context: &Context<'_>) {
    let combine = |left, right| context.rules.combine(number, left, right);
    let improve = |stored: Set<'_>, candidates: Set<'_>, buffer: &mut Vec<u32>| {
        let stored = stored.first();
        let values = stored.iter().chain(candidates.values(buffer));
        values.copied().reduce(combine).filter(|&best| Some(best) != stored)
    };
    if rows.len() < LARGE_FOR_LOOKUPS {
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

pub(super) struct Choice {
    /// Each domain's columns, and the values of them that a row has claimed.
    domains: Vec<(&'static [usize], Table)>,
    orders: &'static [(usize, usize)],
}

impl Choice {
    /// Takes candidates in order of value, since the order of their words depends on the threads.
    fn admit(&mut self, rows: &mut Table, context: &Context<'_>) {
        let (mut words, mut part) = (Vec::new(), Vec::new());
        let mut is_free = |row: &[u32], domains: &[(&[usize], Table)]| {
            domains.iter().all(|(columns, taken)| !taken.contains(select(row, columns, &mut part)))
        };
        rows.for_each_row(|row| {
            if is_free(row, &self.domains) {
                words.extend_from_slice(row);
            }
        });
        let mut candidates: Vec<_> = words.chunks_exact(rows.shape().width()).collect();
        candidates.sort_unstable_by(|left, right| {
            let differing = self.orders.iter().find(|(column, _)| left[*column] != right[*column]);
            differing.map_or(Ordering::Equal, |&(column, order)| {
                context.rules.order(order, left[column], right[column])
            })
        });
        rows.clear();
        let mut claimed = Vec::new();
        for row in candidates {
            if is_free(row, &self.domains) {
                rows.insert(row);
                for (columns, taken) in &mut self.domains {
                    taken.insert(select(row, columns, &mut claimed));
                }
            }
        }
    }
}

fn select<'a>(row: &[u32], columns: &[usize], buffer: &'a mut Vec<u32>) -> &'a [u32] {
    buffer.clear();
    buffer.extend(columns.iter().map(|&column| row[column]));
    buffer
}

/// Union-find that moves the smaller class at once, so that every member points straight at its
/// representative and moves at most log n times.
#[derive(Default)]
pub(super) struct Classes {
    /// The other members of each representative that has any.
    members: HashMap<u32, Vec<u32>, FixedState>,
}

impl Classes {
    fn unite(&mut self, left: u32, right: u32, stable: &mut Table, moved: &mut Table) {
        let mut roots = [left, right].map(|member| {
            stable.get_one(member).first().unwrap_or_else(|| {
                stable.add(&[member], Set::one(&member));
                moved.add(&[member], Set::one(&member));
                member
            })
        });
        roots.sort_by_key(|root| self.members.get(root).map_or(0, Vec::len));
        let [small, large] = roots;
        if small != large {
            let mut movers = self.members.remove(&small).unwrap_or_default();
            movers.push(small);
            for &member in &movers {
                stable.replace(&[member], large);
                moved.replace(&[member], large);
            }
            self.members.entry(large).or_default().append(&mut movers);
        }
    }
}
