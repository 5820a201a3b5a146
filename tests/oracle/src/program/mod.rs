//! Programs as data: their syntax, a random one for each seed, and their text.
//!
//! The build script compiles this folder too, so it depends on nothing else in the crate.

mod components;
mod for_dataflow;
mod form;
mod generate;
mod print;
mod record;
mod scramble;
mod syntax;
mod walk;
mod without_rust;

pub use form::{FORMS, Form};
pub use generate::{FIRST_WIDE_SEED, generate};
pub use print::clause;
pub use record::{Constructor, Family, pack, unpack};
pub use syntax::*;
