//! The union of the sets under many keys: the innermost two loops of most recursive rules.

use super::Table;
use super::directory::route;
use super::heap::SHORT;
use crate::set::Union;

/// The keys that are looked up before their values are added.
const BATCH: usize = 128;
/// The loop below overlaps cache misses by itself, so prefetching pays only in tables of this many
/// rows, far beyond [`Table::exceeds_cache`], and for more keys than `FEW_KEYS`.
const PREFETCHED_ROWS: usize = 1 << 19;
const FEW_KEYS: usize = 4;

impl Table {
    /// Adds to `union` the set under each of these one-word keys, and counts the steps that it took.
    ///
    /// Short sets are first copied end to end, each with one fixed-size move. No branch then depends
    /// on a set's length, so the processor overlaps the cache misses of many keys.
    pub(crate) fn add_images(
        &self,
        keys: &[u32],
        union: &mut Union,
        buffer: &mut Vec<u32>,
    ) -> usize {
        let needed = keys.len().clamp(BATCH / 8, BATCH) * SHORT;
        if buffer.len() < needed {
            buffer.resize(needed, 0);
        }
        let (mut steps, prefetches) =
            (keys.len(), self.rows >= PREFETCHED_ROWS && keys.len() > FEW_KEYS);
        for batch in keys.chunks(BATCH) {
            if prefetches {
                self.prefetch(batch);
            }
            let mut end = 0;
            for &key in batch {
                let Some(shard) = self.shards.get(route(&[key], self.bits)) else {
                    continue;
                };
                let Some(slot) = shard.directory.find(&[key]) else {
                    continue;
                };
                let target = buffer[end..].first_chunk_mut().expect("room for a whole batch");
                if let Some(length) = shard.heap.copy_short(slot, target) {
                    end += length;
                } else {
                    let set = shard.heap.get(slot);
                    union.add(set);
                    steps += set.weight();
                }
            }
            union.add_values(&buffer[..end]);
            steps += end;
        }
        steps
    }
}
