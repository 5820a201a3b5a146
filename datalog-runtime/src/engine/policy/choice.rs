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
        let unclaimed = |columns: &'static Vec<usize>| {
            (&columns[..], Table::new(Shape::set(columns.len().max(1))))
        };
        Self {
            domains: domains.iter().map(unclaimed).collect(),
            orders,
            chosen: Table::new(shape),
            key: Vec::new(),
        }
    }

    /// The order in which it prefers rows.
    pub(in crate::engine) fn order<'a>(&self, rules: &'a dyn Rules) -> Order<'a> {
        Order { columns: self.orders, rules }
    }

    /// Chooses among some candidates. Those of a later call get only the keys that are left.
    pub(in crate::engine) fn choose_among(&mut self, candidates: &Table, rules: &dyn Rules) {
        let (order, mut words) = (self.order(rules), Vec::new());
        candidates.for_each_row(|row| {
            if self.claimed_domains(row).next().is_none() {
                words.extend_from_slice(row);
            }
        });
        let mut rows: Vec<_> = words.chunks_exact(candidates.shape().width()).collect();
        rows.sort_unstable_by(|left, right| order.compare(left, right));
        rows.into_iter().for_each(|row| _ = self.take_if_free(row));
    }

    /// The columns of each domain in which a chosen row agrees with this one.
    pub(in crate::engine) fn claimed_domains(
        &mut self,
        row: &[u32],
    ) -> impl Iterator<Item = &'static [usize]> {
        let key = &mut self.key;
        let claimed = self
            .domains
            .iter()
            .filter(move |(columns, claimed)| claimed.contains(select(row, columns, key)));
        claimed.map(|&(columns, _)| columns)
    }

    /// Chooses a row unless one of its keys is claimed, and tells whether it did.
    pub(in crate::engine) fn take_if_free(&mut self, row: &[u32]) -> bool {
        let is_free = self.claimed_domains(row).next().is_none();
        if is_free {
            self.chosen.insert(row);
            for (columns, claimed) in &mut self.domains {
                claimed.insert(select(row, columns, &mut self.key));
            }
        }
        is_free
    }
}

/// The order of a relation's rows by their values.
pub(in crate::engine) struct Order<'a> {
    /// Most significant first, each with its ordering function.
    columns: &'static [(usize, usize)],
    rules: &'a dyn Rules,
}

impl Order<'_> {
    pub(in crate::engine) fn compare(&self, left: &[u32], right: &[u32]) -> Ordering {
        let differing = self.columns.iter().find(|&&(column, _)| left[column] != right[column]);
        differing.map_or(Ordering::Equal, |&(column, order)| {
            self.rules.order(order, left[column], right[column])
        })
    }

    /// Orders two values of one column.
    pub(in crate::engine) fn words(&self, column: usize, left: u32, right: u32) -> Ordering {
        let found = self.columns.iter().find(|&&(other, _)| other == column);
        found.map_or(Ordering::Equal, |&(_, order)| self.rules.order(order, left, right))
    }
}

/// A row's key in a domain. A domain without columns has the one key 0.
fn select<'a>(row: &[u32], columns: &[usize], key: &'a mut Vec<u32>) -> &'a [u32] {
    key.clear();
    key.extend(columns.iter().map(|&column| row[column]));
    if key.is_empty() { &[0] } else { key }
}
