//! `choice-domain`: taking candidate rows, least first, while their keys are free.
//!
//! Candidates go by value, since the order of their words depends on the threads.

use std::cmp::Ordering;

use crate::engine::Rules;
use crate::table::{Shape, Table};

/// What a relation has chosen. Rows and columns are those of its first index.
pub(in crate::engine) struct Choice {
    /// Each domain's columns, and the values of them that a row has claimed.
    domains: Vec<(&'static [usize], Table)>,
    orders: &'static [(usize, usize)],
    /// The rows that were chosen in this round.
    pub(super) chosen: Table,
    key: Vec<u32>,
}

impl Choice {
    pub(super) fn new(
        domains: &'static [Vec<usize>],
        orders: &'static [(usize, usize)],
        shape: Shape,
    ) -> Self {
        let unclaimed =
            |columns: &'static Vec<usize>| (&columns[..], Table::new(Shape::set(columns.len())));
        Self {
            domains: domains.iter().map(unclaimed).collect(),
            orders,
            chosen: Table::new(shape),
            key: Vec::new(),
        }
    }

    /// Chooses among some candidates. Those of a later call get only the keys that are left.
    pub(in crate::engine) fn choose_among(&mut self, candidates: &Table, rules: &dyn Rules) {
        let mut words = Vec::new();
        candidates.for_each_row(|row| {
            if self.is_free(row) {
                words.extend_from_slice(row);
            }
        });
        let mut rows: Vec<_> = words.chunks_exact(candidates.shape().width()).collect();
        rows.sort_unstable_by(|left, right| compare(self.orders, left, right, rules));
        for row in rows {
            if self.is_free(row) {
                self.take(row);
            }
        }
    }

    /// Whether no chosen row shares a key with this one.
    fn is_free(&mut self, row: &[u32]) -> bool {
        let key = &mut self.key;
        self.domains.iter().all(|(columns, claimed)| !claimed.contains(select(row, columns, key)))
    }

    fn take(&mut self, row: &[u32]) {
        self.chosen.insert(row);
        for (columns, claimed) in &mut self.domains {
            claimed.insert(select(row, columns, &mut self.key));
        }
    }
}

/// Orders two rows by the values of some columns, each given with its ordering function.
fn compare(orders: &[(usize, usize)], left: &[u32], right: &[u32], rules: &dyn Rules) -> Ordering {
    let differing = orders.iter().find(|&&(column, _)| left[column] != right[column]);
    differing
        .map_or(Ordering::Equal, |&(column, order)| rules.order(order, left[column], right[column]))
}

fn select<'a>(row: &[u32], columns: &[usize], key: &'a mut Vec<u32>) -> &'a [u32] {
    key.clear();
    key.extend(columns.iter().map(|&column| row[column]));
    key
}
