//! Seeded random inputs.

use fastrand::Rng;

/// `count` rows, less their duplicates, in no order. Ascent takes its inputs to be sets.
pub fn rows<T: Ord>(seed: u64, count: usize, mut row: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    let rng = &mut Rng::with_seed(seed);
    let mut rows: Vec<_> = (0..count).map(|_| row(rng)).collect();
    rows.sort_unstable();
    rows.dedup();
    rng.shuffle(&mut rows);
    rows
}

/// A random graph.
pub fn pairs(seed: u64, count: usize, nodes: u32) -> Vec<(u32, u32)> {
    rows(seed, count, |rng| (rng.u32(..nodes), rng.u32(..nodes)))
}

/// A random graph whose edges stay within runs of `cluster` nodes.
pub fn local_pairs(seed: u64, count: usize, nodes: u32, cluster: u32) -> Vec<(u32, u32)> {
    rows(seed, count, |rng| {
        let from = rng.u32(..nodes);
        (from, from - from % cluster + rng.u32(..cluster))
    })
}

/// A one-to-one map that leaves no two neighbours close.
pub fn scatter(id: u32) -> u32 {
    id.wrapping_mul(0x9e37_79b1)
}
