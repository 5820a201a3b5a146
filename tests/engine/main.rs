//! Which rows the engine keeps, in what order it works, and when it stops.

#[macro_use]
#[path = "../behaviour/run.rs"]
mod run;

mod choice;
mod classes;
mod counters;
mod memory;
mod pools;
mod subsumption;

/// Options for a run on this many threads.
fn threads(count: usize) -> datalog::Options {
    datalog::Options::new().threads(count)
}
