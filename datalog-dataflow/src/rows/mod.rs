//! Changes to a multiset of rows, in the one shape that every operator takes and gives.
//!
//! The width of a row is a number and not a type, so Differential's generics are instantiated once
//! for all programs. The inner loops get their speed back through [`by_width`].

/// Evaluates an expression with a width known to the optimiser, if that width is small.
macro_rules! by_width {
    ($width:ident, $body:expr) => {
        by_width!($width, $body, 1 2 3 4)
    };
    ($width:ident, $body:expr, $($small:literal)*) => {
        match $width {
            $($small => {
                let $width = $small;
                $body
            })*
            _ => $body,
        }
    };
}

mod column;
mod merge;
mod search;
mod select;
mod sort;
#[cfg(test)]
mod tests;

pub(crate) use by_width;
pub(crate) use column::Column;
pub(crate) use merge::Merge;
pub(crate) use select::{Pairs, Selector};

/// How often a row is added or, if negative, removed.
pub(crate) type Diff = i64;

/// The rows in a message between operators: enough to repay its handling, and few enough to stay in
/// cache.
pub(crate) const CHUNK: usize = 1 << 13;

/// How many keys are looked up at once: enough to repay the search for the first of them.
pub(crate) const KEYS_AT_ONCE: usize = 1 << 10;

/// Rows, each with the round of its recursion in which it changes, and by how much.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub(crate) width: usize,
    /// Kept apart from `words`, since a row may have none.
    pub(crate) len: usize,
    pub(crate) words: Vec<u32>,
    pub(crate) rounds: Column<u32>,
    pub(crate) diffs: Column<Diff>,
}

impl Rows {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    /// Room for this many rows.
    pub(crate) fn with_capacity(width: usize, rows: usize) -> Self {
        Self { words: Vec::with_capacity(width * rows), ..Self::new(width) }
    }

    /// Flat rows of at least one word, which all change alike before any recursion.
    pub(crate) fn flat(width: usize, words: Vec<u32>, diff: Diff) -> Self {
        Self { len: words.len() / width, words, diffs: Column::all(diff), ..Self::new(width) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(crate) fn row(&self, number: usize) -> &[u32] {
        &self.words[number * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn push(&mut self, row: &[u32], round: u32, diff: Diff) {
        self.words.extend_from_slice(row);
        self.finish_row(round, diff);
    }

    /// Counts the row whose words were just added.
    #[inline]
    pub(crate) fn finish_row(&mut self, round: u32, diff: Diff) {
        self.rounds.push(self.len, round);
        self.diffs.push(self.len, diff);
        self.len += 1;
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.words.extend_from_slice(&other.words);
        self.rounds.append(self.len, &other.rounds, other.len);
        self.diffs.append(self.len, &other.diffs, other.len);
        self.len += other.len;
    }

    /// The rows with these numbers.
    pub(crate) fn gather(&self, chosen: &[usize]) -> Self {
        let (width, mut rows) = (self.width, Self::with_capacity(self.width, chosen.len()));
        by_width!(width, {
            for &number in chosen {
                rows.words.extend_from_slice(&self.words[number * width..][..width]);
            }
        });
        rows.rounds.gather(0, &self.rounds, chosen);
        rows.diffs.gather(0, &self.diffs, chosen);
        rows.len = chosen.len();
        rows
    }

    /// The same rows in pieces of at most [`CHUNK`].
    pub(crate) fn chunks(&self) -> impl Iterator<Item = Self> {
        let piece = |start| self.gather(&Vec::from_iter(start..self.len.min(start + CHUNK)));
        (0..self.len).step_by(CHUNK).map(piece)
    }

    /// The room that they take.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.words)
            + size_of_val(self.rounds.stored())
            + size_of_val(self.diffs.stored())
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.words.shrink_to_fit();
        self.rounds.shrink_to_fit();
        self.diffs.shrink_to_fit();
    }
}

/// The sum of two multiplicities. A join refuses a product that leaves no room for sums.
#[inline]
pub(crate) fn add(left: Diff, right: Diff) -> Diff {
    left.checked_add(right).expect("a row is derived in fewer than 2^63 ways")
}
