//! Bringing groups into cache shortly before they are needed.
//!
//! A lookup in a large table misses the cache up to three times, one miss after the other: for the
//! bucket, the entry and the set. Asking for each of those for many keys at once makes the misses
//! of different keys overlap, which is many times faster than waiting for each.

use super::directory::route;
use super::{Scan, Shard, Table};
use crate::set::View;

/// A table with fewer groups than this stays in cache by itself.
const CACHED_GROUPS: usize = 1 << 14;
/// A large table has at least this many shards, which share the cache.
const FEWEST_SHARDS: usize = 16;
/// Looking ahead passes over a set longer than this: its own lookups overlap well enough.
const LONGEST_LOOKAHEAD: usize = 16;
/// The keys that go through each stage together.
const WAVE: usize = 64;

/// Asks for the cache line of `items[at]` without waiting for it. Any position is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    let address = items.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch changes nothing that the program can see and never faults, and every
    // x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Zeros that are really written. A fresh page that is read before it is written is mapped twice,
/// and the second time interrupts every other thread.
pub(crate) fn zeros<T: Clone + Default>(length: usize) -> Vec<T> {
    let mut zeros = std::hint::black_box(Vec::with_capacity(length));
    zeros.resize(length, T::default());
    zeros
}

/// Prefetches the groups of keys that stand every `stride` words, in the shards that `shard_of` gives.
#[inline(always)]
fn prefetch_groups<'a>(
    keys: &[u32],
    stride: usize,
    width: usize,
    shard_of: impl Fn(&[u32]) -> &'a Shard,
) {
    for wave in keys.chunks(WAVE * stride) {
        let mut probes = [None; WAVE];
        for (probe, key) in probes.iter_mut().zip(wave.chunks_exact(stride)) {
            let key = &key[..width];
            *probe = by_width!(key, {
                let shard = shard_of(key);
                Some((shard, shard.directory.start_probe(key)))
            });
        }
        for (shard, probe) in probes.iter_mut().map_while(Option::as_mut) {
            *probe = shard.directory.follow_probe(*probe);
        }
        for (shard, probe) in probes.into_iter().map_while(|probe| probe) {
            shard
                .directory
                .probed_slot(probe)
                .into_iter()
                .for_each(|slot| shard.heap.prefetch(slot));
        }
    }
}

impl Shard {
    /// Prefetches the groups of keys that stand every `stride` words.
    pub(super) fn prefetch(&self, keys: &[u32], stride: usize) {
        if self.directory.groups() >= CACHED_GROUPS / FEWEST_SHARDS {
            prefetch_groups(keys, stride, self.shape.key, |_| self);
        }
    }
}

impl Table {
    /// Whether it is too large for the cache, so that prefetching pays.
    pub(crate) fn exceeds_cache(&self) -> bool {
        self.rows >= CACHED_GROUPS && self.groups() >= CACHED_GROUPS
    }

    /// Prefetches the groups of keys that lie end to end. The table has a key, and a row.
    pub(crate) fn prefetch(&self, keys: &[u32]) {
        prefetch_groups(keys, self.shape.key, self.shape.key, |key| {
            &self.shards[route(key, self.bits)]
        });
    }

    /// Prefetches the groups whose keys are the given columns of the rows that `scan` is about to yield.
    pub(crate) fn prefetch_for(
        &self,
        mut scan: Scan<'_>,
        columns: &[usize],
        buffer: &mut Vec<u32>,
    ) {
        buffer.clear();
        while let Some((key, set)) = scan.next_group() {
            let values = match set.view() {
                _ if !columns.contains(&key.len()) => &[0],
                View::Array(values) if values.len() <= LONGEST_LOOKAHEAD => values,
                _ => continue,
            };
            for value in values {
                buffer.extend(columns.iter().map(|&column| key.get(column).unwrap_or(value)));
            }
        }
        self.prefetch(buffer);
    }
}
