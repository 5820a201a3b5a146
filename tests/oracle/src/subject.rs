//! What the oracle needs of a program, compiled or interpreted.

use std::process::ExitCode;

use crate::program::{Program, RelationId, Row, Value};
use crate::proof::Node;

/// An instance of a program.
pub trait Subject {
    /// The field of an input or an output.
    fn relation(&mut self, id: RelationId) -> Box<dyn Rows + '_>;
    /// Runs it on this many threads, and tells whether it ended within `max_facts`.
    fn run(&mut self, threads: usize, max_facts: Option<u64>, plans: Plans)
    -> Result<bool, String>;
    /// Clones it.
    fn duplicate(&self) -> Box<dyn Subject>;
    /// Calls its query.
    fn ask(&mut self, bound: &[Value]) -> Result<Vec<Row>, String>;
    /// Proves a row of an input or an output, unless it does not hold.
    fn explain(&mut self, id: RelationId, row: &[Value]) -> Result<Option<Vec<Node>>, String>;
}

/// How a run chooses among the plans of a rule. On small inputs, one that is left to itself takes
/// only the first.
#[derive(Clone, Copy, Debug)]
pub enum Plans {
    /// As for a user.
    Best,
    /// It tries all of them in every round.
    Retried,
    /// It takes the one at this place, and in each round the next.
    Forced(usize),
}

/// A relation of an instance.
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

/// One form of a program, as the macro compiled it.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its position in the list of forms.
    pub form: usize,
    /// Makes an instance.
    pub new: fn() -> Box<dyn Subject>,
    /// Its batch entry.
    pub main: fn() -> ExitCode,
}

/// Makes an instance of a program from the options of `#[datalog(…)]` and the text after the struct, or says why
/// the program is refused.
pub type Interpret<'a> = &'a dyn Fn(&Program, &str, &str) -> Result<Box<dyn Subject>, String>;
