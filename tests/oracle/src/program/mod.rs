//! Programs as data: their syntax, a random one for each seed, and their text.
//!
//! The build script compiles this folder too, so it depends on nothing else in the crate.

mod generate;
mod print;
mod scramble;
mod syntax;

pub use generate::generate;
pub use print::{FORMS, clause};
pub use syntax::*;
