//! The keys and the values of a [`Pairing`], as sorted rows.

use std::cmp::Ordering;
use std::ops::Range;

use crate::engine::policy::{Choice, Order};
use crate::schema::{Pairing, RuleInfo, Schema};
use crate::store::Cursor;

/// The rows of one side, by link.
pub(in crate::engine) struct Side {
    width: usize,
    words: Vec<u32>,
    /// For each row, itself or, once it is struck out, a later row. One more stands for the end.
    next: Vec<usize>,
}

/// The rows of a side, as a round gets them.
pub(super) enum Rows {
    /// From an earlier round.
    Sorted(Side),
    Flat(Vec<u32>),
}

impl Rows {
    pub(super) fn of(mut rows: Cursor<'_>) -> Self {
        let mut words = Vec::new();
        while let Some(row) = rows.next_row() {
            words.extend_from_slice(row);
        }
        Self::Flat(words)
    }

    fn sorted(self, width: usize, compare: impl Fn(&[u32], &[u32]) -> Ordering) -> Side {
        match self {
            Self::Sorted(side) => side,
            Self::Flat(words) => {
                let mut rows: Vec<_> = words.chunks_exact(width).collect();
                rows.sort_unstable_by(|left, right| compare(left, right));
                Side { width, words: rows.concat(), next: (0..=rows.len()).collect() }
            }
        }
    }
}

impl Side {
    fn all(&self) -> Range<usize> {
        0..self.next.len() - 1
    }

    fn row(&self, number: usize) -> &[u32] {
        &self.words[number * self.width..][..self.width]
    }

    /// The first of `rows` that is not before some point, given that those before it come first.
    fn partition_point(&self, mut rows: Range<usize>, is_before: impl Fn(&[u32]) -> bool) -> usize {
        while !rows.is_empty() {
            let middle = rows.start.midpoint(rows.end);
            rows =
                if is_before(self.row(middle)) { middle + 1..rows.end } else { rows.start..middle };
        }
        rows.start
    }

    /// The rows that start with `link`.
    fn group(&self, link: &[u32]) -> Range<usize> {
        let start = self.partition_point(self.all(), |row| row[..link.len()] < *link);
        start..self.partition_point(start..self.all().end, |row| row.starts_with(link))
    }

    /// Makes every later search pass over a row.
    pub(super) fn strike(&mut self, number: usize) {
        self.next[number] = self.next[number].max(number + 1);
    }

    /// The first row from this one on that is not struck out. It halves the path, as union-find does.
    fn live(&mut self, mut number: usize) -> usize {
        while self.next[number] != number {
            self.next[number] = self.next[self.next[number]];
            number = self.next[number];
        }
        number
    }
}

/// All the pairs of one rule in one round.
pub(super) struct Pairs {
    /// The rule's position in its stratum.
    pub(super) rule: usize,
    pub(super) pairing: &'static Pairing,
    pub(super) keys: Side,
    values: Side,
    /// Whether the keys, and the values, are only one round's.
    is_recursive: [bool; 2],
    /// For each column of the head's index, the column of a pair.
    head: Vec<usize>,
    /// The column of the head's index that holds the first column of the values.
    first_value: usize,
}

impl Pairs {
    pub(super) fn new(
        number: usize,
        rule: &'static RuleInfo,
        schema: &Schema,
        [keys, values]: [Rows; 2],
        is_recursive: [bool; 2],
        order: &Order,
    ) -> Self {
        let pairing = rule.pairing.as_ref().expect("the rule has a pairing");
        let width = |relation: usize| schema.indexes[relation].columns.len();
        let (links, key_width) = (pairing.links, width(pairing.keys));
        let head: Vec<_> =
            schema.indexes[rule.head].columns.iter().map(|&column| pairing.head[column]).collect();
        // The values' columns that reach the head come first, most significant first.
        let in_head = |column: usize| head.iter().position(|&other| other == column);
        let ordered: Vec<_> = (key_width..).map_while(in_head).collect();
        let by_value = |left: &[u32], right: &[u32]| {
            let mut columns = ordered.iter().zip(left[links..].iter().zip(&right[links..]));
            let by_columns = || {
                let differing = columns.find(|(_, (left, right))| left != right);
                differing.map_or(Ordering::Equal, |(&column, (&left, &right))| {
                    order.words(column, left, right)
                })
            };
            left[..links].cmp(&right[..links]).then_with(by_columns)
        };
        Self {
            rule: number,
            pairing,
            keys: keys.sorted(key_width, <[u32]>::cmp),
            values: values.sorted(width(pairing.values), by_value),
            is_recursive,
            first_value: ordered[0],
            head,
        }
    }

    /// The side that later rounds will need again, if any will.
    pub(super) fn into_static_side(self) -> Option<Side> {
        match self.is_recursive {
            [true, _] => Some(self.values),
            [_, true] => Some(self.keys),
            _ => None,
        }
    }

    /// Each key that may be free, with the values of its link within its bounds, if there are any.
    pub(super) fn ranges(&mut self, order: &Order) -> Vec<(usize, Range<usize>)> {
        let (links, mut ranges, mut next) = (self.pairing.links, Vec::new(), 0);
        loop {
            // A round must cost no more than its own rows do.
            let driver = if self.is_recursive[1] { &self.values } else { &self.keys };
            if next == driver.all().end {
                return ranges;
            }
            let link = &driver.row(next)[..links];
            let (keys, values) = (self.keys.group(link), self.values.group(link));
            next = if self.is_recursive[1] { values.end } else { keys.end };
            let mut key = self.keys.live(keys.start);
            while key < keys.end {
                let within = self.within_bounds(key, values.clone(), order);
                ranges.extend((!within.is_empty()).then_some((key, within)));
                key = self.keys.live(key + 1);
            }
        }
    }

    fn within_bounds(&self, key: usize, mut values: Range<usize>, order: &Order) -> Range<usize> {
        let (key, links) = (self.keys.row(key), self.pairing.links);
        let compare =
            |row: &[u32], bound: usize| order.words(self.first_value, row[links], key[bound]);
        for &bound in &self.pairing.lower_bounds {
            values.start =
                self.values.partition_point(values.clone(), |row| compare(row, bound).is_lt());
        }
        for &bound in &self.pairing.upper_bounds {
            values.end =
                self.values.partition_point(values.clone(), |row| compare(row, bound).is_le());
        }
        values
    }

    /// A row of the relation of pairs.
    pub(super) fn pair(&self, key: usize, value: usize) -> impl Iterator<Item = u32> {
        self.keys.row(key).iter().chain(&self.values.row(value)[self.pairing.links..]).copied()
    }

    /// The row that a pair derives, in the order of the head's index.
    pub(super) fn head_row(&self, key: usize, value: usize) -> impl Iterator<Item = u32> {
        let (key, value) = (self.keys.row(key), &self.values.row(value)[self.pairing.links..]);
        self.head.iter().map(move |&column| {
            key.get(column).copied().unwrap_or_else(|| value[column - key.len()])
        })
    }

    pub(super) fn write_head_row(&self, key: usize, value: usize, row: &mut [u32]) {
        row.iter_mut().zip(self.head_row(key, value)).for_each(|(cell, word)| *cell = word);
    }

    /// Takes from `values` the next whose row with the key is free, using `row` as scratch space. It
    /// strikes out a key or a value that can be in no free row.
    pub(super) fn next_free(
        &mut self,
        key: usize,
        values: &mut Range<usize>,
        choice: &mut Choice,
        row: &mut [u32],
    ) -> Option<usize> {
        let (links, key_width) = (self.pairing.links, self.keys.width);
        loop {
            values.start = self.values.live(values.start).min(values.end);
            let value = values.next()?;
            self.write_head_row(key, value, row);
            let (mut is_free, mut is_key_taken, mut is_value_taken) = (true, false, false);
            for domain in choice.claimed_domains(row) {
                let columns = || domain.iter().map(|&column| self.head[column]);
                is_free = false;
                is_key_taken |= columns().all(|column| column < key_width);
                is_value_taken |= columns().all(|column| !(links..key_width).contains(&column));
            }
            if is_free {
                return Some(value);
            } else if is_key_taken {
                self.keys.strike(key);
                values.start = values.end;
            } else if is_value_taken {
                self.values.strike(value);
            }
        }
    }
}
