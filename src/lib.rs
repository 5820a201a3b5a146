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

pub use datalog_runtime::inspect::Inspect;

/// Proofs, traces, the answers to goals, and views of a program.
pub mod inspect {
    pub use datalog_runtime::inspect::{
        Answers, Explanation, Fact, Failure, Node, Proof, Reason, Trace, Value, View, WhyNot,
    };
}

#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../docs/files.md")]
mod files {}

#[cfg(doctest)]
#[doc = include_str!("../docs/queries.md")]
mod queries {}

#[cfg(doctest)]
#[doc = include_str!("../docs/explanations.md")]
mod explanations {}

#[doc(hidden)]
pub use datalog_runtime::private as __private;

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
mod language {}

#[cfg(doctest)]
#[doc = include_str!("../docs/errors.md")]
mod errors {}

#[cfg(doctest)]
#[doc = include_str!("../docs/migrating.md")]
mod migrating {}
