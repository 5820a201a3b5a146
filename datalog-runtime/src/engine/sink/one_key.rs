//! The sink while one key's fixpoint is computed in it; see `per_key`.

use super::Sink;
use crate::set::{Set, Union, leap};

/// The values of that key: a variable in small.
#[derive(Default)]
pub(in crate::engine) struct KeyVariable {
    /// All that were found so far.
    seen: Union,
    /// Those being joined, and those still to be.
    pub(in crate::engine) recent: Vec<u32>,
    pub(in crate::engine) to_add: Vec<u32>,
}

impl KeyVariable {
    pub(super) fn bytes(&self) -> usize {
        self.seen.bytes() + size_of_val(&self.to_add[..])
    }
}

impl Sink<'_> {
    /// Starts a key's fixpoint from values that are not yet known.
    pub(in crate::engine) fn begin_key(&mut self, key: &[u32], seeds: Set<'_>) {
        self.has_one_key = true;
        self.scratch.key.clear();
        self.scratch.key.extend_from_slice(key);
        self.scratch.values.seen.add(seeds);
        seeds.append_to(&mut self.scratch.values.to_add);
    }

    /// Keeps those of the gathered values that are new to the key.
    #[inline]
    pub(super) fn flush_to_key(&mut self) {
        let (values, known) = (&mut self.scratch.values, self.outlet.known);
        let before = values.to_add.len();
        self.scratch.gathered.take_unseen(&mut values.seen, &mut values.to_add);
        if !known.is_empty() {
            let known = known.get(&self.scratch.key);
            values.to_add.extract_if(before.., |value| known.contains(*value)).for_each(drop);
        }
        self.outlet.uncounted += values.to_add.len() - before;
    }

    /// Ends a key's fixpoint: passes on all that it saw, but for `unfinished`.
    pub(in crate::engine) fn finish_key(&mut self, unfinished: &[u32]) {
        let (key, [all, new]) = (&self.scratch.key, &mut self.scratch.buffers);
        let without = [self.outlet.known.get(key), Set::array(unfinished)];
        self.outlet.target.add(key, leap(&[self.scratch.values.seen.take(all)], &without, new));
    }
}
