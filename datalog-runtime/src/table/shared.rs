//! A table that several threads add to at once.

use std::sync::Mutex;

use super::directory::route;
use super::{Batch, MOST_BITS, Shape, Shard, Table};
use crate::set::Set;
use crate::threads::{into_inner, lock};

/// A writer takes a shard's lock once for this many groups.
const BATCH: usize = 256;
/// With this many groups held back, a writer waits for the lock.
const MOST_HELD: usize = 4 * BATCH;
/// With this many shards for each, two threads seldom want the same one.
const SHARDS_PER_THREAD: usize = 8;

/// A table with a lock on each shard.
pub(crate) struct SharedTable {
    shape: Shape,
    bits: u32,
    shards: Vec<Mutex<Shard>>,
}

impl SharedTable {
    pub(crate) fn new(mut table: Table, threads: usize) -> Self {
        table.reshard((SHARDS_PER_THREAD * threads).next_power_of_two().ilog2().min(MOST_BITS));
        Self {
            shape: table.shape,
            bits: table.bits,
            shards: table.shards.into_iter().map(Mutex::new).collect(),
        }
    }

    /// With `has_new_keys`, no two groups that are written have the same key, nor has the table any.
    pub(crate) fn writer<'a>(
        &'a self,
        has_new_keys: bool,
        batches: &'a mut Vec<Batch>,
    ) -> Writer<'a> {
        batches.resize_with(self.shards.len(), Batch::default);
        Writer { table: self, batches, has_new_keys }
    }

    pub(crate) fn into_table(self) -> Table {
        let shards = self.shards.into_iter().map(into_inner).collect();
        let mut table = Table { shape: self.shape, bits: self.bits, shards, rows: 0 };
        table.recount();
        table
    }
}

/// One thread's way into a [`SharedTable`]. Its methods count the rows that turned out to be new.
pub(crate) struct Writer<'a> {
    table: &'a SharedTable,
    /// One for each shard.
    batches: &'a mut [Batch],
    has_new_keys: bool,
}

impl Writer<'_> {
    #[inline]
    pub(crate) fn add(&mut self, key: &[u32], set: Set<'_>) -> usize {
        let number = route(key, self.table.bits);
        if set.weight() > Batch::HEAVIEST {
            let mut shard = lock(&self.table.shards[number]);
            return if self.has_new_keys { shard.push(key, set) } else { shard.add(key, set) };
        }
        self.batches[number].push(key, set);
        match self.batches[number].len() {
            // While another thread has the shard, there is better to do than wait.
            length if length % BATCH == 0 => self.write(number, length > MOST_HELD),
            _ => 0,
        }
    }

    /// The memory of the whole table.
    pub(crate) fn bytes(&self) -> usize {
        self.table.shards.iter().map(|shard| lock(shard).bytes()).sum()
    }

    /// Writes out all that waits.
    pub(crate) fn flush(&mut self) -> usize {
        let mut pass = |may_wait| {
            (0..self.batches.len()).map(|shard| self.write(shard, may_wait)).sum::<usize>()
        };
        pass(false) + pass(true)
    }

    fn write(&mut self, number: usize, may_wait: bool) -> usize {
        let (shard, batch) = (&self.table.shards[number], &mut self.batches[number]);
        let guard = match batch.len() {
            0 => None,
            _ if may_wait => Some(lock(shard)),
            _ => shard.try_lock().ok(),
        };
        let Some(mut shard) = guard else { return 0 };
        let before = shard.rows;
        if self.has_new_keys {
            batch.drain(shard.shape, |key, set| _ = shard.push(key, set));
        } else {
            shard.prefetch(&batch.keys, shard.shape.key);
            batch.drain(shard.shape, |key, set| _ = shard.add(key, set));
        }
        shard.rows - before
    }
}
