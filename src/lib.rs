//! Datalog compiled to native Rust.

pub use datalog_macros::datalog;
pub use datalog_runtime::{
    Error, ErrorKind, Field, IntoRow, Iter, Lattice, Options, Record, Relation, Report, Row,
    RuleReport, StratumReport, Symbol,
};

#[doc(hidden)]
pub use datalog_runtime::private as __private;
