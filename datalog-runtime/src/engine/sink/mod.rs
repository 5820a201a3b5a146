//! Where a generated join puts its head rows.
//!
//! Rows of one key are first *gathered* in a set, so that a duplicate costs one bit operation. The
//! group then goes through the `outlet` to the head's `to_add`. A join also reports its work here,
//! to the `meter`.

mod meter;
mod one_key;
mod outlet;

use std::mem::take;

pub(super) use outlet::{Outlet, Target};

use super::limits::{Counting, Limits};
use super::rules::Rules;
use crate::fault::Outcome;
use crate::set::{Buffer, Set, Union, View};
use crate::table::{Table, same};
use meter::{Meter, STEPS_PER_CHECK};
use one_key::KeyVariable;

/// The steps that looking up a head key counts for.
const LOOKUP_STEPS: usize = 4;

/// Takes derived rows, gathering those of one key before they go on.
pub struct Sink<'a> {
    outlet: Outlet<'a>,
    pub(super) scratch: &'a mut SinkScratch,
    /// Whether all rows have one key, whose fixpoint is being computed in the scratch.
    has_one_key: bool,
    rules: &'a dyn Rules,
    limits: &'a Limits<'a>,
    pub(super) counting: Counting,
    /// The steps after which it stops the join.
    pub(super) budget: usize,
    round: u64,
    meter: Meter,
}

/// A sink's working memory, which outlives it.
#[derive(Default)]
pub(super) struct SinkScratch {
    /// The head group that is being gathered.
    key: Vec<u32>,
    gathered: Union,
    /// In one key's fixpoint: its values, and the steps and the new rows of each of its joins.
    pub(super) values: KeyVariable,
    pub(super) work: Vec<(usize, usize)>,
    buffers: [Buffer; 2],
    /// Keys to look up, and the values found under them.
    pub(super) keys: Vec<u32>,
    images: Vec<u32>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        outlet: Outlet<'a>,
        scratch: &'a mut SinkScratch,
        rules: &'a dyn Rules,
        limits: &'a Limits<'a>,
        round: u64,
    ) -> Self {
        Self {
            outlet,
            scratch,
            has_one_key: false,
            rules,
            limits,
            counting: Counting::Facts,
            budget: usize::MAX,
            round,
            meter: Meter::starting_at(0),
        }
    }

    /// How many rounds of this stratum have ended.
    #[inline]
    pub fn round(&self) -> u64 {
        self.round
    }

    /// Derives one row.
    pub fn put(&mut self, key: &[u32], value: u32) -> Outcome {
        self.put_all(key, Set::one(&value))
    }

    /// Derives a row for each value of `set`.
    pub fn put_all(&mut self, key: &[u32], set: Set<'_>) -> Outcome {
        if self.has_one_key {
            self.scratch.gathered.add(set);
        } else {
            self.outlet.put(key, set);
        }
        self.tick(LOOKUP_STEPS + set.weight())
    }

    /// Like [`put`](Self::put), where the next rows will likely have the same key.
    pub fn gather(&mut self, key: &[u32], value: u32) -> Outcome {
        self.turn_to(key);
        self.scratch.gathered.add_one(value);
        self.tick(1)
    }

    /// Like [`put_all`](Self::put_all), where the next rows will likely have the same key.
    pub fn gather_all(&mut self, key: &[u32], set: Set<'_>) -> Outcome {
        self.turn_to(key);
        self.scratch.gathered.add(set);
        self.tick(set.weight())
    }

    /// Like [`gather_all`](Self::gather_all), for the set that `table` has under each of `keys`.
    pub fn gather_images(&mut self, key: &[u32], table: &Table, keys: Set<'_>) -> Outcome {
        if let View::Array(&[only]) = keys.view() {
            return self.gather_all(key, table.get_one(only));
        }
        self.turn_to(key);
        let mut buffer = take(&mut self.scratch.keys);
        for keys in keys.values(&mut buffer).chunks(STEPS_PER_CHECK) {
            let steps =
                table.add_images(keys, &mut self.scratch.gathered, &mut self.scratch.images);
            self.tick(steps)?;
        }
        self.scratch.keys = buffer;
        Ok(())
    }

    /// Derives a row of a merged relation, unless combining it with the stored one changes nothing.
    #[inline]
    pub fn offer(&mut self, key: &[u32], value: u32, combine: impl Fn(u32, u32) -> u32) -> Outcome {
        if self.outlet.hold(key, Set::one(&value)) {
            self.end_offers(combine);
        }
        self.tick(LOOKUP_STEPS)
    }

    /// Must follow a join's last [`offer`](Self::offer).
    pub fn end_offers(&mut self, combine: impl Fn(u32, u32) -> u32) {
        self.outlet.drain_offers(combine);
    }

    /// Makes `key` that of the gathered group, after passing on the group of any other key.
    #[inline]
    fn turn_to(&mut self, key: &[u32]) {
        if !self.has_one_key
            && (self.scratch.key.len() != key.len() || !same(key, &self.scratch.key))
        {
            self.flush();
            self.scratch.key.clear();
            by_width!(key, self.scratch.key.extend_from_slice(key));
        }
    }

    /// Passes on what was gathered.
    #[inline]
    pub(super) fn flush(&mut self) {
        let scratch = &mut *self.scratch;
        if scratch.gathered.is_empty() {
        } else if self.has_one_key {
            self.flush_to_key();
        } else {
            self.outlet.put(&scratch.key, scratch.gathered.take(&mut scratch.buffers[0]));
        }
    }

    /// Passes on all that is left.
    pub(super) fn finish(&mut self) -> Outcome {
        self.flush();
        let added = self.outlet.finish();
        // One key's fixpoint counts its rows as it finds them.
        self.outlet.uncounted += if self.has_one_key { 0 } else { added };
        self.check_memory();
        self.report_rows()
    }
}
