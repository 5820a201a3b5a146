//! Merging two lists of rows that are sorted by words and then by round.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::search::compare;
use super::{Rows, add};

/// A merge in progress. Changes to one row in one round are added up, and dropped if they cancel.
pub(crate) struct Merge {
    /// How many rows of each side were taken.
    taken: [usize; 2],
    /// Earlier rounds become this one.
    first_round: u32,
    merged: Rows,
}

impl Merge {
    pub(crate) fn new(left: &Rows, right: &Rows, first_round: u32) -> Self {
        let merged = Rows::with_capacity(left.width, left.len + right.len);
        Self { taken: [0; 2], first_round, merged }
    }

    /// Takes up to `budget` more steps, and tells how many of them were left over.
    pub(crate) fn advance(&mut self, left: &Rows, right: &Rows, budget: usize) -> usize {
        let width = left.width;
        by_width!(width, self.advance_rows_of(width, left, right, budget))
    }

    #[inline(always)]
    fn advance_rows_of(&mut self, width: usize, left: &Rows, right: &Rows, budget: usize) -> usize {
        let ([mut in_left, mut in_right], mut budget) = (self.taken, budget);
        let (first_round, merged) = (self.first_round, &mut self.merged);
        let round = |rows: &Rows, row| rows.rounds.get(row).max(first_round);
        let mut take = |rows: &Rows, row: usize, diff| {
            merged.push(&rows.words[row * width..][..width], round(rows, row), diff);
        };
        while budget > 0 && in_left < left.len && in_right < right.len {
            budget -= 1;
            let rows = [(left, in_left), (right, in_right)];
            let [ours, theirs] = rows.map(|(rows, row)| &rows.words[row * width..][..width]);
            let mut order = compare(ours, theirs);
            if order == Ordering::Equal {
                order = round(left, in_left).cmp(&round(right, in_right));
            }
            if order == Ordering::Equal {
                let diff = add(left.diffs.get(in_left), right.diffs.get(in_right));
                if diff != 0 {
                    take(left, in_left, diff);
                }
            } else {
                let (rows, row) = select_unpredictable(order.is_lt(), rows[0], rows[1]);
                take(rows, row, rows.diffs.get(row));
            }
            in_left += usize::from(order.is_le());
            in_right += usize::from(order.is_ge());
        }
        for (rows, row) in [(left, &mut in_left), (right, &mut in_right)] {
            let count = budget.min(rows.len - *row);
            (*row..*row + count).for_each(|row| take(rows, row, rows.diffs.get(row)));
            *row += count;
            budget -= count;
        }
        self.taken = [in_left, in_right];
        budget
    }

    /// The result, once [`advance`](Self::advance) has left steps over.
    pub(crate) fn finish(mut self) -> Rows {
        self.merged.shrink_to_fit();
        self.merged
    }
}

impl Rows {
    /// Merges sorted rows into these sorted rows.
    pub(crate) fn absorb(&mut self, other: Self) {
        if self.is_empty() {
            *self = other;
        } else if !other.is_empty() {
            let mut merge = Merge::new(self, &other, 0);
            merge.advance(self, &other, usize::MAX);
            *self = merge.finish();
        }
    }
}
