//! Where a generated join puts its head rows, and how it accounts for its work.

use std::mem::take;

use super::Room;
use super::limits::Limits;
use super::outlet::Outlet;
use crate::ops::Fault;
use crate::program::Outcome;
use crate::set::{Buffer, Set, Union, View, leap};
use crate::table::{Table, same};

/// The steps between two checks of the limits: some tens of microseconds.
const FUEL: isize = 1 << 13;

/// Takes derived rows, gathering those of one key before they go on.
pub struct Sink<'a> {
    outlet: Outlet<'a>,
    pub(super) pad: &'a mut Pad,
    /// Whether all rows have one key, whose fixpoint is being computed in the pad.
    is_local: bool,
    limits: &'a Limits<'a>,
    round: u64,
    fuel: isize,
    spent: usize,
}

/// A sink's working memory, which outlives it.
#[derive(Default)]
pub(super) struct Pad {
    /// The head group that is being gathered.
    key: Vec<u32>,
    gathered: Union,
    /// In a local fixpoint: all values found so far, those being joined, and those still to be.
    seen: Union,
    pub(super) frontier: Vec<u32>,
    pub(super) fresh: Vec<u32>,
    /// The steps and the new rows of each of its joins.
    pub(super) work: Vec<(usize, usize)>,
    rooms: [Buffer; 2],
    pub(super) keys: Vec<u32>,
    images: Vec<u32>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        outlet: Outlet<'a>,
        pad: &'a mut Pad,
        limits: &'a Limits<'a>,
        round: u64,
    ) -> Self {
        Self { outlet, pad, is_local: false, limits, round, fuel: FUEL, spent: 0 }
    }

    /// How many rounds of this stratum have ended.
    #[inline]
    pub fn round(&self) -> u64 {
        self.round
    }

    /// Accounts for some steps of work, and stops the join if it has passed a limit.
    #[inline]
    pub fn tick(&mut self, steps: usize) -> Outcome {
        self.fuel -= steps as isize;
        if self.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// The steps accounted for so far.
    #[inline]
    pub(super) fn steps(&self) -> usize {
        self.spent + (FUEL - self.fuel) as usize
    }

    #[cold]
    fn refuel(&mut self) -> Outcome {
        (self.spent, self.fuel) = (self.steps(), FUEL);
        self.outlet.take_temperature();
        // One endless group would otherwise never be counted.
        if self.limits.counts_facts() {
            self.flush();
        }
        self.limits.check(self.outlet.count())
    }

    /// The values of a set, to loop over.
    pub fn values<'s>(&mut self, set: Set<'s>, room: &'s mut Room) -> Result<&'s [u32], Fault> {
        let values = set.values(&mut room.buffer.values);
        self.tick(values.len())?;
        Ok(values)
    }

    /// See `set::leap`.
    pub fn leap<'s>(
        &mut self,
        within: &[Set<'s>],
        without: &[Set<'_>],
        room: &'s mut Room,
    ) -> Result<Set<'s>, Fault> {
        self.tick(within.iter().map(|set| set.weight()).min().unwrap_or(0))?;
        Ok(room.leap(within, without))
    }

    /// The rows of a list, to loop over.
    #[inline]
    pub fn rows<'s, const N: usize>(&mut self, words: &'s [u32]) -> Result<&'s [[u32; N]], Fault> {
        self.tick(words.len())?;
        Ok(words.as_chunks().0)
    }

    /// Derives one row.
    pub fn put(&mut self, key: &[u32], value: u32) -> Outcome {
        self.put_all(key, Set::one(&value))
    }

    /// Derives a row for each value of `set`.
    pub fn put_all(&mut self, key: &[u32], set: Set<'_>) -> Outcome {
        if self.is_local {
            self.pad.gathered.add(set);
        } else {
            self.outlet.put(key, set);
        }
        self.tick(4 + set.weight())
    }

    /// Like [`put`](Self::put), where the next rows will likely have the same key.
    pub fn gather(&mut self, key: &[u32], value: u32) -> Outcome {
        self.turn_to(key);
        self.pad.gathered.add_one(value);
        self.tick(1)
    }

    /// Like [`put_all`](Self::put_all), where the next rows will likely have the same key.
    pub fn gather_all(&mut self, key: &[u32], set: Set<'_>) -> Outcome {
        self.turn_to(key);
        self.pad.gathered.add(set);
        self.tick(set.weight())
    }

    /// Like [`gather_all`](Self::gather_all), for the set that `table` has under each of `keys`.
    pub fn gather_images(&mut self, key: &[u32], table: &Table, keys: Set<'_>) -> Outcome {
        if let View::Array(&[only]) = keys.view() {
            return self.gather_all(key, table.get_one(only));
        }
        self.turn_to(key);
        let mut room = take(&mut self.pad.keys);
        for keys in keys.values(&mut room).chunks(FUEL as usize) {
            let steps = table.add_images(keys, &mut self.pad.gathered, &mut self.pad.images);
            self.tick(steps)?;
        }
        self.pad.keys = room;
        Ok(())
    }

    /// Gathers `set` in `room`.
    pub fn gather_all_in(&mut self, room: &mut Room, set: Set<'_>) -> Outcome {
        room.gather_all(set);
        self.tick(set.weight())
    }

    /// Gathers in `room` the set that `table` has under each of `keys`.
    pub fn gather_images_in(&mut self, room: &mut Room, table: &Table, keys: Set<'_>) -> Outcome {
        let keys = keys.values(&mut self.pad.keys);
        let steps = table.add_images(keys, &mut room.union, &mut self.pad.images);
        self.tick(steps)
    }

    /// Derives a row of a merged relation, unless combining it with the stored one changes nothing.
    #[inline]
    pub fn offer(&mut self, key: &[u32], value: u32, combine: impl Fn(u32, u32) -> u32) -> Outcome {
        if self.outlet.hold(key, Set::one(&value)) {
            self.end_offers(combine);
        }
        self.tick(4)
    }

    /// Must follow a join's last [`offer`](Self::offer).
    pub fn end_offers(&mut self, combine: impl Fn(u32, u32) -> u32) {
        self.outlet.drain_offers(combine);
    }

    #[inline]
    fn turn_to(&mut self, key: &[u32]) {
        if !self.is_local && (self.pad.key.len() != key.len() || !same(key, &self.pad.key)) {
            self.flush();
            self.pad.key.clear();
            by_width!(key, self.pad.key.extend_from_slice(key));
        }
    }

    /// Passes on what was gathered.
    #[inline]
    pub(super) fn flush(&mut self) {
        let (pad, known) = (&mut *self.pad, self.outlet.known);
        if pad.gathered.is_empty() {
        } else if self.is_local {
            let before = pad.fresh.len();
            pad.gathered.take_unseen(&mut pad.seen, &mut pad.fresh);
            if !known.is_empty() {
                let known = known.get(&pad.key);
                pad.fresh.extract_if(before.., |value| known.contains(*value)).for_each(drop);
            }
            self.outlet.uncounted += pad.fresh.len() - before;
        } else {
            self.outlet.put(&pad.key, pad.gathered.take(&mut pad.rooms[0]));
        }
    }

    /// Starts a local fixpoint from values that are not yet known.
    pub(super) fn begin_key(&mut self, key: &[u32], seeds: Set<'_>) {
        self.is_local = true;
        self.pad.key.clear();
        self.pad.key.extend_from_slice(key);
        self.pad.seen.add(seeds);
        seeds.append_to(&mut self.pad.fresh);
    }

    /// Ends a local fixpoint: passes on all that it saw, but for `unfinished`.
    pub(super) fn finish_key(&mut self, unfinished: &[u32]) {
        let (key, [all, new]) = (&self.pad.key, &mut self.pad.rooms);
        let without = [self.outlet.known.get(key), Set::array(unfinished)];
        self.outlet.target.add(key, leap(&[self.pad.seen.take(all)], &without, new));
    }

    /// Passes on all that is left.
    pub(super) fn finish(&mut self) -> Outcome {
        self.flush();
        let added = self.outlet.finish();
        // A local fixpoint counts its rows as it finds them.
        self.outlet.uncounted += if self.is_local { 0 } else { added };
        self.limits.check(self.outlet.count())
    }
}
