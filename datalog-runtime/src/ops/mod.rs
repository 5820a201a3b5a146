//! What generated code computes with: arithmetic, the built-in functors and aggregates.
//!
//! Every result is the same in debug and release builds, and none depends on the order in which
//! rows are met.

mod counter;
mod fold;
mod functors;
mod lattice;
mod numeric;
mod patterns;
mod range;
#[cfg(test)]
mod tests;
mod text;
mod typed;

pub use crate::fault::Fault;
pub(crate) use counter::counting;
pub use fold::{Mean, Sum, Unsorted, collected, keep, reducing};
pub use functors::Functors;
pub use lattice::Lattice;
pub use numeric::{Integer, Numeric, Wrapping, convert, float_order, partial_order};
pub use range::range;
pub use text::{float_text, parse_float, parse_integer};
pub use typed::{symbol, text, typed};
