//! A table that several threads add to at once.

use std::sync::Mutex;

use super::directory::route;
use super::{Shape, Shard, Table};
use crate::set::{Bitmap, Set, View};
use crate::threads::{into_inner, lock};

/// A writer takes a shard's lock once for about this many words.
const BATCH: usize = 4096;
/// Marks a batched group as a bitmap.
const IS_BITMAP: u32 = 1 << 31;

/// A table with a lock on each shard.
pub(crate) struct SharedTable {
    shape: Shape,
    bits: u32,
    shards: Vec<Mutex<Shard>>,
}

impl SharedTable {
    pub(crate) fn new(mut table: Table, threads: usize) -> Self {
        table.reshard((8 * threads).next_power_of_two().ilog2().min(10));
        Self {
            shape: table.shape,
            bits: table.bits,
            shards: table.shards.into_iter().map(Mutex::new).collect(),
        }
    }

    /// With `has_new_keys`, no two groups that are written have the same key, nor has the table any.
    pub(crate) fn writer(&self, has_new_keys: bool) -> Writer<'_> {
        let batches = self.shards.iter().map(|_| Batch::default()).collect();
        Writer {
            table: self,
            batches,
            add: if has_new_keys {
                Shard::push
            } else {
                Shard::add
            },
        }
    }

    pub(crate) fn into_table(self) -> Table {
        let shards = self.shards.into_iter().map(into_inner).collect();
        let mut table = Table {
            shape: self.shape,
            bits: self.bits,
            shards,
            rows: 0,
        };
        table.recount();
        table
    }
}

/// One thread's way into a [`SharedTable`]. Its methods count the rows that turned out to be new.
pub(crate) struct Writer<'a> {
    table: &'a SharedTable,
    batches: Vec<Batch>,
    add: Add,
}

type Add = fn(&mut Shard, &[u32], Set<'_>) -> usize;

/// Groups waiting for one shard: each a key, a length, and then values or a first block number.
#[derive(Default)]
struct Batch {
    words: Vec<u32>,
    blocks: Vec<u64>,
}

impl Writer<'_> {
    #[inline]
    pub(crate) fn add(&mut self, key: &[u32], set: Set<'_>) -> usize {
        let number = route(key, self.table.bits);
        let (shard, batch) = (&self.table.shards[number], &mut self.batches[number]);
        if set.weight() > BATCH / 16 {
            return (self.add)(&mut lock(shard), key, set);
        }
        let (key, length) = (key.iter().copied(), set.weight() as u32);
        match set.view() {
            View::Array(&[value]) => batch.words.extend(key.chain([1, value])),
            View::Bitmap(bitmap) => {
                batch
                    .words
                    .extend(key.chain([length | IS_BITMAP, bitmap.first as u32]));
                batch.blocks.extend_from_slice(bitmap.blocks);
            }
            _ => {
                batch.words.extend(key.chain([length]));
                set.append_to(&mut batch.words);
            }
        }
        match (batch.words.len() + 2 * batch.blocks.len()) / BATCH {
            0 => 0,
            // While another thread has the shard, there is better to do than wait.
            1..4 => shard
                .try_lock()
                .map_or(0, |mut shard| batch.drain_into(&mut shard, self.add)),
            _ => batch.drain_into(&mut lock(shard), self.add),
        }
    }

    /// Writes out all that waits.
    pub(crate) fn flush(&mut self) -> usize {
        let mut added = 0;
        for may_wait in [false, true] {
            for (batch, shard) in self.batches.iter_mut().zip(&self.table.shards) {
                if batch.words.is_empty() {
                } else if may_wait {
                    added += batch.drain_into(&mut lock(shard), self.add);
                } else if let Ok(mut shard) = shard.try_lock() {
                    added += batch.drain_into(&mut shard, self.add);
                }
            }
        }
        added
    }
}

impl Batch {
    fn drain_into(&mut self, shard: &mut Shard, add: Add) -> usize {
        let (mut words, mut blocks) = (&self.words[..], &self.blocks[..]);
        let mut added = 0;
        while let Some((key, [length, rest @ ..])) = words.split_at_checked(shard.shape.key) {
            let size = (length & !IS_BITMAP) as usize;
            let set = if length & IS_BITMAP == 0 {
                words = &rest[size..];
                Set::array(&rest[..size])
            } else {
                let bitmap = Bitmap {
                    first: rest[0] as usize,
                    blocks: &blocks[..size],
                };
                (words, blocks) = (&rest[1..], &blocks[size..]);
                Set::bitmap(bitmap)
            };
            added += add(shard, key, set);
        }
        self.words.clear();
        self.blocks.clear();
        added
    }
}
