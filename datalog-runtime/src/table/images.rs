//! The union of the sets under many keys: the innermost two loops of most recursive rules.

use super::Table;
use super::directory::route;
use super::heap::SHORT;
use crate::set::Union;

/// The keys that are looked up before their values are added.
const BATCH: usize = 128;

impl Table {
    /// Adds to `union` the set under each of these one-word keys, and counts the steps that it took.
    ///
    /// Short sets are first copied end to end, each with one fixed-size move. No branch then depends
    /// on a set's length, so the processor overlaps the cache misses of many keys.
    pub(crate) fn add_images(&self, keys: &[u32], union: &mut Union, room: &mut Vec<u32>) -> usize {
        let needed = keys.len().clamp(BATCH / 8, BATCH) * SHORT;
        if room.len() < needed {
            room.resize(needed, 0);
        }
        let (mut steps, is_cold) = (keys.len(), self.rows >= 1 << 19 && keys.len() > 4);
        for batch in keys.chunks(BATCH) {
            if is_cold {
                self.warm(batch);
            }
            let mut end = 0;
            for &key in batch {
                let Some(shard) = self.shards.get(route(&[key], self.bits)) else {
                    continue;
                };
                let Some(slot) = shard.directory.find(&[key]) else {
                    continue;
                };
                let target = room[end..].first_chunk_mut().expect("room for a whole batch");
                if let Some(length) = shard.heap.copy_short(slot, target) {
                    end += length;
                } else {
                    let set = shard.heap.get(slot);
                    union.add(set);
                    steps += set.weight();
                }
            }
            union.add_values(&room[..end]);
            steps += end;
        }
        steps
    }
}
