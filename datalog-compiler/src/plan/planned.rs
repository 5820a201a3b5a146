//! What planning yields.

pub use datalog_schema::Schedule;

use super::catalog::Catalog;
use super::step::Variant;
use super::storage::Storage;
use crate::program::{Column, Program, RelationId};
use crate::rewrite::{Entries, Field};

/// A program, and all decisions about how to evaluate it.
pub struct Plan {
    /// As the planner rewrote it. Its helpers come after all other relations.
    pub program: Program,
    pub fields: Vec<Field>,
    pub entries: Entries,
    /// For each relation.
    pub storage: Vec<Storage>,
    pub catalog: Catalog,
    /// For each relation, its facts as flat rows of constants in the order of its first index.
    pub facts: Vec<Vec<usize>>,
    pub strata: Vec<Stratum>,
}

/// Relations that are derived together.
pub struct Stratum {
    pub relations: Vec<RelationId>,
    /// The lower relations in which it is monotone, and those in which it is not.
    pub monotone_inputs: Vec<RelationId>,
    pub nonmonotone_inputs: Vec<RelationId>,
    /// Those of its helpers come first, each helper's together and after those that it reads.
    pub rules: Vec<PlannedRule>,
    pub resumable: bool,
    pub carries_key: bool,
    pub schedule: Schedule,
}

/// A rule that is no fact.
pub struct PlannedRule {
    /// A position in [`Program::rules`].
    pub rule: usize,
    /// Those that scan the same atom stand together, the most promising first.
    pub variants: Vec<Variant>,
}

impl Plan {
    /// A relation's columns as users see them: none packed, and no filler for a relation without any.
    pub fn declared_columns(&self, relation: RelationId) -> &[Column] {
        match (&self.storage[relation].declared, &self.program.relations[relation].columns[..]) {
            (Some(declared), _) => declared,
            (None, [filler]) if filler.name.is_empty() => &[],
            (None, columns) => columns,
        }
    }
}
