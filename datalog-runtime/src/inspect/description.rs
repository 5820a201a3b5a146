//! What the compiler tells queries, proofs and traces about a program.

use std::ops::Range;

use super::Value;

/// What the [`Schema`](crate::schema::Schema) leaves out because a run does not need it.
#[derive(Debug)]
pub struct Description {
    /// For each relation, the codec of each column.
    pub columns: &'static [&'static [usize]],
    /// The relations that have nothing but facts and input rows, in order.
    pub given: &'static [usize],
    /// The queries and goals.
    pub queries: &'static [QueryInfo],
    /// Whether the program has the option `explain`.
    pub explains: bool,
    /// If so, the derived relations and projections that a proof can mention, in order.
    pub provable: &'static [Provable],
    /// One for each [`View`](super::View).
    pub views: [&'static str; 4],
}

/// A query or a goal.
#[derive(Debug)]
pub struct QueryInfo {
    /// As written.
    pub text: &'static str,
    /// Whether it is a goal, which has no method.
    pub is_goal: bool,
    /// The names of the answer's columns.
    pub free: &'static [&'static str],
    /// The ways to answer it, best first. The last reuses nothing.
    pub routes: &'static [Route],
}

/// One way to answer a query.
#[derive(Debug)]
pub struct Route {
    /// The relation that takes the bound values.
    pub seed: usize,
    /// The relation that gets the free ones.
    pub answers: usize,
    /// All the relations that it alone uses.
    pub relations: Range<usize>,
    /// The results of a run that must be up to date for it to be taken.
    pub reuses: &'static [usize],
}

/// How the rows of one derived relation are explained.
#[derive(Debug)]
pub struct Provable {
    /// That relation; for a projection, the same as `goals`.
    pub relation: usize,
    /// The relation that takes the rows to explain.
    pub goals: usize,
    /// Whether every row has a derivation from rows that still hold.
    pub is_plain: bool,
    /// One for each of its rules.
    pub derivations: &'static [Derivation],
}

/// How the rows that one rule derives are explained.
#[derive(Debug)]
pub struct Derivation {
    /// The rule as written.
    pub text: &'static str,
    /// `file:line:column`
    pub location: &'static str,
    /// What the rule is to a proof.
    pub role: Role,
    /// Each way in which the rule derives a goal.
    pub instances: Bindings,
    /// The instance's column for each column of the head.
    pub head: &'static [usize],
    /// In written order.
    pub premises: &'static [Premise],
    /// Each literal, after the bindings that reach it from a goal.
    pub checks: &'static [(Bindings, Template)],
}

/// What a rule is to a proof.
#[derive(Debug, PartialEq, Eq)]
pub enum Role {
    /// One of the program's own.
    Rule,
    /// It only copies facts or input rows.
    Given,
    /// It only finds the rows that match an atom with wildcards, one of which takes its place.
    Projection,
}

/// A relation, and the names of the variables that its first columns hold.
#[derive(Debug)]
pub struct Bindings(pub usize, pub &'static [&'static str]);

/// One literal of a rule's instance.
#[derive(Debug)]
pub enum Premise {
    /// A relation, and the instance's column for each of its own.
    Fact(usize, &'static [usize]),
    /// A negated atom.
    Absent(Template),
    /// A comparison, a pattern or Rust code.
    Constraint(Template),
    /// An aggregate.
    Aggregate(Template),
}

/// Pieces of text, and the column whose value goes between each two.
#[derive(Debug)]
pub struct Template(pub &'static [&'static str], pub &'static [usize]);

impl Description {
    pub(super) fn provable(&self, relation: usize) -> Option<&'static Provable> {
        let position = self.provable.binary_search_by_key(&relation, |it| it.relation);
        Some(&self.provable[position.ok()?])
    }
}

impl Provable {
    pub(super) fn is_projection(&self) -> bool {
        self.relation == self.goals
    }
}

impl Bindings {
    pub(super) fn substitution(&self, values: Vec<Value>) -> Vec<(&'static str, Value)> {
        self.1.iter().copied().zip(values).collect()
    }
}

impl Template {
    pub(super) fn fill(&self, values: &[Value]) -> String {
        let holes = self.1.iter().zip(&self.0[1..]);
        holes.fold(self.0[0].to_owned(), |text, (&hole, next)| {
            text + &values[hole].to_string() + next
        })
    }
}
