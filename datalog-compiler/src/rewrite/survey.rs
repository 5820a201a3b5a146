//! What every pass needs to know about the rules as written.

use super::Field;
use crate::program::{Literal, Polarity, Policy, Program, RelationId, Rule};

/// A program, with its rules by head and its strata.
pub(super) struct Survey<'p> {
    pub(super) program: &'p Program,
    /// The groups of mutually recursive relations, each after all that it reads.
    pub(super) strata: Vec<Vec<RelationId>>,
    /// The relations that users read.
    pub(super) public: Vec<RelationId>,
    /// The relations from this one on hold what users gave, or copies of facts.
    first_given: RelationId,
    /// The rest is by relation.
    pub(super) rules: Vec<Vec<&'p Rule>>,
    pub(super) stratum: Vec<usize>,
    /// Whether it has more than facts and input rows.
    pub(super) is_derived: Vec<bool>,
    /// Whether its whole stratum [is plain](Program::plain_relations), so that any part of it can
    /// be derived alone.
    pub(super) is_plain: Vec<bool>,
}

impl<'p> Survey<'p> {
    pub(super) fn of(program: &'p Program, fields: &[Field]) -> Self {
        let count = program.relations.len();
        let mut survey = Self {
            program,
            strata: program.strata(),
            public: fields.iter().map(Field::visible).collect(),
            first_given: fields
                .iter()
                .filter_map(|field| field.derived.and(field.given))
                .min()
                .unwrap_or(count),
            rules: vec![Vec::new(); count],
            is_derived: vec![false; count],
            stratum: vec![0; count],
            is_plain: program.plain_relations(),
        };
        for rule in &program.rules {
            survey.rules[rule.head.relation].push(rule);
            survey.is_derived[rule.head.relation] |=
                !rule.body.is_empty() && !survey.copies_given_rows(rule);
        }
        for (number, relations) in survey.strata.iter().enumerate() {
            let is_plain = relations.iter().all(|&member| survey.is_plain[member]);
            for &relation in relations {
                (survey.stratum[relation], survey.is_plain[relation]) = (number, is_plain);
            }
        }
        survey
    }

    /// The merged column of a relation that is alone in its stratum, and special in no other way.
    pub(super) fn merged_column(&self, relation: RelationId) -> Option<usize> {
        let declared = &self.program.relations[relation];
        let Policy::Merge { column, .. } = declared.policy else {
            return None;
        };
        let is_alone = self.strata[self.stratum[relation]].len() == 1;
        let is_orderly = self.rules[relation].iter().all(|rule| rule.is_orderly());
        (is_alone && is_orderly && declared.size_limit.is_none()).then_some(column)
    }

    /// Whether a rule is one that a pass added to bring in facts or input rows.
    pub(super) fn copies_given_rows(&self, rule: &Rule) -> bool {
        matches!(&rule.body[..], [Literal::Atom(atom)] if atom.relation >= self.first_given)
    }
}

/// For each relation, whether one of `roots` is derived from it or is it.
pub fn reached(
    dependencies: &[Vec<(RelationId, Polarity)>],
    roots: impl IntoIterator<Item = RelationId>,
) -> Vec<bool> {
    let mut is_reached = vec![false; dependencies.len()];
    let mut pending = Vec::from_iter(roots);
    while let Some(relation) = pending.pop() {
        if !std::mem::replace(&mut is_reached[relation], true) {
            pending.extend(dependencies[relation].iter().map(|edge| edge.0));
        }
    }
    is_reached
}
