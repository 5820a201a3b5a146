//! Putting rows in the order of their values.
//!
//! Words have no useful order, so each is replaced by a key that has: its rank among the column's
//! distinct values. Each of those is then compared, spelt and checked once, however many rows hold it.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::style::Style;
use crate::io::Column;
use crate::io::format::{Class, write_integer};
use crate::store::Store;
use crate::threads::Threads;

/// Fewer rows than this are not worth a second thread.
pub(super) const MANY: usize = 1 << 14;

/// A relation's rows as sorted keys.
pub(super) struct Sorted {
    /// Flat rows.
    pub(super) keys: Vec<u32>,
    pub(super) width: usize,
    pub(super) columns: Vec<Keys>,
}

/// What the keys of one column stand for.
pub(super) enum Keys {
    /// The integer `least + key`.
    Integers { least: i64 },
    /// The cell at that position.
    Ranks(Texts),
}

/// Many strings in one allocation.
#[derive(Default)]
pub(super) struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    fn end_one(&mut self) {
        self.ends.push(self.joined.len());
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|position| self.get(position))
    }

    fn get(&self, position: usize) -> &str {
        let start = position.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.joined[start..self.ends[position]]
    }
}

impl Keys {
    /// The length of the longest cell.
    pub(super) fn longest(&self) -> usize {
        match self {
            Self::Integers { .. } => "-2147483648".len(),
            Self::Ranks(cells) => cells.iter().map(str::len).max().unwrap_or(0),
        }
    }

    pub(super) fn write(&self, key: u32, out: &mut String) {
        match self {
            Self::Integers { least } => write_integer(least + i64::from(key), out),
            Self::Ranks(cells) => out.push_str(cells.get(key as usize)),
        }
    }
}

impl Sorted {
    /// Fails if the style cannot hold some value.
    pub(super) fn new(
        store: &Store,
        columns: &[Column],
        style: &Style,
        threads: &Threads,
    ) -> Result<Self, String> {
        let width = store.width();
        let (mut keys, mut cursor) = (Vec::with_capacity(store.len() * width), store.cursor());
        while let Some(row) = cursor.next_row() {
            keys.extend(row.iter().copied());
        }
        let rekey = |(position, column): (usize, &Column)| match column.format.class {
            Class::Narrow { least, .. } if style.has_plain_integers() => {
                let words = keys.iter_mut().skip(position).step_by(width);
                words.for_each(|word| *word = word.wrapping_sub(least as u32));
                Ok(Keys::Integers { least })
            }
            _ => rank(&mut keys, position, width, column, style).map(Keys::Ranks),
        };
        let columns = columns.iter().enumerate().map(rekey).collect::<Result<_, _>>()?;
        match width {
            1 => sort(&mut keys, threads),
            2 => sort(keys.as_chunks_mut::<2>().0, threads),
            3 => sort(keys.as_chunks_mut::<3>().0, threads),
            _ => {
                let mut rows: Vec<_> = keys.chunks_exact(width).collect();
                sort(&mut rows, threads);
                keys = rows.concat();
            }
        }
        Ok(Self { keys, width, columns })
    }
}

/// Replaces one column's words by their ranks, and returns the cell for each rank.
fn rank(
    rows: &mut [u32],
    position: usize,
    width: usize,
    column: &Column,
    style: &Style,
) -> Result<Texts, String> {
    let (mut words, mut plain) = (Vec::new(), Texts::default());
    let mut numbers = HashMap::with_hasher(RandomState::default());
    for cell in rows.iter_mut().skip(position).step_by(width) {
        *cell = *numbers.entry(*cell).or_insert_with_key(|&word| {
            column.format.write(word, &mut plain.joined);
            plain.end_one();
            words.push(word);
            words.len() as u32 - 1
        });
    }
    let mut order: Vec<_> = (0..words.len()).collect();
    order.sort_unstable_by(|&left, &right| {
        let by_value = column.format.compare(words[left], words[right]);
        by_value.then_with(|| plain.get(left).cmp(plain.get(right)))
    });
    let (mut ranks, mut cells) = (vec![0; words.len()], Texts::default());
    let mut previous = None;
    for number in order {
        // Distinct values that are spelt alike share a rank, lest their words decide the order.
        let text = plain.get(number);
        if previous.replace(text) != Some(text) {
            style.write_cell((position, column), words[number], text, &mut cells.joined)?;
            cells.end_one();
        }
        ranks[number] = cells.ends.len() as u32 - 1;
    }
    for cell in rows.iter_mut().skip(position).step_by(width) {
        *cell = ranks[*cell as usize];
    }
    Ok(cells)
}

/// Splits the rows at medians until there is a part for each thread, and sorts the parts.
fn sort<T: Ord + Send>(rows: &mut [T], threads: &Threads) {
    let mut parts = vec![rows];
    while parts[0].len() >= MANY && parts.len() < threads.count() {
        let halves = threads.map(parts.into_iter(), |part| {
            let middle = part.len() / 2;
            part.select_nth_unstable(middle);
            <[_; 2]>::from(part.split_at_mut(middle))
        });
        parts = halves.into_iter().flatten().collect();
    }
    let threads = threads.if_worth(parts.len() > 1);
    threads.each(parts.into_iter(), <[T]>::sort_unstable);
}
