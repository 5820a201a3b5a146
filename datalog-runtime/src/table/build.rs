//! Building a table from many rows at once, by a two-level radix sort.
//!
//! Rows are first partitioned by shard, chunk by chunk. A shard's rows then fit in cache, where a
//! counting sort groups them by key.

use std::sync::Mutex;

use super::directory::route;
use super::heap::SHORT;
use super::{LARGE, Scan, Shape, Shard, Table, Tasks};
use crate::set::{Buffer, Set, Union, sort_distinct};
use crate::threads::{Threads, lock};

/// The rows that a shard of a large table is sized for.
const ROWS_PER_SHARD: usize = 1 << 15;
/// Up to this many rows are inserted one by one.
const FEW: usize = 16;

/// Calls a function whose last two arguments are a shape's widths, as constants if they are common.
macro_rules! by_shape {
    ($shape:expr, $function:path, $($argument:expr),*) => {
        match ($shape.key, $shape.rest) {
            (1, 1) => $function($($argument),*, 1, 1),
            (2, 1) => $function($($argument),*, 2, 1),
            (1, 2) => $function($($argument),*, 1, 2),
            (key, rest) => $function($($argument),*, key, rest),
        }
    };
}

/// Flat rows, sorted by shard.
struct Partition {
    words: Vec<u32>,
    /// Where each shard's rows end.
    ends: Vec<usize>,
}

/// Turns chunks of flat rows into a table.
struct Builder<'a> {
    shape: Shape,
    bits: u32,
    threads: &'a Threads,
    /// Chunks that were partitioned. Writing into one again is far cheaper than touching new pages.
    spent: Mutex<Vec<Vec<u32>>>,
}

impl Table {
    /// A table of flat rows.
    pub(crate) fn from_rows(shape: Shape, chunks: Vec<Vec<u32>>, threads: &Threads) -> Self {
        let rows = chunks.iter().map(Vec::len).sum::<usize>() / shape.width();
        Builder::new(shape, rows, threads).build(chunks.into_iter(), |chunk| chunk)
    }

    /// A table of the given `columns` of this table of sets.
    pub(crate) fn project(&self, shape: Shape, columns: &[usize], threads: &Threads) -> Self {
        let mut table = Self::new(shape);
        if self.rows <= FEW {
            let mut flat = Vec::new();
            flatten(self.scan(), columns, &mut flat);
            flat.chunks_exact(columns.len())
                .for_each(|row| _ = table.insert(row));
            return table;
        }
        let builder = Builder::new(shape, self.rows, threads);
        // Flat rows can be far larger than the bitmaps that they come from, so those pass in waves.
        let waves = if self.rows > 16 * self.groups() {
            (self.rows >> 21).clamp(1, 8)
        } else {
            1
        };
        let mut tasks = Tasks::new(self, false).collect::<Vec<_>>().into_iter();
        let per_wave = tasks.len().div_ceil(waves);
        let per_chunk = (tasks.len() * ROWS_PER_SHARD / self.rows).max(1);
        while tasks.len() > 0 {
            let mut wave = tasks.by_ref().take(per_wave);
            let chunk = || Some(wave.by_ref().take(per_chunk).collect::<Vec<_>>());
            let chunks = std::iter::from_fn(chunk).take_while(|scans| !scans.is_empty());
            let part = builder.build(chunks, |scans| {
                let mut flat = builder.spare();
                flat.clear();
                scans
                    .into_iter()
                    .for_each(|scan| flatten(scan, columns, &mut flat));
                flat
            });
            table.merge(part, threads);
        }
        table
    }
}

/// Appends the given columns of each scanned row.
fn flatten(mut scan: Scan<'_>, columns: &[usize], flat: &mut Vec<u32>) {
    let mut room = Vec::new();
    while let Some((key, set)) = scan.next_group() {
        let reads_set = columns.contains(&key.len());
        let values = if reads_set {
            set.values(&mut room)
        } else {
            &[0]
        };
        let start = flat.len();
        flat.resize(start + values.len() * columns.len(), 0);
        for (position, &column) in columns.iter().enumerate() {
            let cells = flat[start..]
                .chunks_exact_mut(columns.len())
                .map(|row| &mut row[position]);
            match key.get(column) {
                Some(&word) => cells.for_each(|cell| *cell = word),
                None => cells.zip(values).for_each(|(cell, &value)| *cell = value),
            }
        }
    }
}

impl<'a> Builder<'a> {
    fn new(shape: Shape, rows: usize, threads: &'a Threads) -> Self {
        let bits = match shape.key > 0 && rows >= LARGE {
            true => (rows / ROWS_PER_SHARD)
                .next_power_of_two()
                .ilog2()
                .clamp(4, 10),
            false => 0,
        };
        Self {
            shape,
            bits,
            threads: threads.if_worth(rows >= LARGE),
            spent: Mutex::default(),
        }
    }

    fn spare(&self) -> Vec<u32> {
        lock(&self.spent).pop().unwrap_or_default()
    }

    fn build<T>(
        &self,
        sources: impl Iterator<Item = T> + Send,
        rows_of: impl Fn(T) -> Vec<u32> + Sync,
    ) -> Table {
        self.assemble(
            &self
                .threads
                .map(sources, |source| self.partition(rows_of(source))),
        )
    }

    fn partition(&self, rows: Vec<u32>) -> Partition {
        if self.bits == 0 {
            return Partition {
                ends: vec![rows.len() / self.shape.width()],
                words: rows,
            };
        }
        let mut words = self.spare();
        words.reserve_exact(rows.len().saturating_sub(words.len()));
        words.resize(rows.len(), 0);
        let ends = by_shape!(self.shape, scatter, &rows, &mut words, self.bits);
        lock(&self.spent).push(rows);
        Partition { words, ends }
    }

    fn assemble(&self, parts: &[Partition]) -> Table {
        let (mut table, width) = (Table::sharded(self.shape, self.bits), self.shape.width());
        lock(&self.spent).clear();
        self.threads
            .each(table.shards.iter_mut().enumerate(), |(number, shard)| {
                let run = |part: &Partition| {
                    number.checked_sub(1).map_or(0, |it| part.ends[it]) * width
                        ..part.ends[number] * width
                };
                let runs: Vec<_> = parts.iter().map(|part| &part.words[run(part)]).collect();
                by_shape!(self.shape, Shard::fill, shard, &runs);
            });
        table.recount();
        table
    }
}

/// Turns counts into the positions where their runs start.
fn accumulate<T: Copy + Default + std::ops::AddAssign>(counts: &mut [T]) {
    let mut total = T::default();
    for count in counts {
        total += std::mem::replace(count, total);
    }
}

/// Copies `rows` to `words` in order of shard, and returns where each shard's rows end.
#[inline(always)]
fn scatter(rows: &[u32], words: &mut [u32], bits: u32, key: usize, rest: usize) -> Vec<usize> {
    let (width, mut ends) = (key + rest, vec![0; 1 << bits]);
    for row in rows.chunks_exact(width) {
        ends[route(&row[..key], bits)] += 1;
    }
    accumulate(&mut ends);
    for row in rows.chunks_exact(width) {
        let end = &mut ends[route(&row[..key], bits)];
        words[*end * width..][..width].copy_from_slice(row);
        *end += 1;
    }
    ends
}

impl Shard {
    /// Fills an empty shard. The widths repeat its shape, so that callers can make them constants.
    #[inline(always)]
    fn fill(&mut self, runs: &[&[u32]], key: usize, rest: usize) {
        let (directory, width) = (&mut self.directory, key + rest);
        let rows = runs.concat();
        let mut entries: Vec<u32> = match key {
            0 | 1 => rows
                .chunks_exact(width)
                .map(|row| directory.position(&row[..key]) as u32)
                .collect(),
            _ => vec![u32::MAX; rows.len() / width],
        };
        let slots = entries
            .iter()
            .fold(0, |slots, &position| slots.max(position as usize + 1));
        let is_direct = (1..=2 * entries.len()).contains(&slots);
        if is_direct {
            directory.make_direct(slots);
        } else {
            directory.reserve(entries.len());
            for (row, entry) in rows.chunks_exact(width).zip(&mut entries) {
                *entry = directory.claim_hashed(&row[..key]) as u32;
            }
        }

        let mut ends = vec![0u32; directory.len()];
        entries.iter().for_each(|&entry| ends[entry as usize] += 1);
        accumulate(&mut ends);
        let mut words = vec![0; entries.len() * rest];
        for (row, &entry) in rows.chunks_exact(width).zip(&entries) {
            let end = &mut ends[entry as usize];
            words[*end as usize * rest..][..rest].copy_from_slice(&row[key..]);
            *end += 1;
        }
        drop((rows, entries));
        self.store_groups(&mut words, &ends);
        if is_direct {
            self.directory.recount();
        } else if key > 1 || !self.directory.try_direct() {
            self.directory.shrink();
        }
    }

    /// Gives entry `i` the rows of `words` that end at `ends[i]`.
    fn store_groups(&mut self, words: &mut [u32], ends: &[u32]) {
        let (mut union, mut room) = (Union::default(), Buffer::default());
        let (rest, mut start) = (self.shape.rest, 0);
        self.heap.reserve(words.len() + SHORT);
        for (slot, &end) in self.directory.slots_mut().zip(ends) {
            let place = start * rest..end as usize * rest;
            start = end as usize;
            self.rows += match words[place.start..].first_chunk() {
                Some(short) if rest == 1 && place.len() <= SHORT => {
                    self.heap.store_short(slot, short, place.len())
                }
                _ if place.is_empty() => 0,
                _ if rest > 1 => self.heap.append(slot, &words[place]) / rest,
                _ if place.len() > 32 && is_compact(&words[place.clone()]) => {
                    union.add_values(&words[place]);
                    self.heap.store(slot, union.take(&mut room))
                }
                _ => self
                    .heap
                    .store(slot, Set::array(sort_distinct(&mut words[place]))),
            };
        }
        self.heap.shrink();
    }
}

/// Whether setting bits sorts these values faster than comparing them.
fn is_compact(values: &[u32]) -> bool {
    let (low, high) = values.iter().fold((u32::MAX, 0), |(low, high), &it| {
        (low.min(it), high.max(it))
    });
    high < 1 << 26 && ((high - low) as usize) < 256 * values.len()
}
