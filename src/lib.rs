//! Datalog compiled to native Rust.

pub use datalog_macros::datalog;
#[cfg(feature = "cli")]
pub use datalog_runtime::main;
pub use datalog_runtime::{
    Error, ErrorKind, Field, IntoRow, Iter, Lattice, Options, Record, Relation, Report, Row,
    RuleReport, StratumReport, Symbol,
};
#[cfg(feature = "io")]
pub use datalog_runtime::{FileError, ReadFacts, Warning, WriteFacts};

#[doc(hidden)]
pub use datalog_runtime::private as __private;
