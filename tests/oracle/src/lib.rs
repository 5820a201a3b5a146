//! Random Datalog programs, and a reference evaluator that says what they mean.
//!
//! Nothing here depends on the engine. The build script writes the programs as `datalog!`
//! invocations, and the `random` package compiles them and hands them to [`check`].
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `ORACLE_SEEDS` | which programs to compile | `0..200` |
//! | `ORACLE_FORMS` | `all` compiles each program under every option, not just one | |
//! | `ORACLE_INPUTS` | the seed of their inputs; changing it needs no rebuild | `0` |

mod check;
mod history;
mod inputs;
mod program;
mod proof;
mod reference;
mod table;

pub use check::{Entry, Rows, Subject, check};
pub use program::{Row, Value, symbol};
pub use proof::{Node, Reason};

include!(concat!(env!("OUT_DIR"), "/export.rs"));
#[cfg(test)]
mod tests;
