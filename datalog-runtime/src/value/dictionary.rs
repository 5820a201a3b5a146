//! Numbering values in order of first appearance, from any number of threads.

use std::cell::Cell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::quality::FixedState;
use hashbrown::HashTable;

/// With this many locks, two threads seldom want the same one.
const STRIPES: usize = 16;
/// What a value costs besides itself: its entry in a hash table that is part empty, and an allocation.
const OVERHEAD: usize = 40;

thread_local! {
    static GROWTH: Cell<usize> = const { Cell::new(0) };
}

/// About how many bytes this thread has added to dictionaries since it last asked.
pub(crate) fn take_growth() -> usize {
    GROWTH.take()
}

/// What [`take_growth`] would return.
#[inline]
pub(crate) fn growth() -> usize {
    GROWTH.get()
}

/// Counts the contents of a value that is being added. What it hashes is the best guess at them.
pub(super) fn count_contents<T: Hash + ?Sized>(value: &T) {
    struct Counter;
    impl Hasher for Counter {
        fn write(&mut self, bytes: &[u8]) {
            GROWTH.set(GROWTH.get().wrapping_add(bytes.len()));
        }

        fn finish(&self) -> u64 {
            0
        }
    }
    value.hash(&mut Counter);
}

/// A hash that is the same in every run.
pub(crate) fn hash_of<T: Hash + ?Sized>(value: &T) -> u64 {
    FixedState::default().hash_one(value)
}

/// An append-only numbering of values. Reading a value takes no lock.
pub(crate) struct Dictionary<T> {
    values: boxcar::Vec<T>,
    /// Each entry is a number beside the low half of its hash, so growing rehashes no value.
    stripes: [Mutex<HashTable<(u32, u32)>>; STRIPES],
}

impl<T> Default for Dictionary<T> {
    fn default() -> Self {
        Self { values: boxcar::Vec::new(), stripes: Default::default() }
    }
}

impl<T> Dictionary<T> {
    /// The value with this number.
    pub(crate) fn get(&self, number: u32) -> &T {
        &self.values[number as usize]
    }

    /// Whether any value has this number.
    pub(crate) fn has(&self, number: u32) -> bool {
        self.values.get(number as usize).is_some()
    }

    /// The number of the value that has this hash and passes `is_it`.
    pub(crate) fn find(&self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<u32> {
        self.search(&self.stripe(hash), hash as u32, is_it)
    }

    /// Like [`find`](Self::find), adding what `make` returns if there is none.
    pub(crate) fn intern(
        &self,
        hash: u64,
        is_it: impl Fn(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> u32 {
        let mut stripe = self.stripe(hash);
        let short = hash as u32;
        self.search(&stripe, short, is_it).unwrap_or_else(|| {
            let number = self.values.push(make());
            GROWTH.set(GROWTH.get().wrapping_add(size_of::<T>() + OVERHEAD));
            assert!(number < 1 << 31, "over 2^31 distinct values of one type");
            let entry = (number as u32, short);
            stripe.insert_unique(widen(short), entry, |entry| widen(entry.1));
            entry.0
        })
    }

    fn search(
        &self,
        stripe: &HashTable<(u32, u32)>,
        short: u32,
        is_it: impl Fn(&T) -> bool,
    ) -> Option<u32> {
        let matches = |entry: &(u32, u32)| entry.1 == short && is_it(self.get(entry.0));
        stripe.find(widen(short), matches).map(|entry| entry.0)
    }

    fn stripe(&self, hash: u64) -> MutexGuard<'_, HashTable<(u32, u32)>> {
        // A panic in a user's `Eq` or `Clone` comes before any change, so the table is still sound.
        let stripe = &self.stripes[(hash >> 32) as usize % STRIPES];
        stripe.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The table reads both ends of a 64-bit hash.
fn widen(short: u32) -> u64 {
    u64::from(short) << 32 | u64::from(short)
}
