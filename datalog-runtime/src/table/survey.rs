//! What a table takes in memory, and a copy of it that does not depend on its history.

use super::{Shard, Table};

impl Shard {
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.directory.bytes() + self.heap.bytes()
    }
}

impl Table {
    /// About how much memory it uses.
    pub(crate) fn bytes(&self) -> usize {
        self.shards.iter().map(Shard::bytes).sum()
    }

    /// A copy of a table of sets, in which the order of a scan follows from the rows alone. In any
    /// other table it also depends on which thread brought which key first.
    pub(crate) fn ordered(&self) -> Self {
        let (width, mut scan) = (self.shape.key, self.scan());
        let (mut keys, mut groups) = (Vec::new(), Vec::new());
        while let Some((key, set)) = scan.next_group() {
            groups.push((keys.len(), set));
            keys.extend_from_slice(key);
        }
        groups.sort_unstable_by_key(|&(start, _)| &keys[start..start + width]);
        let mut ordered = Self::new(self.shape);
        for (start, set) in groups {
            ordered.add(&keys[start..start + width], set);
        }
        ordered
    }
}
