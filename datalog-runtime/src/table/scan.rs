//! Walking a table's groups, whole or cut into tasks for threads.

use std::ops::Range;

use super::{Shard, Table};
use crate::set::Set;

/// A cursor over groups. It is no `Iterator`, since a key may be lent from the cursor itself.
#[derive(Clone, Default)]
pub struct Scan<'a> {
    /// A set to yield before any other, under `key`.
    lone: Set<'a>,
    shard: Option<&'a Shard>,
    entries: Range<usize>,
    /// Entries before those, as a bit for each from `window` on. Finding them all at once saves a
    /// mispredicted branch for each.
    occupied: u64,
    window: usize,
    later: &'a [Shard],
    /// Yield only piece `.0` of `.1` of each set.
    piece: Option<(usize, usize)>,
    /// The current key, unless it is in `direct_key`.
    key: Option<&'a [u32]>,
    direct_key: [u32; 1],
}

impl<'a> Scan<'a> {
    pub(super) fn over(shards: &'a [Shard]) -> Self {
        Self { later: shards, ..Self::default() }
    }

    /// A scan of one group that is not empty.
    #[inline]
    pub(crate) fn of(key: &'a [u32], set: Set<'a>) -> Self {
        Self { lone: set, key: Some(key), ..Self::default() }
    }

    /// Asks for the sets of a task ahead of its join.
    pub(crate) fn prefetch(&self) {
        if let Some(shard) = self.shard {
            let slots = self.entries.clone().map(|entry| shard.directory.stored_entry(entry).1);
            slots.for_each(|slot| shard.heap.prefetch(slot));
        }
    }

    /// The number of the shard that a task reads.
    pub(crate) fn shard(&self) -> usize {
        self.shard.map_or(0, |shard| shard.directory.shard())
    }

    /// How many entries of a task are still to come.
    #[inline]
    pub(crate) fn entries(&self) -> usize {
        self.entries.len()
    }

    /// The next key, and its set, which is not empty.
    #[inline]
    pub fn next_group(&mut self) -> Option<(&[u32], Set<'a>)> {
        let set = self.advance();
        (!set.is_empty()).then(|| (self.key.unwrap_or(&self.direct_key), set))
    }

    /// Moves to the next group and returns its set, or the empty set at the end.
    fn advance(&mut self) -> Set<'a> {
        if !self.lone.is_empty() {
            return std::mem::take(&mut self.lone);
        }
        loop {
            let (Some(shard), 1..) = (self.shard, self.occupied) else {
                if self.next_window() {
                    continue;
                }
                return Set::EMPTY;
            };
            let number = self.window + self.occupied.trailing_zeros() as usize;
            self.occupied &= self.occupied - 1;
            let (key, slot) = shard.directory.stored_entry(number);
            let mut set = shard.heap.get(slot);
            if let Some((index, count)) = self.piece {
                set = set.piece(index, count);
            }
            if !set.is_empty() {
                (self.key, self.direct_key) = (key, [shard.directory.direct_key(number)]);
                return set;
            }
        }
    }

    /// Moves on to more entries or to the next shard, if there is either.
    #[inline]
    fn next_window(&mut self) -> bool {
        if let Some(shard) = self.shard.filter(|_| !self.entries.is_empty()) {
            self.window = self.entries.start;
            self.entries.start = self.entries.end.min(self.window + 64);
            self.occupied = shard.directory.occupancy(self.window..self.entries.start);
        } else if let Some(shard) = self.later.split_off_first() {
            (self.shard, self.entries) = (Some(shard), 0..shard.directory.len());
        } else {
            return false;
        }
        true
    }
}

/// The scans that together cover a table once.
pub(crate) struct Tasks<'a> {
    shards: &'a [Shard],
    /// The next entry of the first shard, and the next piece of it.
    entry: usize,
    piece: usize,
    entries_per_task: usize,
    pieces_per_set: usize,
    /// In a sample, how many tasks are left out after each that is handed out.
    skipped: usize,
    /// How many tasks were handed out.
    begun: usize,
}

impl<'a> Tasks<'a> {
    /// Enough tasks that threads finish together, however uneven the groups are.
    const WANTED: usize = 128;
    /// The fewest tasks in a sample. One of a large table has one task in `WANTED`.
    const SAMPLED: usize = 8;
    /// A smaller piece of a set is not worth a task.
    const LEAST_PIECE: usize = 16;
    /// What is prefetched for a longer task would leave the cache before its use.
    const MOST_ENTRIES: usize = 256;

    /// With `whole_sets` false, the sets of a table with few groups are cut too.
    pub(crate) fn new(table: &'a Table, whole_sets: bool) -> Self {
        let entries: usize = table.shards.iter().map(|shard| shard.directory.len()).sum();
        let pieces = if whole_sets {
            1
        } else {
            (table.rows / Self::LEAST_PIECE).min(Self::WANTED) / entries.max(1)
        };
        Self {
            shards: &table.shards,
            entry: 0,
            piece: 0,
            entries_per_task: (entries / Self::WANTED).clamp(1, Self::MOST_ENTRIES),
            pieces_per_set: pieces.max(1),
            skipped: 0,
            begun: 0,
        }
    }

    /// Keeps only a sample of evenly spaced tasks, and returns their share of all.
    pub(crate) fn sample(&mut self) -> f64 {
        // Smaller tasks make a better sample of the same size.
        self.entries_per_task = self.entries_per_task.div_ceil(Self::SAMPLED);
        let tasks =
            self.shards.iter().map(|shard| shard.directory.len().div_ceil(self.entries_per_task));
        let tasks = (tasks.sum::<usize>() * self.pieces_per_set).max(1);
        let stride = (tasks / Self::SAMPLED).clamp(1, Self::WANTED);
        self.skipped = stride - 1;
        tasks.div_ceil(stride) as f64 / tasks as f64
    }

    /// The share of them that were handed out, though at least one.
    pub(crate) fn share_begun(self) -> f64 {
        let begun = self.begun.max(1);
        begun as f64 / (begun + self.count()) as f64
    }

    /// Whether a key may be in more than one task.
    pub(crate) fn cuts_sets(&self) -> bool {
        self.pieces_per_set > 1
    }

    /// Whether any task is left.
    #[inline]
    pub(crate) fn has_more(&mut self) -> bool {
        while let Some(shard) = self.shards.first() {
            if self.entry < shard.directory.len() {
                return true;
            }
            (self.shards, self.entry) = (&self.shards[1..], 0);
        }
        false
    }

    #[inline]
    fn advance(&mut self) -> Option<Scan<'a>> {
        let shard = self.has_more().then(|| &self.shards[0])?;
        let entries = self.entry..shard.directory.len().min(self.entry + self.entries_per_task);
        let piece = (self.pieces_per_set > 1).then_some((self.piece, self.pieces_per_set));
        self.piece += 1;
        if self.piece == self.pieces_per_set {
            (self.entry, self.piece) = (entries.end, 0);
        }
        Some(Scan { shard: Some(shard), entries, piece, ..Scan::default() })
    }
}

impl<'a> Iterator for Tasks<'a> {
    type Item = Scan<'a>;

    #[inline]
    fn next(&mut self) -> Option<Scan<'a>> {
        let task = self.advance()?;
        self.begun += 1;
        (0..self.skipped).for_each(|_| _ = self.advance());
        Some(task)
    }
}
