//! Dense stand-ins for scattered words.
//!
//! Where rules only compare a column's values for equality, any one-to-one map of them gives the
//! same result. Numbering them in order of appearance turns hashed lookups into indexing, and
//! sparse arrays into bitmaps.

use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use super::Store;
use crate::table::{prefetch, zeros};

/// How far ahead of its lookups [`Renumbering::assign`] fetches.
const AHEAD: usize = 16;
/// Tables of fewer words than this stay in cache, however they are numbered.
const FEWEST_WORDS: usize = 512;
/// The share of the words that must be small for all to count as dense. A few outliers, such as -1
/// for "none", leave the rest as dense as they were.
const TYPICAL_PERCENT: usize = 90;
/// A word is small if it is at most this many times the number of words: tables then index by it.
const MOST_SPARSITY: usize = 4;

/// A growing one-to-one map, shared by all columns that rules join with each other.
#[derive(Default)]
pub(crate) struct Renumbering(RwLock<Numbers>);

#[derive(Default)]
struct Numbers {
    /// Open-addressed and at most half full: a word beside its number plus one, or two zeros.
    buckets: Vec<[u32; 2]>,
    words: Vec<u32>,
}

impl Numbers {
    #[inline]
    fn home(&self, word: u32) -> usize {
        let product = u64::from(word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (product ^ product >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        ((mixed * self.buckets.len() as u64) >> 32) as usize
    }

    /// The bucket that has `word`, or the empty one where it belongs.
    #[inline]
    fn search(&self, word: u32) -> usize {
        let mut at = self.home(word);
        while self.buckets[at][0] != word && self.buckets[at][1] != 0 {
            at = (at + 1) & (self.buckets.len() - 1);
        }
        at
    }

    /// Makes room for this many more words. Buckets keep their order, so this is one pass.
    fn reserve(&mut self, more: usize) {
        let size = (2 * (self.words.len() + more)).next_power_of_two();
        if size > self.buckets.len() {
            for bucket in std::mem::replace(&mut self.buckets, zeros(size)) {
                if bucket[1] != 0 {
                    let at = self.search(bucket[0]);
                    self.buckets[at] = bucket;
                }
            }
        }
    }
}

impl Renumbering {
    /// Whether renumbering pays for these columns.
    pub(crate) fn is_worthwhile(columns: &[(&Store, usize)]) -> bool {
        let count: usize = columns.iter().map(|(store, _)| store.given()).sum();
        if count < FEWEST_WORDS {
            return false;
        }
        let mut sample = Vec::new();
        columns.iter().for_each(|&(store, column)| store.sample(column, &mut sample));
        sample.sort_unstable();
        sample[sample.len() * TYPICAL_PERCENT / 100] as usize > MOST_SPARSITY * count
    }

    fn read(&self) -> RwLockReadGuard<'_, Numbers> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces every `stride`th word by its number, assigning those that are new.
    pub(crate) fn assign(&self, words: &mut [u32], stride: usize) {
        let numbers = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        numbers.reserve(words.len().div_ceil(stride));
        for at in (0..words.len()).step_by(stride) {
            if let Some(&later) = words.get(at + AHEAD * stride) {
                prefetch(&numbers.buckets, numbers.home(later));
            }
            let position = numbers.search(words[at]);
            if numbers.buckets[position][1] == 0 {
                numbers.words.push(words[at]);
                numbers.buckets[position] = [words[at], numbers.words.len() as u32];
            }
            words[at] = numbers.buckets[position][1] - 1;
        }
    }

    /// A word's number, if it has one.
    pub(crate) fn find(&self, word: u32) -> Option<u32> {
        let numbers = self.read();
        let bucket = (!numbers.buckets.is_empty()).then(|| numbers.buckets[numbers.search(word)]);
        bucket?[1].checked_sub(1)
    }

    /// Replaces each number by its word.
    pub(crate) fn restore(&self, numbers: &mut [u32]) {
        let words = &self.read().words;
        numbers.iter_mut().for_each(|number| *number = words[*number as usize]);
    }
}
