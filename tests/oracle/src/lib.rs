//! Random Datalog programs, and a reference evaluator that says what they mean.
//!
//! Nothing here depends on the engine. The build script writes the programs as `datalog!`
//! invocations, and the `random` package compiles them and hands them to [`check`]. Many more go
//! through the interpreter, by [`check_interpreted`].
//! `docs/testing.md` says how to choose other programs and inputs.

mod batch;
mod case;
mod check;
mod choice;
mod difference;
mod history;
mod inputs;
mod policy;
mod program;
mod proof;
mod reference;
mod shrink;
mod subject;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod trial;
#[cfg(test)]
mod wide_tests;

pub use batch::check_job;
pub use case::BALLAST;
pub use check::{check, check_dataflow};
pub use program::{Constructor, FORMS, Form, Program, Row, Type, Value, pack, symbol};
pub use proof::{Node, Reason};
pub use subject::{Entry, Interpret, Plans, Rows, Subject};
pub use sweep::{Depth, check_interpreted};

include!(concat!(env!("OUT_DIR"), "/export.rs"));
