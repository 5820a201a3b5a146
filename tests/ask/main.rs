//! Queries, proofs, traces and views.

mod leaves;
mod proofs;
mod queries;
mod traces;
mod views;

use datalog::inspect::Trace;

/// Each round's facts on one line, without quotation marks.
fn rounds(trace: &Trace) -> Vec<String> {
    let line = |facts: &[_]| facts.iter().map(ToString::to_string).collect::<Vec<_>>();
    trace.rounds().map(|facts| line(facts).join(" ").replace('"', "")).collect()
}
