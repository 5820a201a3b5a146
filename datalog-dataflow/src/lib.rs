//! The engine behind `#[datalog(engine = "dataflow")]`. Depend on `datalog-rules`, with its feature
//! `dataflow`, instead of this crate.
//!
//! The compiler hands over a [`Graph`] of operators, which is data, and a few generated functions for
//! terms and Rust code. From the bottom up:
//!
//! | Module | Job |
//! |---|---|
//! | `rows` | Sorting, merging, searching and reshaping rows of any width. |
//! | `code`, `watch`, `memory` | Calling the generated functions, and stopping a run. |
//! | `cells` | The keys of a join on a range. |
//! | `operators` | The graph as a Differential dataflow. |
//! | `workers` | The threads that hold the dataflow from run to run. |
//! | `fields` | Moving changes between the struct's relations and the workers. |
//! | `cluster` | One run across several processes. |
//! | `engine` | What the struct calls. |

mod cells;
mod cluster;
mod code;
mod engine;
mod fields;
mod memory;
mod operators;
mod rows;
mod watch;
mod workers;

pub use code::{Compiled, Probe, Results, Unspelt, Values};
pub use datalog_schema::dataflow::Graph;
pub use engine::engine;
