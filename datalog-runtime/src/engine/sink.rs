//! Where a generated join puts its head rows, and how it accounts for its work.

use std::mem::take;

use super::Room;
use super::limits::Limits;
use crate::ops::Fault;
use crate::program::Outcome;
use crate::set::{Buffer, Set, Union, leap};
use crate::table::{Table, Writer, same};

/// The steps between two checks of the limits: some tens of microseconds.
const FUEL: isize = 1 << 13;

/// Takes derived rows, and passes on to the pending table those that are not yet known.
pub struct Sink<'a> {
    known: &'a Table,
    target: Target<'a>,
    pub(super) pad: &'a mut Pad,
    /// Whether all rows have one key, whose fixpoint is being computed in the pad.
    pub(super) is_local: bool,
    limits: &'a Limits<'a>,
    round: u64,
    fuel: isize,
    spent: usize,
    /// New rows that the limits have not been told of.
    uncounted: usize,
}

/// The pending table.
pub(super) enum Target<'a> {
    Own(&'a mut Table),
    /// One that is given each key at most once.
    Fresh(&'a mut Table),
    Shared(Writer<'a>),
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
    rooms: [Buffer; 2],
    keys: Vec<u32>,
    images: Vec<u32>,
}

impl Target<'_> {
    #[inline]
    pub(super) fn add(&mut self, key: &[u32], set: Set<'_>) -> usize {
        match self {
            _ if set.is_empty() => 0,
            Self::Own(table) => table.add(key, set),
            Self::Fresh(table) => table.push(key, set),
            Self::Shared(writer) => writer.add(key, set),
        }
    }
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        known: &'a Table,
        target: Target<'a>,
        pad: &'a mut Pad,
        limits: &'a Limits<'a>,
        round: u64,
    ) -> Self {
        Self {
            known,
            target,
            pad,
            is_local: false,
            limits,
            round,
            fuel: FUEL,
            spent: 0,
            uncounted: 0,
        }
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
        // One endless group would otherwise never be counted.
        if self.limits.counts_facts() {
            self.flush();
        }
        self.limits.check(take(&mut self.uncounted) as u64)
    }

    /// The values of a set, to loop over.
    pub fn values<'s>(&mut self, set: Set<'s>, room: &'s mut Room) -> Result<&'s [u32], Fault> {
        let values = set.values(&mut room.buffer.values);
        self.tick(values.len())?;
        Ok(values)
    }

    /// The rows of a list, to loop over.
    #[inline]
    pub fn rows<'s, const N: usize>(&mut self, words: &'s [u32]) -> Result<&'s [[u32; N]], Fault> {
        self.tick(words.len())?;
        Ok(words.as_chunks().0)
    }

    /// Derives one row.
    pub fn put(&mut self, key: &[u32], value: u32) -> Outcome {
        if self.is_local {
            self.pad.gathered.add_values(&[value]);
        } else if self.known.is_empty() || !self.known.has(key, value) {
            self.uncounted += self.target.add(key, Set::one(&value));
        }
        self.tick(2)
    }

    /// Derives a row for each value of `set`.
    pub fn put_all(&mut self, key: &[u32], set: Set<'_>) -> Outcome {
        if self.is_local {
            self.pad.gathered.add(set);
        } else {
            self.uncounted += pass_on(
                key,
                set,
                self.known,
                &mut self.target,
                &mut self.pad.rooms[0],
            );
        }
        self.tick(2 + set.weight())
    }

    /// Like [`put`](Self::put), where the next rows will likely have the same key.
    pub fn gather(&mut self, key: &[u32], value: u32) -> Outcome {
        self.turn_to(key);
        self.pad.gathered.add_values(&[value]);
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
        self.turn_to(key);
        let mut room = take(&mut self.pad.keys);
        for keys in keys.values(&mut room).chunks(FUEL as usize) {
            let steps = table.add_images(keys, &mut self.pad.gathered, &mut self.pad.images);
            self.tick(steps)?;
        }
        self.pad.keys = room;
        Ok(())
    }

    /// Gathers in `room` the set that `table` has under each of `keys`.
    pub fn gather_images_in(&mut self, room: &mut Room, table: &Table, keys: Set<'_>) -> Outcome {
        let steps = table.add_images(
            keys.values(&mut self.pad.keys),
            &mut room.union,
            &mut self.pad.images,
        );
        self.tick(steps)
    }

    /// Derives a row of a merged relation, unless combining it with the stored one changes nothing.
    #[inline]
    pub fn offer(
        &mut self,
        key: &[u32],
        value: u32,
        combine: impl FnOnce(u32, u32) -> u32,
    ) -> Outcome {
        match self.stored(key) {
            Some(stored) if combine(stored, value) == stored => self.tick(1),
            _ => self.put_unknown(key, value),
        }
    }

    fn stored(&self, key: &[u32]) -> Option<u32> {
        self.known.get(key).first()
    }

    fn put_unknown(&mut self, key: &[u32], value: u32) -> Outcome {
        self.uncounted += self.target.add(key, Set::one(&value));
        self.tick(2)
    }

    #[inline]
    fn turn_to(&mut self, key: &[u32]) {
        if !self.is_local && (self.pad.key.len() != key.len() || !same(key, &self.pad.key)) {
            self.flush();
            self.pad.key.clear();
            self.pad.key.extend_from_slice(key);
        }
    }

    /// Passes on what was gathered.
    #[inline]
    pub(super) fn flush(&mut self) {
        let Pad {
            key,
            gathered,
            seen,
            fresh,
            rooms: [all, new],
            ..
        } = &mut *self.pad;
        if gathered.is_empty() {
        } else if self.is_local {
            let before = fresh.len();
            gathered.take_unseen(seen, fresh);
            if !self.known.is_empty() {
                let known = self.known.get(key);
                let found = fresh.split_off(before);
                fresh.extend(found.into_iter().filter(|&value| !known.contains(value)));
            }
            self.uncounted += fresh.len() - before;
        } else {
            self.uncounted += pass_on(key, gathered.take(all), self.known, &mut self.target, new);
        }
    }

    /// Starts a local fixpoint from values that are not yet known.
    pub(super) fn begin_key(&mut self, key: &[u32], seeds: Set<'_>) {
        self.pad.key.clear();
        self.pad.key.extend_from_slice(key);
        self.pad.seen.add(seeds);
        seeds.append_to(&mut self.pad.fresh);
    }

    /// Ends a local fixpoint: passes on all that it saw, but for `unfinished`.
    pub(super) fn finish_key(&mut self, unfinished: &[u32]) {
        let Pad {
            key,
            seen,
            rooms: [all, new],
            ..
        } = &mut *self.pad;
        let without = [self.known.get(key), Set::array(unfinished)];
        self.target.add(key, leap(&[seen.take(all)], &without, new));
    }

    /// Passes on all that is left.
    pub(super) fn finish(mut self) -> Outcome {
        self.flush();
        if let Target::Shared(writer) = &mut self.target {
            let added = writer.flush();
            self.uncounted += if self.is_local { 0 } else { added };
        }
        self.limits.check(self.uncounted as u64)
    }
}

#[inline]
fn pass_on(
    key: &[u32],
    set: Set<'_>,
    known: &Table,
    target: &mut Target<'_>,
    room: &mut Buffer,
) -> usize {
    let known = if known.is_empty() {
        Set::EMPTY
    } else {
        known.get(key)
    };
    match set.is_plainly_within(known) {
        true => 0,
        false => target.add(key, leap(&[set], &[known], room)),
    }
}
