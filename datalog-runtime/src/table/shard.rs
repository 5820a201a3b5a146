//! The part of a table that one thread writes at a time.

use std::ops::Range;

use super::Shape;
use super::directory::Directory;
use super::heap::Heap;
use crate::set::{Set, View};

/// Up to this many vacant entries, besides one for each row, are left in a directory.
const FEW_VACANT: usize = 16;

/// Aligned so that threads writing neighbouring shards share no cache line.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Shard {
    pub(super) directory: Directory,
    pub(super) heap: Heap,
    pub(super) shape: Shape,
    pub(super) rows: usize,
    /// How many times a removal left an entry vacant.
    vacated: usize,
}

impl Shard {
    pub(super) fn new(shape: Shape, number: usize, bits: u32) -> Self {
        Self {
            directory: Directory::new(shape.key, number, bits),
            heap: Heap::default(),
            shape,
            rows: 0,
            vacated: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: &[u32]) -> Set<'_> {
        match self.directory.find(key) {
            Some(slot) => self.heap.get(slot),
            None => Set::EMPTY,
        }
    }

    /// Adds a group that is not empty, and counts its new rows.
    pub(crate) fn add(&mut self, key: &[u32], group: Set<'_>) -> usize {
        let slot = by_width!(key, self.directory.claim(key));
        let added = match group.view() {
            View::Array(words) if self.shape.rest > 1 => {
                self.heap.append(slot, words) / self.shape.rest
            }
            _ => self.heap.unite(slot, group),
        };
        self.rows += added;
        if self.heap.needs_compaction(self.directory.len()) {
            self.heap.compact(self.directory.slots_mut());
        }
        added
    }

    /// See [`Table::push`](super::Table::push).
    pub(super) fn push(&mut self, key: &[u32], set: Set<'_>) -> usize {
        let added = self.heap.store(by_width!(key, self.directory.push(key)), set);
        self.rows += added;
        added
    }

    pub(crate) fn remove(&mut self, key: &[u32], value: u32) -> bool {
        let is_there = self.get(key).contains(value);
        if is_there {
            let slot = self.directory.claim(key);
            self.heap.remove(slot, value);
            self.rows -= 1;
            self.vacated += usize::from(slot[0] == 0);
            if self.vacated > FEW_VACANT + self.rows {
                self.compact();
            }
        }
        is_there
    }

    /// Drops the vacant entries, which every scan would otherwise pass.
    #[cold]
    fn compact(&mut self) {
        let mut compact = Self::new(self.shape, self.directory.shard(), self.directory.bits);
        compact.absorb(self);
        *self = compact;
    }

    /// Makes `value` the only one of its key.
    pub(crate) fn replace(&mut self, key: &[u32], value: u32) {
        let slot = self.directory.claim(key);
        self.rows = self.rows + 1 - self.heap.get(slot).len();
        self.heap.release(slot);
        self.heap.store(slot, Set::one(&value));
    }

    /// Replaces each set by the one value that `reduce` makes of it, or by nothing.
    pub(crate) fn reduce(&mut self, mut reduce: impl FnMut(&[u32], Set<'_>) -> Option<u32>) {
        self.rows = 0;
        for number in 0..self.directory.len() {
            let mut buffer = [0];
            let (key, slot) = self.directory.entry(number, &mut buffer);
            if slot[0] != 0 {
                let value = reduce(key, self.heap.get(slot));
                let slot = self.directory.slot_mut(number);
                self.heap.release(slot);
                self.rows += value.map_or(0, |value| self.heap.store(slot, Set::one(&value)));
            }
        }
    }

    /// Visits the groups among these entries.
    #[inline]
    pub(crate) fn for_each(&self, entries: Range<usize>, mut visit: impl FnMut(&[u32], Set<'_>)) {
        for number in entries {
            let mut buffer = [0];
            let (key, slot) = self.directory.entry(number, &mut buffer);
            if slot[0] != 0 {
                visit(key, self.heap.get(slot));
            }
        }
    }

    /// Adds all of a shard with the same keys.
    pub(super) fn absorb(&mut self, other: &Self) {
        /// The groups that are prefetched together.
        const STEP: usize = 64;
        for start in (0..other.directory.len()).step_by(STEP) {
            let entries = start..other.directory.len().min(start + STEP);
            self.prefetch(other.directory.keyed_entries(entries.clone()), self.shape.key + 2);
            other.for_each(entries, |key, group| _ = self.add(key, group));
        }
    }

    /// Empties it, keeping its memory if that is little.
    #[inline]
    pub(super) fn clear(&mut self) {
        if self.directory.len() > 0 {
            self.directory.clear();
            self.heap.clear();
            (self.rows, self.vacated) = (0, 0);
        }
    }
}
