//! Dense stand-ins for scattered words.
//!
//! Where rules only compare a column's values for equality, any one-to-one map of them gives the
//! same result. Numbering them in order of appearance turns hashed lookups into indexing, and
//! sparse arrays into bitmaps.

use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use hashbrown::HashTable;

/// A growing one-to-one map, shared by all columns that rules join with each other.
#[derive(Default)]
pub(crate) struct Renumbering(RwLock<Numbers>);

#[derive(Default)]
struct Numbers {
    /// A word beside its number.
    by_word: HashTable<(u32, u32)>,
    words: Vec<u32>,
}

fn hash(word: u32) -> u64 {
    let product = u64::from(word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 32
}

impl Renumbering {
    /// Whether renumbering pays for `count` words, of which these are a sample.
    pub(crate) fn is_worthwhile(sample: &mut [u32], count: usize) -> bool {
        if count < 512 || sample.is_empty() {
            return false;
        }
        // A few outliers, such as -1 for "none", leave the rest as dense as they were.
        sample.sort_unstable();
        sample[sample.len() * 9 / 10] as usize > 4 * count
    }

    fn read(&self) -> RwLockReadGuard<'_, Numbers> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces each word by its number, assigning those that are new.
    pub(crate) fn assign<'a>(&self, words: impl Iterator<Item = &'a mut u32>) {
        let numbers = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        for word in words {
            let entry = numbers
                .by_word
                .entry(hash(*word), |it| it.0 == *word, |it| hash(it.0));
            let known = entry.or_insert_with(|| {
                numbers.words.push(*word);
                (*word, numbers.words.len() as u32 - 1)
            });
            *word = known.get().1;
        }
    }

    /// A word's number, if it has one.
    pub(crate) fn find(&self, word: u32) -> Option<u32> {
        self.read()
            .by_word
            .find(hash(word), |it| it.0 == word)
            .map(|it| it.1)
    }

    /// Replaces each number by its word.
    pub(crate) fn restore(&self, numbers: &mut [u32]) {
        let words = &self.read().words;
        numbers
            .iter_mut()
            .for_each(|number| *number = words[*number as usize]);
    }
}
