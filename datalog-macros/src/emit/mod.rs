//! From a plan to Rust.

mod fold;
mod literal;
mod operator;
mod term;
mod types;
