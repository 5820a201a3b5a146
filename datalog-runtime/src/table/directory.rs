//! Finding a group by its key.
//!
//! Dense one-word keys index an array of slots directly. Other keys are stored beside their slots in
//! order of arrival, behind an open-addressed table of entry numbers.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::OnceLock;

use super::heap::Slot;
use super::{prefetch, zeros};

/// Keys go to shards in runs of `1 << RUN`, which keeps neighbours together.
const RUN: u32 = 8;
/// Up to this many entries are searched one by one.
const FEW: usize = 4;
/// The room for entries at first, which spares a small table several moves.
const FIRST_WORDS: usize = 64;
/// A directory turns direct if that takes fewer slots than this for each group. It turns hashed
/// again only at `MOST_SLOTS_PER_GROUP`, so that it does not change back and forth.
const DIRECT_SLOTS_PER_GROUP: usize = 8;
const MOST_SLOTS_PER_GROUP: usize = 16;
/// Below this many groups the buckets grow faster, since they cost more in rehashing than in memory.
const SMALL: usize = 2048;
/// Rows may share their keys, so no more groups than this are reserved on a guess.
const MOST_RESERVED: usize = 1 << 16;

#[inline(always)]
pub(super) fn hash(key: &[u32]) -> u64 {
    // Word by word, as the caller wrote them: a wider load would wait for those stores to finish.
    key.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ u64::from(word)) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    })
}

/// Which of `1 << bits` shards holds `key`.
#[inline(always)]
pub(super) fn route(key: &[u32], bits: u32) -> usize {
    let spread = match key {
        [] => 0,
        [word] => (word >> RUN) as usize,
        _ => (hash(key) >> 52) as usize,
    };
    spread & ((1 << bits) - 1)
}

#[inline(always)]
pub(crate) fn same(left: &[u32], right: &[u32]) -> bool {
    // Keys are a few words long, for which a call to `memcmp` costs more than the comparison.
    left.iter().zip(right).fold(0, |differs, (a, b)| differs | (a ^ b)) == 0
}

#[derive(Clone)]
pub(super) struct Directory {
    /// Words in a key.
    width: usize,
    /// This is shard `shard` of `1 << bits`.
    shard: u32,
    pub(super) bits: u32,
    is_direct: bool,
    /// Each entry is a key (unless direct) and then a slot.
    entries: Vec<u32>,
    /// An entry's number plus one in the low bits, and part of its hash in the rest; or zero.
    /// Entries that are only ever pushed and scanned never get any.
    buckets: OnceLock<Vec<u32>>,
    /// The entries that were handed out for writing. Removals do not lower it.
    groups: usize,
}

impl Directory {
    pub(super) fn new(width: usize, shard: usize, bits: u32) -> Self {
        Self {
            width,
            shard: shard as u32,
            bits,
            is_direct: width == 0,
            entries: Vec::new(),
            buckets: OnceLock::new(),
            groups: 0,
        }
    }

    pub(super) fn shard(&self) -> usize {
        self.shard as usize
    }

    pub(super) fn groups(&self) -> usize {
        self.groups
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<u32>() * (self.entries.len() + self.buckets.get().map_or(0, Vec::len))
    }

    /// How many entries there are, vacant ones included.
    #[inline]
    pub(super) fn len(&self) -> usize {
        if self.is_direct { self.entries.len() / 2 } else { self.groups }
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        if self.is_direct { 2 } else { self.width + 2 }
    }

    /// The position of a key in a direct directory: the key without the bits that chose the shard.
    /// With 16 shards, the key `0x123_45` is at `0x12_45` in shard 3.
    #[inline(always)]
    pub(super) fn position(&self, key: &[u32]) -> usize {
        let word = key.first().map_or(0, |&word| word as usize);
        word >> (RUN + self.bits) << RUN | word & ((1 << RUN) - 1)
    }

    /// An entry's slot, and its key unless that is the [`direct_key`](Self::direct_key).
    #[inline(always)]
    pub(super) fn stored_entry(&self, number: usize) -> (Option<&[u32]>, &Slot) {
        let entry = &self.entries[number * self.stride()..][..self.stride()];
        let (key, slot) = entry.split_last_chunk().expect("an entry ends in a slot");
        ((key.len() == self.width).then_some(key), slot)
    }

    /// A bit for each of 1 to 64 entries, which is clear only if that entry is vacant.
    #[inline]
    pub(super) fn occupancy(&self, numbers: Range<usize>) -> u64 {
        if !self.is_direct {
            return u64::MAX >> (64 - numbers.len());
        }
        let slots: &[Slot] = &self.entries.as_chunks().0[numbers];
        slots.iter().rfold(0, |bits, slot| bits << 1 | u64::from(slot[0] != 0))
    }

    /// The key at a position of a direct directory.
    #[inline(always)]
    pub(super) fn direct_key(&self, position: usize) -> u32 {
        let position = position as u32;
        (position >> RUN << self.bits | self.shard) << RUN | position & ((1 << RUN) - 1)
    }

    /// An entry's key and slot. A direct key is computed into `buffer`.
    #[inline(always)]
    pub(super) fn entry<'a: 'k, 'k>(
        &'a self,
        number: usize,
        buffer: &'k mut [u32; 1],
    ) -> (&'k [u32], &'a Slot) {
        let (key, slot) = self.stored_entry(number);
        *buffer = [self.direct_key(number)];
        (key.unwrap_or(buffer), slot)
    }

    #[inline(always)]
    pub(super) fn slot_mut(&mut self, number: usize) -> &mut Slot {
        let end = (number + 1) * self.stride();
        self.entries[..end].last_chunk_mut().expect("an entry ends in a slot")
    }

    pub(super) fn slots_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        let stride = self.stride();
        self.entries.chunks_exact_mut(stride).filter_map(<[u32]>::last_chunk_mut)
    }

    #[inline(always)]
    pub(super) fn find(&self, key: &[u32]) -> Option<&Slot> {
        if key.len() <= 1 && self.is_direct {
            return self.entries.as_chunks().0.get(self.position(key));
        }
        let number = self.search(key, hash(key)).ok()?;
        self.entries[..(number + 1) * (key.len() + 2)].last_chunk()
    }

    /// The words of some entries, if they hold their keys.
    pub(super) fn keyed_entries(&self, numbers: Range<usize>) -> &[u32] {
        let stride = if self.is_direct { 0 } else { self.width + 2 };
        &self.entries[numbers.start * stride..numbers.end * stride]
    }

    /// The first stage of prefetching a key: fetches its bucket and returns its hash or, if there are no
    /// buckets, fetches its slot and returns its position.
    #[inline(always)]
    pub(super) fn start_probe(&self, key: &[u32]) -> u64 {
        let Some(buckets) = self.buckets.get() else {
            let position = if self.is_direct { self.position(key) } else { 0 };
            prefetch(&self.entries, 2 * position);
            return position as u64;
        };
        let hash = hash(key);
        prefetch(buckets, hash as usize & (buckets.len() - 1));
        hash
    }

    /// The second stage: fetches what is most likely the key's entry, and returns its number.
    #[inline(always)]
    pub(super) fn follow_probe(&self, probe: u64) -> u64 {
        let Some(buckets) = self.buckets.get() else {
            return probe;
        };
        let mask = buckets.len() - 1;
        // Only a bucket with this fingerprint is left with no high bit, so the least is the match.
        let near = buckets[probe as usize & mask..].first_chunk().unwrap_or(&[0; 4]);
        let number = near
            .map(|bucket| bucket ^ fingerprint(probe, mask))
            .into_iter()
            .fold(u32::MAX, u32::min) as usize;
        let number = select_unpredictable(number <= mask, number.saturating_sub(1), 0);
        prefetch(&self.entries, number * self.stride());
        prefetch(&self.entries, (number + 1) * self.stride() - 1);
        number as u64
    }

    /// The slot of the entry that a probe led to.
    #[inline(always)]
    pub(super) fn probed_slot(&self, number: u64) -> Option<&Slot> {
        self.entries.get(..(number as usize + 1) * self.stride())?.last_chunk()
    }

    /// The number of a key's entry, or else the bucket where it belongs.
    #[inline(always)]
    fn search(&self, key: &[u32], hash: u64) -> Result<usize, usize> {
        let stride = key.len() + 2;
        let is_match = |number: usize| same(key, &self.entries[number * stride..][..key.len()]);
        if self.groups <= FEW && self.buckets.get().is_none() {
            return (0..self.groups).find(|&number| is_match(number)).ok_or(0);
        }
        let buckets = self.buckets.get_or_init(|| self.new_buckets(self.groups));
        let mask = buckets.len() - 1;
        let mut at = hash as usize & mask;
        loop {
            let bucket = buckets[at];
            if bucket == 0 {
                return Err(at);
            }
            let number = (bucket ^ fingerprint(hash, mask)) as usize;
            if number <= mask && is_match(number - 1) {
                return Ok(number - 1);
            }
            at = (at + 1) & mask;
        }
    }

    /// A key's slot, which the caller fills if it is vacant.
    #[inline(always)]
    pub(super) fn claim(&mut self, key: &[u32]) -> &mut Slot {
        if key.len() <= 1 && self.is_direct {
            let position = self.position(key);
            if position < self.len() || self.extend_to(position) {
                self.groups += usize::from(self.entries[2 * position] == 0);
                return self.slot_mut(position);
            }
        } else if key.len() == 1 && self.is_full() && self.try_direct() {
            return self.claim_again(key);
        }
        let number = self.claim_hashed(key);
        self.slot_mut(number)
    }

    /// Keeps the recursion of [`claim`](Self::claim) out of line, so that it can be inlined.
    #[cold]
    fn claim_again(&mut self, key: &[u32]) -> &mut Slot {
        self.claim(key)
    }

    /// The number of a key's entry in a hashed directory. Numbers stay as they are.
    #[inline(always)]
    pub(super) fn claim_hashed(&mut self, key: &[u32]) -> usize {
        if self.is_full() {
            self.buckets = self.new_buckets(self.groups).into();
        }
        let hash = hash(key);
        let at = match self.search(key, hash) {
            Ok(number) => return number,
            Err(at) => at,
        };
        self.append(key);
        if let Some(buckets) = self.buckets.get_mut() {
            buckets[at] = fingerprint(hash, buckets.len() - 1) | self.groups as u32;
        }
        self.groups - 1
    }

    /// A vacant slot for a key that a hashed directory is known to lack.
    #[inline(always)]
    pub(super) fn push(&mut self, key: &[u32]) -> &mut Slot {
        self.buckets.take();
        self.append(key);
        self.slot_mut(self.groups - 1)
    }

    #[inline(always)]
    fn append(&mut self, key: &[u32]) {
        if self.entries.capacity() == 0 {
            self.entries.reserve(FIRST_WORDS);
        }
        self.entries.extend_from_slice(key);
        self.entries.extend_from_slice(&[0, 0]);
        self.groups += 1;
    }

    /// Whether one more key needs more buckets, or the first ones.
    #[inline(always)]
    fn is_full(&self) -> bool {
        self.groups >= self.buckets.get().map_or(FEW, |buckets| buckets.len() / 4 * 3)
    }

    #[cold]
    fn new_buckets(&self, groups: usize) -> Vec<u32> {
        let size = (groups * if groups < SMALL { 4 } else { 2 }).next_power_of_two();
        assert!(size <= 1 << 31, "a shard of over 2^30 groups");
        let (mut buckets, mask) = (zeros(size), size - 1);
        let (mut number, stride) = (0, self.width + 2);
        for wave in self.entries.chunks(32 * stride) {
            let mut hashes = [0; 32];
            for (entry, known) in wave.chunks_exact(stride).zip(&mut hashes) {
                let key = &entry[..self.width];
                *known = by_width!(key, hash(key));
                prefetch(&buckets, *known as usize & mask);
            }
            for &hash in &hashes[..wave.len() / stride] {
                let mut at = hash as usize & mask;
                while buckets[at] != 0 {
                    at = (at + 1) & mask;
                }
                number += 1;
                buckets[at] = fingerprint(hash, mask) | number;
            }
        }
        buckets
    }

    /// Makes room in an empty hashed directory for up to this many groups, within reason.
    pub(super) fn reserve(&mut self, groups: usize) {
        let groups = groups.min(MOST_RESERVED);
        if groups > FEW {
            self.buckets = self.new_buckets(groups).into();
            self.entries.reserve(groups * self.stride());
        }
    }

    /// Gives back what [`reserve`](Self::reserve) took in vain. The buckets return at the first lookup.
    pub(super) fn shrink(&mut self) {
        self.entries.shrink_to_fit();
        self.buckets.take();
    }

    /// Makes an empty directory direct, with this many slots.
    pub(super) fn make_direct(&mut self, slots: usize) {
        self.is_direct = true;
        self.entries = zeros(2 * slots);
    }

    /// Counts the groups of a directory that was filled through [`slot_mut`](Self::slot_mut).
    pub(super) fn recount(&mut self) {
        self.groups = self.slots_mut().filter(|slot| slot[0] != 0).count();
    }

    /// Turns direct if the keys are dense.
    #[cold]
    pub(super) fn try_direct(&mut self) -> bool {
        let entries = self.entries.as_chunks::<3>().0;
        let last = entries.iter().map(|entry| self.position(entry)).max();
        let Some(last) = last.filter(|&last| last < DIRECT_SLOTS_PER_GROUP * self.groups) else {
            return false;
        };
        let entries = std::mem::take(&mut self.entries);
        self.buckets.take();
        self.make_direct(last + 1);
        self.entries.reserve(FIRST_WORDS.saturating_sub(self.entries.len()));
        for &[key, tag, at] in entries.as_chunks().0 {
            *self.slot_mut(self.position(&[key])) = [tag, at];
        }
        true
    }

    /// Grows a direct directory, or turns it hashed if that would leave it sparse. Tells whether it
    /// is still direct.
    #[inline(never)]
    fn extend_to(&mut self, position: usize) -> bool {
        if position <= MOST_SLOTS_PER_GROUP * self.groups {
            self.entries.resize(2 * (position + 1), 0);
            return true;
        }
        let mut hashed = Self::new(self.width, self.shard as usize, self.bits);
        for number in 0..self.len() {
            let mut buffer = [0];
            let (key, slot) = self.entry(number, &mut buffer);
            if slot[0] != 0 {
                let number = hashed.claim_hashed(key);
                *hashed.slot_mut(number) = *slot;
            }
        }
        *self = hashed;
        false
    }

    pub(super) fn clear(&mut self) {
        self.is_direct = self.width == 0;
        self.entries.clear();
        self.buckets.take();
        self.groups = 0;
    }
}

/// The bits of a hash that a bucket has room for beside an entry number.
#[inline(always)]
fn fingerprint(hash: u64, mask: usize) -> u32 {
    (hash >> 20) as u32 & !(mask as u32)
}
