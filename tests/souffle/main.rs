//! The parts of the language that come from Soufflé and from textbooks.

#[macro_use]
#[path = "../behaviour/run.rs"]
mod run;

mod choosing;
mod components;
mod files;
mod functors;
mod inlining;
mod large;
mod lattices;
mod patterns;
mod qualifiers;
mod records;
mod scoping;
mod syntax;
mod textbook;
mod words;

use datalog::{Relation, Row, Symbol};

/// The sorted values of a relation with one column.
fn values<T: Ord>(relation: &Relation<(T,)>) -> Vec<T>
where
    (T,): Row,
{
    relation.to_sorted_vec().into_iter().map(|row| row.0).collect()
}

/// The sorted texts of a relation with one column of symbols.
fn texts(relation: &Relation<(Symbol,)>) -> Vec<String> {
    values(relation).iter().map(ToString::to_string).collect()
}
