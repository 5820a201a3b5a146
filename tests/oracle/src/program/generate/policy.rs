//! Strata whose relation is more than a set: merged columns, subsumption and equivalences.

use super::recursion::variables;
use super::*;

impl Generator {
    /// A merged relation. In its recursion the merged value flows only into the merged column, and
    /// monotonically, so the result does not depend on the order of derivations.
    pub(super) fn merged(&mut self) -> Vec<Rule> {
        let id = self.program.relations.len();
        let base = self.base(id);
        let arity = self.program.relations[id].columns.len();
        let column = self.dice.below(arity);
        if self.program.relations[id].columns[column].is_record() {
            return vec![base];
        }
        let extreme = self.dice.pick(&[Extreme::Min, Extreme::Max]);
        self.program.relations[id].policy = match self.dice.chance(25) {
            true => Policy::Subsume(column, extreme),
            false => Policy::Merge(column, extreme),
        };
        if arity == 1 || self.dice.chance(20) {
            return vec![base];
        }
        let mut body = self.body(id).recursive();
        let mut row = body.open_atom(id);
        body.bound.retain(|&variable| variable != row[column]);
        let key = (column + 1 + body.dice.below(arity - 1)) % arity;
        row[key] = body.step(row[key]);
        body.extras(20);
        let mut arguments = variables(&row);
        arguments[column] = body.monotone(row[column], extreme);
        vec![base, body.finish(id, arguments)]
    }

    /// Flags that spread along edges, and are joined where they meet.
    pub(super) fn lattice(&mut self) -> Vec<Rule> {
        let id = self.program.relations.len();
        self.program.relations.push(Relation {
            columns: vec![self.program.relations[0].columns[0], Type::Label],
            output: self.dice.chance(65),
            policy: Policy::Join(1),
            ..Relation::default()
        });
        let mut body = self.body(id);
        let edge = body.open_atom(0);
        body.extras(30);
        let base = body.finish(id, vec![Term::Variable(edge[0]), Term::Flag(edge[1])]);
        let mut body = self.body(id).recursive();
        let mut row = body.open_atom(id);
        body.bound.pop();
        row[0] = body.step(row[0]);
        vec![base, body.finish(id, variables(&row))]
    }

    /// An equivalence, which is sometimes a congruence too.
    pub(super) fn equivalence(&mut self) -> Vec<Rule> {
        let id = self.program.relations.len();
        let (ty, input) = (self.program.relations[0].columns[0], self.dice.chance(15));
        self.program.relations.push(Relation {
            columns: vec![ty; 2],
            input,
            output: input || self.dice.chance(65),
            policy: Policy::Equivalence,
            ..Relation::default()
        });
        let mut body = self.body(id);
        body.conjunction(&[0]);
        let mut rules = vec![body.derive(id)];
        if self.dice.chance(50) {
            let mut body = self.body(id).recursive();
            let pair = body.open_atom(id);
            let next = [body.step(pair[0]), body.step(pair[1])];
            rules.push(body.finish(id, variables(&next)));
        }
        let atom = |pair: &[Variable; 2]| Atom(id, variables(pair));
        let law = |head, body: &[[Variable; 2]]| Rule {
            heads: vec![atom(&head)],
            body: body.iter().map(atom).map(Literal::Atom).collect(),
            variables: vec![ty; 3],
            is_implied: true,
        };
        // Symmetry and transitivity make it reflexive on its members.
        rules.extend([law([1, 0], &[[0, 1]]), law([0, 2], &[[0, 1], [1, 2]])]);
        rules
    }
}
