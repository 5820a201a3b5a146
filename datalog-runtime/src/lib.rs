//! The runtime behind `datalog!`. Depend on `datalog-rules` instead of this crate.
//!
//! From the bottom up: `set` has the kernels, `table` groups rows under keys, `store` and `relation`
//! are what users fill and read, and `engine` drives the generated joins to a fixpoint.

/// Evaluates an expression with a key's length known to the optimiser, if that length is small.
macro_rules! by_width {
    ($key:ident, $body:expr) => {
        match $key.len() {
            1 => $body,
            2 => $body,
            3 => $body,
            4 => $body,
            _ => $body,
        }
    };
}

#[cfg(feature = "cli")]
mod cli;
mod engine;
mod error;
mod fault;
pub mod inspect;
#[cfg(feature = "io")]
mod io;
mod ops;
mod options;
pub mod private;
mod program;
mod query;
mod relation;
mod report;
mod set;
mod store;
mod table;
mod threads;
mod value;

use datalog_schema as schema;

#[cfg(feature = "cli")]
pub use cli::main;
pub use error::{Error, ErrorKind};
#[cfg(feature = "io")]
pub use io::{FileError, ReadFacts, Warning, WriteFacts};
pub use ops::Lattice;
pub use options::Options;
pub use relation::{IntoRow, Iter, Relation, Row};
pub use report::{Report, RuleReport, StratumReport};
pub use value::{Field, Record, Symbol};
