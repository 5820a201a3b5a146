//! Turning one body into steps: run whatever is ready, bind one more variable, and repeat.
//!
//! `planner` and `pending` hold the state, and each of the next files adds one kind of move to it.

mod access;
mod compute;
mod guard;
mod hints;
mod order;
mod pending;
mod planner;
mod propose;
mod range;
mod refine;
mod scan;
mod solve;

pub(super) use planner::{Context, Strategy};
pub(super) use solve::variant;
