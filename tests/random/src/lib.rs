//! Presents the engine to the oracle, which knows only rows of integers.

mod interpreted;
mod outcomes;

pub use interpreted::interpret;
pub use outcomes::{has_ended, nodes, options};
