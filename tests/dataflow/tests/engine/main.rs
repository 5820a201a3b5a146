//! The dataflow engine within one process.

mod failures;
mod language;
mod updates;
