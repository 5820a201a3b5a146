//! Relations and rules that a pass may add to a program, or throw away.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use super::Survey;
use crate::program::{
    Argument, Atom, Column, Literal, Origin, Program, Relation, RelationId, Rule, Type, VariableId,
};

/// Additions to a program.
pub(super) struct Draft {
    /// The number that the first relation will have.
    first: RelationId,
    pub(super) relations: Vec<Relation>,
    pub(super) rules: Vec<Rule>,
    /// The copy of each derived relation's facts.
    facts: HashMap<RelationId, RelationId>,
}

impl Draft {
    /// No additions to `program`, which must gain no relation until this is applied.
    pub(super) fn to(program: &Program) -> Self {
        Self {
            first: program.relations.len(),
            relations: Vec::new(),
            rules: Vec::new(),
            facts: HashMap::new(),
        }
    }

    pub(super) fn apply(self, program: &mut Program) {
        program.relations.extend(self.relations);
        program.rules.extend(self.rules);
    }

    /// The numbers of its relations.
    pub(super) fn numbers(&self) -> Range<RelationId> {
        self.first..self.first + self.relations.len()
    }

    /// Adds a private relation.
    pub(super) fn relation(
        &mut self,
        name: String,
        columns: Vec<Column>,
        origin: &Origin,
    ) -> RelationId {
        self.relations.push(Relation::private(name, columns, origin));
        self.numbers().end - 1
    }

    /// Adds a rule that stands for a part of `source`, and is reported as that.
    pub(super) fn rule(&mut self, source: &Rule, head: Atom, body: Vec<Literal>) {
        self.rules.push(Rule {
            head,
            body,
            variables: source.variables.clone(),
            retracts: false,
            is_given: false,
            orders: Vec::new(),
            text: source.text.clone(),
            origin: source.origin.clone(),
        });
    }

    /// Adds a relation that holds some variables of `source` wherever `body` does.
    pub(super) fn store(
        &mut self,
        name: String,
        source: &Rule,
        variables: &[VariableId],
        body: Vec<Literal>,
    ) -> Atom {
        let head = Atom {
            relation: self.relation(
                name,
                variables.iter().map(|&variable| source.column(variable)).collect(),
                &source.origin,
            ),
            arguments: variables.iter().copied().map(Argument::Variable).collect(),
        };
        self.rule(source, head.clone(), body);
        head
    }

    /// A relation's rules, with all its facts as one first rule that copies them from elsewhere,
    /// so that they stay data whatever a pass adds to each body.
    pub(super) fn rules_of<'p>(
        &mut self,
        survey: &Survey<'p>,
        relation: RelationId,
    ) -> Vec<Cow<'p, Rule>> {
        let (facts, rules): (Vec<&Rule>, Vec<&Rule>) =
            survey.rules[relation].iter().partition(|rule| rule.body.is_empty());
        let declared = &survey.program.relations[relation];
        if !facts.is_empty() && !self.facts.contains_key(&relation) {
            let name = format!("facts_{}", declared.name);
            let copy = self.relation(name, declared.columns.clone(), &declared.origin);
            for fact in facts {
                self.rule(fact, Atom { relation: copy, ..fact.head.clone() }, Vec::new());
            }
            self.facts.insert(relation, copy);
        }
        let text = format!("the facts of {}", declared.name);
        let copying =
            self.facts.get(&relation).map(|&facts| Rule::copy(declared, facts, relation, text));
        let rules = rules.into_iter().map(Cow::Borrowed);
        copying.map(Cow::Owned).into_iter().chain(rules).collect()
    }
}

/// Whether a variable can be a column.
pub(super) fn is_storable(rule: &Rule, variable: VariableId) -> bool {
    rule.variables[variable].ty != Type::Inferred
}
