//! What the oracle needs of a compiled program.

use std::process::ExitCode;

use crate::program::{RelationId, Row, Value};
use crate::proof::Node;

/// A compiled program.
pub trait Subject {
    /// The field of an input or an output.
    fn relation(&mut self, id: RelationId) -> Box<dyn Rows + '_>;
    /// Runs it on this many threads, and tells whether it ended within `max_facts`.
    fn run(&mut self, threads: usize, max_facts: Option<u64>) -> Result<bool, String>;
    /// Calls the batch entry of its type.
    fn main(&self) -> ExitCode;
    /// Clones it.
    fn duplicate(&self) -> Box<dyn Subject>;
    /// Calls its query.
    fn ask(&mut self, bound: &[Value]) -> Result<Vec<Row>, String>;
    /// Proves a row of an input or an output, unless it does not hold.
    fn explain(&mut self, id: RelationId, row: &[Value]) -> Result<Option<Vec<Node>>, String>;
}

/// A relation of a compiled program.
#[allow(missing_docs)]
pub trait Rows {
    fn insert(&mut self, row: &[Value]);
    fn extend(&mut self, rows: &[Row]);
    fn remove(&mut self, row: &[Value]);
    fn clear(&mut self);
    /// Puts a clone of the relation in its place.
    fn replace(&mut self);
    /// Puts a relation of another program in its place, with the same rows.
    fn transplant(&mut self);
    fn contains(&self, row: &[Value]) -> bool;
    fn count(&self) -> usize;
    fn all(&self) -> Vec<Row>;
}

/// One form of a program, by its position in the list of forms, and how to make an instance.
pub type Entry = (usize, fn() -> Box<dyn Subject>);
