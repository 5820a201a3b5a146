//! Filling one shard from rows that fit in cache, by a counting sort on their keys.

use super::Shard;
use super::heap::SHORT;
use crate::set::{Buffer, Set, Union, sort_distinct};

/// Up to this many values are always sorted by comparison.
const FEW_VALUES: usize = 32;
/// Setting bits sorts faster while there are fewer bits than this for each value to pass over.
const BITS_PER_VALUE: usize = 256;
/// From this value on, the bitmap that sorts would be too large (8 MiB).
const BITMAP_END: u32 = 1 << 26;

/// Working memory, which a thread keeps from shard to shard.
#[derive(Default)]
pub(super) struct FillScratch {
    /// The flat rows to fill a shard with.
    pub(super) rows: Vec<u32>,
    /// For each row, the entry of its key.
    entries: Vec<u32>,
    /// The rows without their keys, in order of entry, and where those of each entry end.
    words: Vec<u32>,
    ends: Vec<u32>,
    union: Union,
    buffer: Buffer,
}

/// Turns counts into the positions where their runs start.
pub(super) fn accumulate<T: Copy + Default + std::ops::AddAssign>(counts: &mut [T]) {
    let mut total = T::default();
    for count in counts {
        total += std::mem::replace(count, total);
    }
}

impl Shard {
    /// Fills an empty shard. The widths repeat its shape, so that callers can make them constants.
    #[inline(always)]
    pub(super) fn fill(&mut self, scratch: &mut FillScratch, key: usize, rest: usize) {
        let FillScratch { rows, entries, words, ends, .. } = scratch;
        let (directory, rows) = (&mut self.directory, rows.chunks_exact(key + rest));
        entries.clear();
        if key <= 1 {
            entries.extend(rows.clone().map(|row| directory.position(&row[..key]) as u32));
        }
        let slots = entries.iter().copied().max().map_or(0, |last| last as usize + 1);
        let is_direct = (1..=2 * rows.len()).contains(&slots);
        if is_direct {
            directory.make_direct(slots);
        } else {
            directory.reserve(rows.len());
            entries.clear();
            entries.extend(rows.clone().map(|row| directory.claim_hashed(&row[..key]) as u32));
        }

        ends.clear();
        ends.resize(directory.len(), 0);
        entries.iter().for_each(|&entry| ends[entry as usize] += 1);
        accumulate(ends);
        words.resize(rows.len() * rest, 0);
        for (row, &entry) in rows.zip(&*entries) {
            let end = &mut ends[entry as usize];
            words[*end as usize * rest..][..rest].copy_from_slice(&row[key..]);
            *end += 1;
        }
        self.store_groups(scratch);
        if is_direct {
            self.directory.recount();
        } else if key > 1 || !self.directory.try_direct() {
            self.directory.shrink();
        }
    }

    /// Gives each entry its run of the sorted words.
    fn store_groups(&mut self, scratch: &mut FillScratch) {
        let FillScratch { words, ends, union, buffer, .. } = scratch;
        let (words, rest, mut start) = (&mut words[..], self.shape.rest, 0);
        self.heap.reserve(words.len() + SHORT);
        // Telling single values from short sets pays only if the processor can guess which comes.
        let expects_singles = words.len() <= ends.len() + ends.len() / 8;
        for (slot, &end) in self.directory.slots_mut().zip(&*ends) {
            let place = start * rest..end as usize * rest;
            start = end as usize;
            self.rows += match words[place.start..].first_chunk() {
                _ if expects_singles && place.len() == 1 => {
                    self.heap.store(slot, Set::one(&words[place.start]))
                }
                Some(short) if rest == 1 && place.len() <= SHORT => {
                    self.heap.store_short(slot, short, place.len())
                }
                _ if place.is_empty() => 0,
                _ if rest > 1 => self.heap.append(slot, &words[place]) / rest,
                _ if place.len() > FEW_VALUES && is_compact(&words[place.clone()]) => {
                    union.add_values(&words[place]);
                    self.heap.store(slot, union.take(buffer))
                }
                _ => self.heap.store(slot, Set::array(sort_distinct(&mut words[place]))),
            };
        }
        self.heap.shrink();
    }
}

/// Whether setting bits sorts these values faster than comparing them.
fn is_compact(values: &[u32]) -> bool {
    let (low, high) =
        values.iter().fold((u32::MAX, 0), |(low, high), &value| (low.min(value), high.max(value)));
    high < BITMAP_END && ((high - low) as usize) < BITS_PER_VALUE * values.len()
}
