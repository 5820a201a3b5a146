//! Random Datalog programs, and a reference evaluator that says what they mean.
//!
//! Nothing here depends on the engine. The build script writes the programs as `datalog!`
//! invocations, and the `random` package compiles them and hands them to [`check`].
//! `docs/testing.md` says how to choose other programs and inputs.

mod batch;
mod check;
mod difference;
mod history;
mod inputs;
mod program;
mod proof;
mod reference;
mod subject;
mod table;
#[cfg(test)]
mod tests;
mod trial;

pub use check::check;
pub use program::{Row, Value, symbol};
pub use proof::{Node, Reason};
pub use subject::{Entry, Rows, Subject};

include!(concat!(env!("OUT_DIR"), "/export.rs"));
