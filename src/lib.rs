//! Datalog compiled to native Rust.

pub use datalog_macros::datalog;
pub use datalog_runtime::{
    Error, ErrorKind, IntoRow, Iter, Options, Relation, Report, Row, RuleReport, StratumReport,
    Symbol,
};

#[doc(hidden)]
pub use datalog_runtime::private as __private;
