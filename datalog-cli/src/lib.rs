//! The `datalog` command, and the interpreter behind it.
//!
//! This library serves the command and the project's tests. Its API is internal, and may change in
//! any release.
//!
//! ```
//! use datalog_cli::{Interpreter, Options, Settings};
//!
//! let text = "
//!     .decl edge, path(from: number, to: number)
//!     .input edge
//!     .output path
//!     path(x, y) :- edge(x, y).
//!     path(x, z) :- path(x, y), edge(y, z).
//! ";
//! let mut closure = Interpreter::compile(text, &Settings::default()).unwrap();
//! closure.insert("edge", &["1", "2"]);
//! closure.insert("edge", &["2", "3"]);
//! closure.run(&Options::new()).unwrap();
//! assert_eq!(closure.rows("path").len(), 3);
//! ```

mod arguments;
mod command;
mod interpret;
mod load;
mod repl;
mod report;

pub use command::main;
pub use datalog_compiler::Settings;
pub use datalog_runtime::Options;
pub use interpret::Interpreter;
