//! Building a table from many rows at once, by a two-level radix sort.
//!
//! Rows are first partitioned by shard, chunk by chunk. A shard's rows then fit in cache, where
//! [`fill`](super::fill) groups them by key.

use std::sync::Mutex;

use super::directory::route;
use super::fill::{FillScratch, accumulate};
use super::{MOST_BITS, Scan, Shape, Shard, Table, Tasks, is_large};
use crate::threads::{Threads, lock};

/// The rows that a shard of a large table is sized for.
const ROWS_PER_SHARD: usize = 1 << 15;
/// Up to this many rows are inserted one by one.
const FEW: usize = 16;
/// A large table has at least `1 << FEWEST_BITS` shards, for threads to share.
const FEWEST_BITS: u32 = 4;
/// With more rows than this to a group, a table is probably made of bitmaps.
const DENSE_GROUP: usize = 16;
/// Such a table is flattened this many rows at a time, but in no more than `MOST_WAVES` waves,
/// since each is merged into the result.
const ROWS_PER_WAVE: usize = 1 << 21;
const MOST_WAVES: usize = 8;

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
    /// Where each shard's words start, and then where the last one's end.
    starts: Vec<usize>,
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
            flat.chunks_exact(columns.len()).for_each(|row| _ = table.insert(row));
            return table;
        }
        let builder = Builder::new(shape, self.rows, threads);
        // Flat rows can be far larger than the bitmaps that they come from, so those pass in waves.
        let waves = if self.rows > DENSE_GROUP * self.groups() {
            (self.rows / ROWS_PER_WAVE).clamp(1, MOST_WAVES)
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
                scans.into_iter().for_each(|scan| flatten(scan, columns, &mut flat));
                flat
            });
            table.merge(part, threads);
        }
        table
    }
}

/// Appends the given columns of each scanned row.
fn flatten(mut scan: Scan<'_>, columns: &[usize], flat: &mut Vec<u32>) {
    let mut buffer = Vec::new();
    while let Some((key, set)) = scan.next_group() {
        let reads_set = columns.contains(&key.len());
        let values = if reads_set { set.values(&mut buffer) } else { &[0] };
        let start = flat.len();
        flat.resize(start + values.len() * columns.len(), 0);
        for (position, &column) in columns.iter().enumerate() {
            let cells = flat[start..].chunks_exact_mut(columns.len()).map(|row| &mut row[position]);
            match key.get(column) {
                Some(&word) => cells.for_each(|cell| *cell = word),
                None => cells.zip(values).for_each(|(cell, &value)| *cell = value),
            }
        }
    }
}

impl<'a> Builder<'a> {
    fn new(shape: Shape, rows: usize, threads: &'a Threads) -> Self {
        let bits = match shape.key > 0 && is_large(rows, threads) {
            true => {
                (rows / ROWS_PER_SHARD).next_power_of_two().ilog2().clamp(FEWEST_BITS, MOST_BITS)
            }
            false => 0,
        };
        Self {
            shape,
            bits,
            threads: threads.if_worth(is_large(rows, threads)),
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
        self.assemble(self.threads.map(sources, |source| self.partition(rows_of(source))))
    }

    fn partition(&self, rows: Vec<u32>) -> Partition {
        if self.bits == 0 {
            return Partition { starts: vec![0, rows.len()], words: rows };
        }
        let mut words = self.spare();
        words.reserve_exact(rows.len().saturating_sub(words.len()));
        words.resize(rows.len(), 0);
        let starts = by_shape!(self.shape, scatter, &rows, &mut words, self.bits);
        lock(&self.spent).push(rows);
        Partition { words, starts }
    }

    fn assemble(&self, mut parts: Vec<Partition>) -> Table {
        let (mut table, scratches) =
            (Table::sharded(self.shape, self.bits), Mutex::new(Vec::new()));
        lock(&self.spent).clear();
        // Going from the last shards to the first lets the flat rows shrink as the table grows.
        let per_wave = (table.shards.len() / 4).max(16);
        for (wave, shards) in table.shards.chunks_mut(per_wave).enumerate().rev() {
            let first = wave * per_wave;
            self.threads.each_shard((first..).zip(shards), |shard| {
                let number = shard.directory.shard();
                let mut scratch: FillScratch = lock(&scratches).pop().unwrap_or_default();
                scratch.rows.clear();
                for part in &parts {
                    let run = part.starts[number]..part.starts[number + 1];
                    scratch.rows.extend_from_slice(&part.words[run]);
                }
                by_shape!(self.shape, Shard::fill, shard, &mut scratch);
                lock(&scratches).push(scratch);
            });
            for part in &mut parts {
                part.words.truncate(part.starts[first]);
                part.words.shrink_to_fit();
            }
        }
        table.recount();
        table
    }
}

/// Copies `rows` to `words` in order of shard, and returns their [`starts`](Partition::starts).
#[inline(always)]
fn scatter(rows: &[u32], words: &mut [u32], bits: u32, key: usize, rest: usize) -> Vec<usize> {
    let (width, mut starts) = (key + rest, vec![0; 1 + (1 << bits)]);
    let ends = &mut starts[1..];
    for row in rows.chunks_exact(width) {
        ends[route(&row[..key], bits)] += width;
    }
    accumulate(ends);
    for row in rows.chunks_exact(width) {
        let end = &mut ends[route(&row[..key], bits)];
        words[*end..][..width].copy_from_slice(row);
        *end += width;
    }
    starts
}
