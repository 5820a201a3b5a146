//! Seeing what a program does: its structure, its rounds, its goals, and why a row holds.

mod goals;
mod graph;
mod proof;
mod prove;
mod reader;
mod render;
mod trace;
mod value;
mod why_not;

use std::fmt;

pub use goals::Answers;
pub use proof::{Node, Proof, Reason};
pub use trace::Trace;
pub use value::{Fact, Value};
pub use why_not::{Failure, WhyNot};

pub use reader::{Debugged, Reader};

use crate::engine::{Parts, Session};
use crate::program::Program;
use crate::schema::{Description, Schema};
use crate::{Error, Options};

/// What every generated struct can tell about itself.
pub trait Inspect: Program {
    #[doc(hidden)]
    fn description() -> &'static Description;

    /// One for each codec.
    #[doc(hidden)]
    fn readers<'a>(&self) -> Vec<Reader<'a>>
    where
        Self: 'a;

    /// One view of the program, as the compiler made it.
    fn show(view: View) -> &'static str {
        &Self::description().views[view as usize]
    }

    /// Calls `task`, and records the new facts of each round of every run and query in it.
    ///
    /// What is already up to date is not derived again, and so leaves no trace.
    fn trace<R>(&mut self, task: impl FnOnce(&mut Self) -> R) -> (R, Trace) {
        /// Stops the recording after a panic too.
        struct Recording<'a, P: Program>(&'a mut P);
        impl<P: Program> Drop for Recording<'_, P> {
            fn drop(&mut self) {
                self.0.with_parts(|parts| parts.engine.stop_recording());
            }
        }
        self.with_parts(|parts| parts.engine.start_recording());
        let (inspector, recording) = (Inspector::of(self), Recording(self));
        let result = task(recording.0);
        (result, recording.0.with_parts(|parts| inspector.trace(parts.engine)))
    }

    /// The answers to each goal `?- body.`, in written order. Like a query, it needs no run.
    ///
    /// # Errors
    /// If a rule overflows, divides by zero or fails to convert a value.
    fn goals(&mut self) -> Result<Vec<Answers>, Error> {
        let inspector = Inspector::of(self);
        self.with_parts(|parts| inspector.goals(parts, &Options::new()))
    }
}

/// What [`Inspect::show`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// Which relation is derived from which, as Graphviz DOT. Strata are boxed, and the edges of
    /// negations and aggregates are marked.
    Dependencies,
    /// The rule/goal graph of each query, as Graphviz DOT.
    Goals,
    /// The rules that are evaluated, after rewriting.
    Rules,
    /// The loops of each rule's joins.
    Plans,
}

/// Why a row holds, or why it does not.
#[derive(Clone, Debug)]
pub enum Explanation {
    /// It holds.
    Proof(Proof),
    /// It does not.
    WhyNot(WhyNot),
}

impl Explanation {
    /// The proof, if the row holds.
    pub fn proof(&self) -> Option<&Proof> {
        match self {
            Self::Proof(proof) => Some(proof),
            Self::WhyNot(_) => None,
        }
    }

    /// What fails, if the row does not hold.
    pub fn why_not(&self) -> Option<&WhyNot> {
        match self {
            Self::Proof(_) => None,
            Self::WhyNot(why_not) => Some(why_not),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proof(proof) => proof.fmt(f),
            Self::WhyNot(why_not) => why_not.fmt(f),
        }
    }
}

/// Explains the row of `relation` that has these words.
pub fn explain<P: Inspect>(
    program: &mut P,
    relation: usize,
    row: &[u32],
) -> Result<Explanation, Error> {
    let inspector = Inspector::of(program);
    program.with_parts(|parts| inspector.explain(parts, &Options::new(), relation, row))
}

/// Turns a program's words into values.
#[doc(hidden)]
pub struct Inspector<'a> {
    pub(crate) schema: &'static Schema,
    pub(crate) description: &'static Description,
    readers: Vec<Reader<'a>>,
}

impl<'a> Inspector<'a> {
    pub(crate) fn of<P: Inspect + 'a>(program: &mut P) -> Self {
        let schema = program.with_parts(|parts| parts.engine.schema());
        Self::new(schema, P::description(), program.readers())
    }

    /// There is a reader for each codec.
    pub fn new(
        schema: &'static Schema,
        description: &'static Description,
        readers: Vec<Reader<'a>>,
    ) -> Self {
        Self { schema, description, readers }
    }

    /// Explains the row of `relation` that has these words.
    pub fn explain(
        &self,
        parts: Parts,
        options: &Options,
        relation: usize,
        row: &[u32],
    ) -> Result<Explanation, Error> {
        let session = &mut Session::open_for_questions(parts, options);
        session.evaluate(&[relation])?;
        if !session.holds(relation, row) {
            let why_not = self.why_not(session, relation, row)?;
            // A plain relation keeps all that is derived, though an input `eqrel` does not list it.
            let is_plain = self.description.provable(relation).is_some_and(|rules| rules.is_plain);
            let is_derived = why_not.failures().iter().any(|failure| failure.literal().is_none());
            if !(is_plain && is_derived) {
                return Ok(Explanation::WhyNot(why_not));
            }
        }
        Ok(Explanation::Proof(self.prove(session, relation, row)?))
    }

    /// The reader of each of a relation's columns.
    pub fn columns(&self, relation: usize) -> impl ExactSizeIterator<Item = &Reader<'a>> {
        self.description.columns[relation].iter().map(|&codec| &self.readers[codec])
    }

    /// The values of a row of `relation`.
    pub fn values(&self, relation: usize, row: &[u32]) -> Vec<Value> {
        self.columns(relation).zip(row).map(|(reader, &word)| reader.value(word)).collect()
    }

    fn fact(&self, relation: usize, row: &[u32]) -> Fact {
        Fact { relation: &self.schema.relations[relation].name, values: self.values(relation, row) }
    }
}
