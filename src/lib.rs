//! Datalog compiled to native Rust.
//!
//! [`datalog!`] checks rules at compile time, and turns them into a struct with a [`Relation`] for
//! each input and output. Fill the inputs, call `run`, and read the outputs.
//!
//! ```
//! datalog::datalog! {
//!     struct Closure;
//!     .decl edge, path(from: u32, to: u32)
//!     .input edge
//!     .output path
//!     path(x, y) :- edge(x, y).
//!     path(x, z) :- path(x, y), edge(y, z).
//! }
//!
//! let mut closure = Closure::default();
//! closure.edge.extend([(1, 2), (2, 3)]);
//! closure.run()?;
//! assert_eq!(closure.path.to_sorted_vec(), [(1, 2), (1, 3), (2, 3)]);
//! # Ok::<(), datalog::Error>(())
//! ```
//!
//! | Default feature | Gives |
//! |---|---|
//! | `parallel` | Threads, for evaluating and for reading |
//! | `io` | `ReadFacts` and `WriteFacts`, for fact files |
//! | `cli` | `main`, which makes a program a command |
//!
//! The feature `sqlite`, which is off by default, adds `IO=sqlite`.
//!
//! The manual is the `docs` folder of this package, starting at `language.md`.

/// The language is Soufflé's, with Rust's types and expressions added. The input is a unit struct,
/// and then declarations and rules in any order. The struct gets:
///
/// - a public [`Relation`] for each `.input`, `.output` and `.printsize`;
/// - [`Default`], which gives empty relations;
/// - `run(&mut self)` and `run_with(&mut self, &`[`Options`]`)`, which bring the outputs up to date
///   with the inputs and return a [`Report`] or an [`Error`];
/// - a method for each `.query`;
/// - [`Inspect`], and with the `io` feature `ReadFacts` and `WriteFacts`.
///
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

#[cfg(feature = "dataflow")]
#[doc(hidden)]
pub use datalog_dataflow as __dataflow;
#[doc(hidden)]
pub use datalog_runtime::private as __private;

/// The manual's examples run as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/language.md")]
    mod language {}
    #[doc = include_str!("../docs/errors.md")]
    mod errors {}
    #[doc = include_str!("../docs/queries.md")]
    mod queries {}
    #[doc = include_str!("../docs/explanations.md")]
    mod explanations {}
    #[cfg(feature = "cli")]
    #[doc = include_str!("../docs/files.md")]
    mod files {}
    #[cfg(feature = "dataflow")]
    #[doc = include_str!("../docs/dataflow.md")]
    mod dataflow {}
    #[doc = include_str!("../docs/migrating.md")]
    mod migrating {}
}
