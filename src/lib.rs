//! Datalog compiled to native Rust.

pub use datalog_macros::datalog;
