//! Building a table from many rows at once, by a two-level radix sort.
//!
//! Rows are first partitioned by shard, chunk by chunk. A shard's rows then fit in cache, where a
//! counting sort groups them by key.

use super::directory::route;
use super::{LARGE, Shape, Shard, Table, Tasks};
use crate::set::{Buffer, Set, Union, sort_distinct};
use crate::threads::Threads;

/// The rows that a shard of a large table is sized for.
const ROWS_PER_SHARD: usize = 1 << 15;
/// Up to this many rows are inserted one by one.
const FEW: usize = 16;

/// Flat rows, sorted by shard.
struct Partition {
    words: Vec<u32>,
    /// Where each shard's words end.
    ends: Vec<usize>,
}

impl Table {
    /// A table of flat rows that are `width` words each, of which it takes `columns`.
    pub(crate) fn from_rows(
        shape: Shape,
        chunks: Vec<Vec<u32>>,
        width: usize,
        columns: &[usize],
        threads: &Threads,
    ) -> Self {
        let rows = chunks.iter().map(Vec::len).sum::<usize>() / width;
        let (bits, threads) = (bits_for(shape, rows), threads.if_worth(rows >= LARGE));
        let split = |chunk: Vec<u32>| Partition::new(&chunk, width, columns, shape.key, bits);
        Self::from_partitions(
            shape,
            bits,
            &threads.map(chunks.into_iter(), split),
            threads,
        )
    }

    /// A table of the given `columns` of this table of sets.
    pub(crate) fn project(&self, shape: Shape, columns: &[usize], threads: &Threads) -> Self {
        let mut table = Self::new(shape);
        if self.rows <= FEW {
            let mut projected = Vec::with_capacity(columns.len());
            self.for_each_row(|row| {
                projected.clear();
                projected.extend(columns.iter().map(|&column| row[column]));
                table.insert(&projected);
            });
            return table;
        }
        let (bits, threads) = (
            bits_for(shape, self.rows),
            threads.if_worth(self.rows >= LARGE),
        );
        let (width, reads_sets) = (self.shape.width(), columns.contains(&self.shape.key));
        let split = |scans: Vec<_>| {
            let (mut flat, mut room) = (Vec::new(), Vec::new());
            for mut scan in scans {
                while let Some((key, set)) = super::Scan::next_group(&mut scan) {
                    let values = if reads_sets {
                        set.values(&mut room)
                    } else {
                        &[0]
                    };
                    by_width!(
                        key,
                        values
                            .iter()
                            .for_each(|&value| flat.extend(key.iter().copied().chain([value])))
                    );
                }
            }
            Partition::new(&flat, width, columns, shape.key, bits)
        };
        // Flat rows can be far larger than the bitmaps that they come from, so they pass in waves.
        let mut tasks = Tasks::new(self, false).collect::<Vec<_>>().into_iter();
        let per_wave = tasks.len().div_ceil((self.rows >> 19).clamp(1, 4));
        let per_chunk = (tasks.len() * ROWS_PER_SHARD / self.rows).max(1);
        while tasks.len() > 0 {
            let mut wave = tasks.by_ref().take(per_wave);
            let chunk = || Some(wave.by_ref().take(per_chunk).collect::<Vec<_>>());
            let chunks = std::iter::from_fn(chunk).take_while(|scans| !scans.is_empty());
            let part = Self::from_partitions(shape, bits, &threads.map(chunks, split), threads);
            table.merge(part, threads);
        }
        table
    }

    fn from_partitions(shape: Shape, bits: u32, parts: &[Partition], threads: &Threads) -> Self {
        let mut table = Self::sharded(shape, bits);
        threads.each(table.shards.iter_mut().enumerate(), |(number, shard)| {
            let runs: Vec<_> = parts.iter().map(|part| part.run(number)).collect();
            match (shape.key, shape.rest) {
                (1, 1) => shard.fill(&runs, 1, 1),
                (2, 1) => shard.fill(&runs, 2, 1),
                (key, rest) => shard.fill(&runs, key, rest),
            }
        });
        table.recount();
        table
    }
}

fn bits_for(shape: Shape, rows: usize) -> u32 {
    if shape.key == 0 || rows < LARGE {
        return 0;
    }
    (rows / ROWS_PER_SHARD)
        .next_power_of_two()
        .ilog2()
        .clamp(4, 10)
}

impl Partition {
    fn new(chunk: &[u32], width: usize, columns: &[usize], key: usize, bits: u32) -> Self {
        match (columns.len(), key) {
            (2, 1) => Self::sort(chunk, width, &columns[..2], 1, bits),
            (3, 2) => Self::sort(chunk, width, &columns[..3], 2, bits),
            _ => Self::sort(chunk, width, columns, key, bits),
        }
    }

    #[inline(always)]
    fn sort(chunk: &[u32], width: usize, columns: &[usize], key: usize, bits: u32) -> Self {
        let mut room = vec![0; key];
        let mut shard_of = |row: &[u32]| {
            if key == 1 {
                return route(&[row[columns[0]]], bits);
            }
            room.iter_mut()
                .zip(columns)
                .for_each(|(word, &column)| *word = row[column]);
            route(&room[..key], bits)
        };
        let mut ends = vec![0; 1 << bits];
        for row in chunk.chunks_exact(width) {
            ends[shard_of(row)] += columns.len();
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut words = vec![0; total];
        for row in chunk.chunks_exact(width) {
            let end = &mut ends[shard_of(row)];
            let target = words[*end..*end + columns.len()].iter_mut();
            target
                .zip(columns)
                .for_each(|(word, &column)| *word = row[column]);
            *end += columns.len();
        }
        Self { words, ends }
    }

    fn run(&self, shard: usize) -> &[u32] {
        let start = shard.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.words[start..self.ends[shard]]
    }
}

impl Shard {
    /// Fills an empty shard. The widths repeat its shape, so that callers can make them constants.
    #[inline(always)]
    fn fill(&mut self, runs: &[&[u32]], key: usize, rest: usize) {
        let count = runs.iter().map(|run| run.len()).sum::<usize>() / (key + rest);
        let rows = || runs.iter().flat_map(|run| run.chunks_exact(key + rest));
        let directory = &mut self.directory;
        let last = (key <= 1).then(|| rows().map(|row| directory.position(&row[..key])).max());
        let slots = last
            .flatten()
            .map(|last| last + 1)
            .filter(|&slots| slots <= 2 * count);
        let mut entries = Vec::with_capacity(count);
        if let Some(slots) = slots {
            directory.make_direct(slots);
            rows().for_each(|row| entries.push(directory.position(&row[..key]) as u32));
        } else {
            rows().for_each(|row| entries.push(directory.claim_hashed(&row[..key]) as u32));
        }

        let mut ends = vec![0u32; directory.len()];
        entries.iter().for_each(|&entry| ends[entry as usize] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let (mut words, mut entries) = (vec![0; count * rest], entries.into_iter());
        for run in runs {
            for (row, entry) in run.chunks_exact(key + rest).zip(&mut entries) {
                let end = &mut ends[entry as usize];
                words[*end as usize * rest..][..rest].copy_from_slice(&row[key..]);
                *end += 1;
            }
        }
        self.store_groups(&mut words, &ends);
        if slots.is_some() {
            self.directory.recount();
        } else if key == 1 {
            self.directory.try_direct();
        }
    }

    /// Gives entry `i` the rows of `words` that end at `ends[i]`.
    fn store_groups(&mut self, words: &mut [u32], ends: &[u32]) {
        let (mut union, mut room) = (Union::default(), Buffer::default());
        let (rest, mut start) = (self.shape.rest, 0);
        self.heap.reserve(words.len());
        for (slot, &end) in self.directory.slots_mut().zip(ends) {
            let group = &mut words[start * rest..end as usize * rest];
            start = end as usize;
            if group.is_empty() {
            } else if rest > 1 {
                self.heap.append(slot, group);
                self.rows += group.len() / rest;
            } else if group.len() > 32 && is_compact(group) {
                union.add_values(group);
                self.rows += self.heap.store(slot, &union.take(&mut room));
            } else {
                self.rows += self.heap.store(slot, &Set::Array(sort_distinct(group)));
            }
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
