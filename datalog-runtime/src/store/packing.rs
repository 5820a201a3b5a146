//! Dense numbers for the values of several columns at once.

use std::sync::Mutex;

use crate::set::Set;
use crate::table::{Shape, Table};
use crate::threads::lock;

/// A growing one-to-one map from tuples of words to their numbers, which count from 0.
pub(crate) struct Packing {
    width: usize,
    numbers: Mutex<Table>,
    /// The tuples, end to end. Reading them takes no lock.
    words: boxcar::Vec<u32>,
}

impl Packing {
    /// For tuples of this many words.
    pub(crate) fn new(width: usize) -> Self {
        Self {
            width,
            numbers: Mutex::new(Table::new(Shape::set(width + 1))),
            words: boxcar::Vec::new(),
        }
    }

    /// A tuple's number, which is assigned now if it has none yet.
    pub(crate) fn assign(&self, tuple: &[u32]) -> u32 {
        let mut numbers = lock(&self.numbers);
        numbers.get(tuple).first().unwrap_or_else(|| {
            let number = u32::try_from(numbers.len()).expect("fewer than 2^32 tuples");
            tuple.iter().for_each(|&word| _ = self.words.push(word));
            numbers.add(tuple, Set::one(&number));
            number
        })
    }

    /// A tuple's number, if it has one.
    pub(crate) fn find(&self, tuple: &[u32]) -> Option<u32> {
        lock(&self.numbers).get(tuple).first()
    }

    /// One word of the tuple that has a number.
    #[inline]
    pub(crate) fn word(&self, number: u32, position: usize) -> u32 {
        self.words[number as usize * self.width + position]
    }
}
