//! Tables: rows grouped by a key.
//!
//! A table maps the first columns of its rows to the set of their last column, or, where a join
//! reads several columns at once, to a list of those. It is split into shards by key, so that
//! threads can fill it without sharing.
//!
//! A key with its set or list is a *group*. A [`Shard`] finds a key's two-word *slot* in its
//! `directory`, and the slot either is the group's one value or points into the shard's `heap`.
//! `docs/architecture.md` has a drawing.

mod batch;
mod build;
mod directory;
mod fill;
mod heap;
mod images;
mod prefetch;
mod scan;
mod shard;
mod shared;
mod survey;
#[cfg(test)]
mod tests;

pub(crate) use batch::Batch;
pub(crate) use directory::same;
pub(crate) use prefetch::{prefetch, zeros};
pub use scan::Scan;
pub(crate) use scan::Tasks;
pub(crate) use shard::Shard;
pub(crate) use shared::{SharedTable, Writer};

use crate::set::{Buffer, Set, View, leap};
use crate::threads::Threads;

/// Below this many rows, work on a table is not worth waking a thread for.
pub(crate) const LARGE: usize = 1 << 14;
/// The same for work that looks each row up in another table, which costs about eight times as much.
pub(crate) const LARGE_FOR_LOOKUPS: usize = LARGE / 8;
/// A table of more rows than this gives its memory back when it is cleared.
const MOST_KEPT: usize = 4 * LARGE;

/// A table has at most `1 << MOST_BITS` shards, so that partitioning rows among them stays in cache.
const MOST_BITS: u32 = 10;

/// Whether work on this many rows is worth sharing. Threads that have started are polling for work,
/// and take up an eighth as much as would repay waking them.
fn is_large(rows: usize, threads: &Threads) -> bool {
    rows >= LARGE || rows >= LARGE / 8 && threads.have_started()
}

/// How a table's columns divide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) key: usize,
    /// With one, groups are sets. With more, they are lists, which keep duplicates.
    pub(crate) rest: usize,
}

impl Shape {
    /// The shape of a set of rows of this width.
    pub(crate) fn set(width: usize) -> Self {
        Self { key: width - 1, rest: 1 }
    }

    pub(crate) fn width(self) -> usize {
        self.key + self.rest
    }
}

/// Rows grouped by key.
#[derive(Clone, Default)]
pub struct Table {
    shape: Shape,
    /// How many bits of a key choose its shard.
    bits: u32,
    /// There are `1 << bits`, or none until the first row arrives.
    shards: Vec<Shard>,
    rows: usize,
}

impl Table {
    pub(crate) fn new(shape: Shape) -> Self {
        Self { shape, ..Self::default() }
    }

    /// The table of a relation without columns that holds.
    pub(crate) fn unit() -> Self {
        let mut table = Self::new(Shape::set(1));
        table.insert(&[0]);
        table
    }

    fn sharded(shape: Shape, bits: u32) -> Self {
        let shards = (0..1 << bits).map(|number| Shard::new(shape, number, bits));
        Self { shape, bits, shards: shards.collect(), rows: 0 }
    }

    /// An empty table that is sharded like this one.
    pub(crate) fn empty_like(&self) -> Self {
        Self::sharded(self.shape, self.bits)
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether it has no row.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// About how many groups it has.
    pub(crate) fn groups(&self) -> usize {
        self.shards.iter().map(|shard| shard.directory.groups()).sum()
    }

    /// [`get`](Self::get), always inlined, for callers that know the key's width.
    #[inline(always)]
    pub(crate) fn find(&self, key: &[u32]) -> Set<'_> {
        match self.shards.get(directory::route(key, self.bits)) {
            Some(shard) => shard.get(key),
            None => Set::EMPTY,
        }
    }

    /// The set under `key`.
    #[inline]
    pub fn get(&self, key: &[u32]) -> Set<'_> {
        match *key {
            [word] => self.get_one(word),
            _ => self.get_wide(key),
        }
    }

    #[inline(never)]
    fn get_wide(&self, key: &[u32]) -> Set<'_> {
        by_width!(key, self.find(key))
    }

    /// The set under a key of one word.
    pub fn get_one(&self, key: u32) -> Set<'_> {
        self.find(&[key])
    }

    /// Whether the set under `key` has `value`.
    pub fn has(&self, key: &[u32], value: u32) -> bool {
        self.get(key).contains(value)
    }

    /// The words of the list under `key`, oldest first.
    pub fn list(&self, key: &[u32]) -> &[u32] {
        match self.get(key).view() {
            View::Array(words) => words,
            _ => unreachable!("a list is an array"),
        }
    }

    /// The list under `key` as it was before it absorbed `recent`. Lists only grow at their end, so
    /// for `[a, b, c]` with the recent `[c]` that is `[a, b]`.
    pub fn list_before(&self, recent: &Self, key: &[u32]) -> &[u32] {
        let words = self.list(key);
        &words[..words.len() - recent.list(key).len()]
    }

    /// Walks its groups.
    pub fn scan(&self) -> Scan<'_> {
        Scan::over(&self.shards)
    }

    #[inline]
    fn shard_mut(&mut self, key: &[u32]) -> &mut Shard {
        if self.shards.is_empty() {
            *self = self.empty_like();
        }
        &mut self.shards[directory::route(key, self.bits)]
    }

    /// Adds a group that is not empty, and counts its new rows.
    #[inline]
    pub(crate) fn add(&mut self, key: &[u32], group: Set<'_>) -> usize {
        let added = self.shard_mut(key).add(key, group);
        self.rows += added;
        added
    }

    /// Like [`add`](Self::add), for a key of several words that the table is known to lack.
    #[inline]
    pub(crate) fn push(&mut self, key: &[u32], set: Set<'_>) -> usize {
        let added = self.shard_mut(key).push(key, set);
        self.rows += added;
        added
    }

    /// Adds one row, and tells whether it is new.
    pub(crate) fn insert(&mut self, row: &[u32]) -> bool {
        let (key, rest) = row.split_at(self.shape.key);
        self.add(key, Set::array(rest)) > 0
    }

    /// Whether a table of sets has this row.
    pub(crate) fn contains(&self, row: &[u32]) -> bool {
        self.has(&row[..self.shape.key], row[self.shape.key])
    }

    /// Removes a row from a table of sets, and tells whether it was there.
    pub(crate) fn remove(&mut self, row: &[u32]) -> bool {
        let (key, rest) = row.split_at(self.shape.key);
        let was_there = self.shard_mut(key).remove(key, rest[0]);
        self.rows -= usize::from(was_there);
        was_there
    }

    /// Makes `value` the only one of its key.
    pub(crate) fn replace(&mut self, key: &[u32], value: u32) {
        let before = self.get(key).len();
        self.shard_mut(key).replace(key, value);
        self.rows = self.rows + 1 - before;
    }

    /// See [`Shard::reduce`].
    pub(crate) fn reduce(&mut self, mut reduce: impl FnMut(&[u32], Set<'_>) -> Option<u32>) {
        self.shards.iter_mut().for_each(|shard| shard.reduce(&mut reduce));
        self.recount();
    }

    /// Visits each row of a table of sets.
    pub(crate) fn for_each_row(&self, mut visit: impl FnMut(&[u32])) {
        let (mut row, mut buffer) = (vec![0; self.shape.width()], Vec::new());
        let mut scan = self.scan();
        while let Some((key, set)) = scan.next_group() {
            row[..key.len()].copy_from_slice(key);
            for &value in set.values(&mut buffer) {
                row[key.len()] = value;
                visit(&row);
            }
        }
    }

    /// Moves its rows out. Unlike `mem::take`, this leaves it its shape.
    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.shape))
    }

    /// Empties it, at a cost that follows what it held.
    pub(crate) fn clear(&mut self) {
        if self.rows > MOST_KEPT {
            *self = self.empty_like();
        } else if self.bits > 0 && self.rows < self.shards.len() {
            // Each later round would pass over all these shards for its few rows.
            *self = Self::new(self.shape);
        } else {
            self.shards.iter_mut().for_each(Shard::clear);
            self.rows = 0;
        }
    }

    /// Splits it into at least `1 << bits` shards. A table without a key has one group, so one shard.
    pub(crate) fn reshard(&mut self, bits: u32) {
        if self.shape.key > 0 && self.bits < bits {
            let old = std::mem::replace(self, Self::sharded(self.shape, bits));
            self.absorb_by_key(&old);
        } else if self.shards.is_empty() {
            *self = self.empty_like();
        }
    }

    /// Adds all of `other`, which may be resharded to match.
    pub(crate) fn absorb(&mut self, other: &mut Self, threads: &Threads) {
        // Dense sets hold many rows for little work, so groups count for more than rows.
        if !is_large(other.rows * 8, threads)
            || !is_large(other.rows / 8 + other.groups() * 8, threads)
        {
            return self.absorb_by_key(other);
        }
        self.zip_shards(other, threads, &|ours, theirs| {
            if ours.rows == 0 {
                return ours.clone_from(theirs);
            }
            ours.absorb(theirs);
        });
    }

    /// Like [`absorb`](Self::absorb), without a copy if this table is empty.
    pub(crate) fn merge(&mut self, mut other: Self, threads: &Threads) {
        if self.is_empty() {
            *self = other;
        } else {
            self.absorb(&mut other, threads);
        }
    }

    /// Removes the rows that `other` has, at a cost that follows its own size.
    pub(crate) fn subtract(&mut self, other: &Self) {
        if !other.is_empty() {
            *self = self.without(other);
        }
    }

    /// A copy of the rows that `other` lacks.
    pub(crate) fn without(&self, other: &Self) -> Self {
        let (mut rest, mut buffer) = (Self::new(self.shape), Buffer::default());
        let mut scan = self.scan();
        while let Some((key, set)) = scan.next_group() {
            let kept = leap(&[set], &[other.get(key)], &mut buffer);
            if !kept.is_empty() {
                rest.add(key, kept);
            }
        }
        rest
    }

    fn absorb_by_key(&mut self, other: &Self) {
        for shard in other.shards.iter().filter(|shard| shard.rows > 0) {
            shard.for_each(0..shard.directory.len(), |key, group| _ = self.add(key, group));
        }
    }

    /// Shards both tables alike and runs `work` on each pair, on threads if `other` is large.
    pub(crate) fn zip_shards(
        &mut self,
        other: &mut Self,
        threads: &Threads,
        work: &(dyn Fn(&mut Shard, &mut Shard) + Sync),
    ) {
        self.reshard(other.bits);
        other.reshard(self.bits);
        let pairs = self.shards.iter_mut().zip(&mut other.shards).enumerate();
        let busy = pairs.filter(|(_, (_, theirs))| theirs.rows > 0);
        threads
            .if_worth(is_large(other.rows * 8, threads))
            .each_shard(busy, |(ours, theirs)| work(ours, theirs));
        self.recount();
        other.recount();
    }

    fn recount(&mut self) {
        self.rows = self.shards.iter().map(|shard| shard.rows).sum();
    }
}
