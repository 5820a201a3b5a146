//! What the language and the generated struct promise, each promise by a small example.

/// Asserts that a relation holds exactly these rows.
macro_rules! assert_rows {
    ($relation:expr, [$($row:expr),* $(,)?]) => {{
        let relation = &$relation;
        $(assert!(relation.contains($row), "no {} in {relation:?}", stringify!($row));)*
        let expected: &[&str] = &[$(stringify!($row)),*];
        assert_eq!(relation.len(), expected.len(), "{relation:?} is not {expected:?}");
    }};
}

#[macro_use]
mod busy;
#[macro_use]
mod run;

mod aggregates;
mod arithmetic;
mod cases;
mod columns;
mod functors;
mod limits;
mod manners;
mod merge;
mod records;
mod relation;
mod rerun;
mod rust;
mod semi_naive;
mod with_datafrog;

/// Options for a run on this many threads.
fn threads(count: usize) -> datalog::Options {
    datalog::Options::new().threads(count)
}
