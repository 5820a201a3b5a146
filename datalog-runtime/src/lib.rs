//! The runtime behind `datalog!`. Depend on `datalog-rules` instead of this crate.

pub mod value;
