//! Relations that some forms declare `inline`, and rules that read one relation in every way.

use super::*;

impl Generator {
    /// A private relation without recursion, and one that reads it.
    pub(super) fn helper(&mut self) -> Vec<Rule> {
        let id = self.program.relations.len();
        let rules = match self.dice.below(10) {
            0..3 => vec![self.define(|body| body.summary())],
            // With no variable outside its head, it can be negated.
            3..6 => vec![self.define_with(id, 2, |body| {
                body.open_atom(0);
                body.filter();
            })],
            _ => self.plain(),
        };
        let relation = &mut self.program.relations[id];
        (relation.input, relation.output) = (false, false);
        self.program.strata.push(rules);
        vec![self.reader(id)]
    }

    /// The rule of a new relation that reads `id`: in a join, under negation or in an aggregate.
    pub(super) fn reader(&mut self, id: RelationId) -> Rule {
        let rule = self.define(|body| {
            body.favourite = Some(id);
            match body.dice.below(10) {
                0..3 => body.summary(),
                3..5 => {
                    body.open_atom(0);
                    body.negation();
                }
                _ => body.conjunction(&[0, id]),
            }
            body.take_apart();
        });
        self.program.relations[rule.heads[0].0].output = true;
        rule
    }

    /// Marks most of the relations that may be inlined.
    pub(super) fn mark_inline(&mut self) {
        for id in 0..self.program.relations.len() {
            self.program.relations[id].inline =
                can_inline(&self.program, id) && self.dice.chance(75);
        }
    }
}

fn can_inline(program: &Program, id: RelationId) -> bool {
    let relation = &program.relations[id];
    let is_negated = |literal: &Literal| matches!(literal, Literal::Negated(atom) if atom.0 == id);
    let is_closed = |rule: &Rule| {
        let head: Vec<_> = rule.heads[0].1.iter().flat_map(Term::variables).collect();
        let is_named = |term: &Term| matches!(term, Term::Variable(_) | Term::Constant(..));
        let is_simple = |literal: &Literal| match literal {
            Literal::Atom(atom) => atom.1.iter().all(is_named) && !program.relations[atom.0].inline,
            Literal::Negated(atom) => {
                atom.1.iter().all(is_named) && !program.relations[atom.0].inline
            }
            Literal::Compare(..) => true,
            _ => false,
        };
        let mut variables = rule.body.iter().flat_map(Literal::variables);
        rule.heads[0].1.iter().all(is_named)
            && rule.body.iter().all(is_simple)
            && variables.all(|variable| head.contains(&variable))
    };
    let is_in_negation = program.rules().flat_map(Rule::literals).any(is_negated);
    !relation.is_public()
        && relation.query.is_none()
        && relation.policy == Policy::Set
        && program.rules_of(id).all(|rule| !program.is_recursive(rule))
        && (!is_in_negation || program.rules_of(id).all(is_closed))
}
