//! The classes of an `eqrel`.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::set::Set;
use crate::table::Table;

/// Union-find that moves the smaller class at once, so that every member points straight at its
/// representative and moves at most log n times.
#[derive(Default)]
pub(in crate::engine) struct Classes {
    /// The other members of each representative that has any.
    members: HashMap<u32, Vec<u32>, FixedState>,
    /// How many pairs are equivalent: the sum of the classes' squared sizes.
    pub(super) pairs: u64,
}

impl Classes {
    /// Puts two values in one class, and notes in `moved` each member that has a new representative.
    pub(super) fn unite(&mut self, left: u32, right: u32, stable: &mut Table, moved: &mut Table) {
        let mut roots = [left, right].map(|member| {
            stable.get_one(member).first().unwrap_or_else(|| {
                stable.add(&[member], Set::one(&member));
                moved.add(&[member], Set::one(&member));
                self.pairs += 1;
                member
            })
        });
        roots.sort_by_key(|root| self.members.get(root).map_or(0, Vec::len));
        let [small, large] = roots;
        if small != large {
            let mut movers = self.members.remove(&small).unwrap_or_default();
            movers.push(small);
            for &member in &movers {
                stable.replace(&[member], large);
                moved.replace(&[member], large);
            }
            let others = self.members.entry(large).or_default();
            self.pairs += 2 * movers.len() as u64 * (others.len() as u64 + 1);
            others.append(&mut movers);
        }
    }
}
