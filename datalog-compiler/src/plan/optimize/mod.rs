//! Rewrites that give the joins better rules to work on.
//!
//! | Pass | Afterwards |
//! |---|---|
//! | `keys` | a computed value or a record's field that links two atoms can be looked up both ways |
//! | `flows` | each recursive relation keeps as sets the column that its stratum passes along |
//! | `pack` | columns that travel together are one dense number |
//! | `cut` | long recursive bodies are short ones, which move whole sets |
//!
//! The passes add helper relations. The engine brings a recursion's helpers up to date at the start
//! of each round, so a rewritten rule derives in every round just what the written one would.

mod cut;
mod flows;
mod graph;
mod helpers;
mod keys;
mod pack;
mod packer;

use super::storage::Storage;
use crate::program::Program;
use crate::rewrite::Entries;
use helpers::Optimizer;

/// Rewrites a prepared program, and tells how to store each of its relations.
pub(super) fn optimize(program: &mut Program, entries: &Entries) -> Vec<Storage> {
    let mut optimizer = Optimizer::new(program, entries);
    keys::tabulate(&mut optimizer);
    for flow in flows::choose_set_columns(&mut optimizer) {
        pack::pack(&mut optimizer, flow);
    }
    cut::cut(&mut optimizer);
    optimizer.storage
}
