//! The last stretch of a derived group: dropping what is known, and adding the rest to `to_add`.

use std::mem::{replace, take};

use crate::set::{Buffer, Set, leap};
use crate::table::{Batch, Table, Writer};

/// The groups that are looked up together.
const BATCH: usize = 64;
/// A one-word key this close to the last one probably finds its group in cache.
const NEAR: u32 = 256;

/// The head's `to_add`.
pub(in crate::engine) enum Target<'a> {
    Own(&'a mut Table),
    /// One that is given each key at most once.
    Fresh(&'a mut Table),
    Shared(Writer<'a>),
    /// None: the rows are dropped.
    Nowhere,
}

impl Target<'_> {
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Own(table) | Self::Fresh(table) => table.bytes(),
            Self::Shared(writer) => writer.bytes(),
            Self::Nowhere => 0,
        }
    }

    /// Adds a group, and counts the rows that turned out to be new.
    #[inline]
    pub(super) fn add(&mut self, key: &[u32], set: Set<'_>) -> usize {
        match self {
            _ if set.is_empty() => 0,
            Self::Own(table) => table.add(key, set),
            Self::Fresh(table) => table.push(key, set),
            Self::Shared(writer) => writer.add(key, set),
            Self::Nowhere => 0,
        }
    }
}

pub(in crate::engine) struct Outlet<'a> {
    /// The head's stable rows.
    pub(super) known: &'a Table,
    pub(super) target: Target<'a>,
    /// Whether `known` and an unshared target are so large that groups should wait in the batch.
    exceeds_cache: [bool; 2],
    last_key: u32,
    batch: &'a mut Batch,
    buffer: &'a mut Buffer,
    /// New rows that the limits have not been told of.
    pub(super) uncounted: usize,
}

impl<'a> Outlet<'a> {
    pub(in crate::engine) fn new(
        known: &'a Table,
        target: Target<'a>,
        batch: &'a mut Batch,
        buffer: &'a mut Buffer,
    ) -> Self {
        Self { known, target, exceeds_cache: [false; 2], last_key: 0, batch, buffer, uncounted: 0 }
    }

    /// Sees whether the tables have grown out of the cache. A short firing need not ask.
    pub(super) fn check_sizes(&mut self) {
        self.exceeds_cache = [
            self.known.exceeds_cache(),
            matches!(&self.target, Target::Own(table) if table.exceeds_cache()),
        ];
    }

    /// Passes on a group that is not empty, now or with the batch.
    #[inline]
    pub(super) fn put(&mut self, key: &[u32], set: Set<'_>) {
        if self.exceeds_cache == [false; 2] || self.is_near(key) || set.weight() > Batch::HEAVIEST {
            self.uncounted += pass_on(key, set, self.known, &mut self.target, self.buffer);
        } else if self.hold(key, set) {
            self.drain();
        }
    }

    /// Whether a key is [`NEAR`] the last one, whose place it then takes.
    #[inline]
    fn is_near(&mut self, key: &[u32]) -> bool {
        matches!(*key, [word] if replace(&mut self.last_key, word).abs_diff(word) < NEAR)
    }

    /// Adds a group to the batch, and tells whether that is now full.
    #[inline]
    pub(super) fn hold(&mut self, key: &[u32], set: Set<'_>) -> bool {
        self.batch.push(key, set);
        self.batch.len() >= BATCH
    }

    fn prefetch(&self) {
        if self.exceeds_cache[0] {
            self.known.prefetch(&self.batch.keys);
        }
        if let (true, Target::Own(table)) = (self.exceeds_cache[1], &self.target) {
            table.prefetch(&self.batch.keys);
        }
    }

    /// Passes on the batch.
    pub(super) fn drain(&mut self) {
        self.prefetch();
        self.batch.drain(self.known.shape(), |key, set| {
            self.uncounted += pass_on(key, set, self.known, &mut self.target, self.buffer);
        });
    }

    /// Passes on the batch of a merged relation, but for values that would not change the stored one.
    pub(super) fn drain_offers(&mut self, combine: impl Fn(u32, u32) -> u32) {
        self.prefetch();
        self.batch.drain(self.known.shape(), |key, set| {
            let pair = self.known.get(key).first().zip(set.first());
            if pair.is_none_or(|(stored, value)| combine(stored, value) != stored) {
                self.uncounted += self.target.add(key, set);
            }
        });
    }

    /// Passes on all that waits, and counts the new rows that only now came to light in a shared table.
    #[inline]
    pub(super) fn finish(&mut self) -> usize {
        if self.batch.len() > 0 {
            self.drain();
        }
        match &mut self.target {
            Target::Shared(writer) => writer.flush(),
            _ => 0,
        }
    }

    /// The new rows since this was last asked.
    pub(super) fn count(&mut self) -> u64 {
        take(&mut self.uncounted) as u64
    }
}

/// Adds to `target` the part of a group that `known` lacks, and counts the rows that were new there.
fn pass_on(
    key: &[u32],
    set: Set<'_>,
    known: &Table,
    target: &mut Target<'_>,
    buffer: &mut Buffer,
) -> usize {
    let known = if known.is_empty() { Set::EMPTY } else { known.get(key) };
    if known.is_empty() {
        target.add(key, set)
    } else if set.is_plainly_within(known) {
        0
    } else {
        target.add(key, leap(&[set], &[known], buffer))
    }
}
