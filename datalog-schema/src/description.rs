//! What queries, proofs and traces need to know.

use std::ops::Range;

use crate::Encode;

encodable! {
    /// What the [`Schema`](crate::Schema) leaves out because a run does not need it.
    pub struct Description {
        /// For each relation, the codec of each column.
        pub columns: Vec<Vec<usize>>,
        /// The relations that have nothing but facts and input rows, in order.
        pub given: Vec<usize>,
        /// The queries and goals.
        pub queries: Vec<QueryInfo>,
        /// Whether the program has the option `explain`.
        pub explains: bool,
        /// If so, the derived relations and projections that a proof can mention, in order.
        pub provable: Vec<Provable>,
        /// The dependency graph, the rule/goal graph, the rewritten rules and the plans.
        pub views: Vec<String>,
    }

    /// A query or a goal.
    pub struct QueryInfo {
        /// As written.
        pub text: String,
        /// Whether it is a goal, which has no method.
        pub is_goal: bool,
        /// The names of the answer's columns.
        pub free: Vec<String>,
        /// The ways to answer it, best first. The last reuses nothing.
        pub routes: Vec<Route>,
    }

    /// One way to answer a query.
    pub struct Route {
        /// The relation that takes the bound values.
        pub seed: usize,
        /// The relation that gets the free ones.
        pub answers: usize,
        /// All the relations that it alone uses.
        pub relations: Range<usize>,
        /// The results of a run that must be up to date for it to be taken.
        pub reuses: Vec<usize>,
    }

    /// How the rows of one derived relation are explained.
    pub struct Provable {
        /// That relation; for a projection, the same as `goals`.
        pub relation: usize,
        /// The relation that takes the rows to explain.
        pub goals: usize,
        /// Whether every row has a derivation from rows that still hold.
        pub is_plain: bool,
        /// One for each of its rules.
        pub derivations: Vec<Derivation>,
    }

    /// How the rows that one rule derives are explained.
    pub struct Derivation {
        /// The rule as written.
        pub text: String,
        /// `file:line:column`
        pub location: String,
        /// What the rule is to a proof.
        pub role: Role,
        /// Each way in which the rule derives a goal.
        pub instances: Bindings,
        /// The instance's column for each column of the head.
        pub head: Vec<usize>,
        /// In written order.
        pub premises: Vec<Premise>,
        /// Each literal, after the bindings that reach it from a goal.
        pub checks: Vec<(Bindings, Template)>,
    }

    /// What a rule is to a proof.
    #[derive(Copy)]
    pub enum Role {
        /// One of the program's own.
        Rule,
        /// It only copies facts or input rows.
        Given,
        /// It only finds the rows that match an atom with wildcards, one of which takes its place.
        Projection,
    }

    /// A relation whose first columns are a rule's named variables.
    pub struct Bindings {
        /// That relation.
        pub relation: usize,
        /// The variables.
        pub names: Vec<String>,
    }

    /// Text with holes for the values of variables.
    pub struct Template {
        /// One more than there are holes.
        pub texts: Vec<String>,
        /// For each hole, a position among the variables that the template was made for.
        pub holes: Vec<usize>,
    }
}

/// One literal of a rule's instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Premise {
    /// A relation, and the instance's column for each of its own.
    Fact(usize, Vec<usize>),
    /// A negated atom.
    Absent(Template),
    /// A comparison, a pattern or Rust code.
    Constraint(Template),
    /// An aggregate.
    Aggregate(Template),
}

impl Encode for Premise {
    fn write(&self, text: &mut String) {
        match self {
            Self::Fact(relation, columns) => (0_u32, (*relation, columns.clone())).write(text),
            Self::Absent(template) => (1_u32, template.clone()).write(text),
            Self::Constraint(template) => (2_u32, template.clone()).write(text),
            Self::Aggregate(template) => (3_u32, template.clone()).write(text),
        }
    }

    fn read(text: &mut &str) -> Option<Self> {
        match u32::read(text)? {
            0 => Some(Self::Fact(usize::read(text)?, Vec::read(text)?)),
            1 => Template::read(text).map(Self::Absent),
            2 => Template::read(text).map(Self::Constraint),
            3 => Template::read(text).map(Self::Aggregate),
            _ => None,
        }
    }
}

impl Description {
    /// How a relation's rows are explained, unless they are only given.
    pub fn provable(&self, relation: usize) -> Option<&Provable> {
        let position = self.provable.binary_search_by_key(&relation, |provable| provable.relation);
        Some(&self.provable[position.ok()?])
    }
}

impl Provable {
    /// Whether it stands for an atom with wildcards rather than for a relation.
    pub fn is_projection(&self) -> bool {
        self.relation == self.goals
    }
}

impl Bindings {
    /// Each variable with its value in a row.
    pub fn substitution<V>(&self, values: Vec<V>) -> Vec<(&str, V)> {
        self.names.iter().map(String::as_str).zip(values).collect()
    }
}

impl Template {
    /// The text, with the variables' values in its holes.
    pub fn fill(&self, values: &[impl ToString]) -> String {
        let holes = self.holes.iter().zip(&self.texts[1..]);
        holes.fold(self.texts[0].clone(), |text, (&hole, next)| {
            text + &values[hole].to_string() + next
        })
    }
}
