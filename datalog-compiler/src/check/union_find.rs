//! Sets of slots that have one type.

/// The type of one variable, term or column, while it is being inferred.
pub type Slot = usize;

/// Disjoint sets of slots. A slot that was never united is alone in its set.
#[derive(Default)]
pub struct UnionFind {
    /// Each slot's parent, and for a root the size of its set.
    nodes: Vec<(Slot, usize)>,
}

impl UnionFind {
    pub fn find(&self, mut slot: Slot) -> Slot {
        while let Some(&(parent, _)) = self.nodes.get(slot)
            && parent != slot
        {
            slot = parent;
        }
        slot
    }

    /// Returns the root of the joint set.
    pub fn unite(&mut self, a: Slot, b: Slot) -> Slot {
        let (a, b) = (self.find(a), self.find(b));
        self.nodes.extend((self.nodes.len()..=a.max(b)).map(|slot| (slot, 1)));
        let (root, child) = if self.nodes[a].1 < self.nodes[b].1 { (b, a) } else { (a, b) };
        if root != child {
            self.nodes[child].0 = root;
            self.nodes[root].1 += self.nodes[child].1;
        }
        root
    }
}
