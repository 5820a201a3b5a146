//! Strata whose relation drops rows that it could hold: `choice-domain`, and subsumption that is
//! no plain minimum.

use super::recursion::variables;
use super::*;

impl Generator {
    /// Several rules that compete, perhaps with facts and recursion. It is always an output, since
    /// the oracle must see what was chosen.
    pub(super) fn choice(&mut self) -> Vec<Rule> {
        let (id, mut rules) =
            (self.program.relations.len(), vec![self.wide_base(&[1, 2, 2, 2, 3, 3])]);
        let relation = &mut self.program.relations[id];
        if relation.has_records() {
            return rules;
        }
        let arity = relation.columns.len();
        let mut domain = || {
            1 << self.dice.below(arity) | u8::from(self.dice.chance(25)) << self.dice.below(arity)
        };
        let domains = [domain(), domain()];
        let has_two = domains[0] != domains[1] && self.dice.chance(35);
        relation.policy = Policy::Choice([domains[0], if has_two { domains[1] } else { 0 }]);
        relation.output = true;
        for _ in 0..self.dice.below(3) {
            let mut body = self.body(id);
            if body.dice.chance(65) {
                body.conjunction(&[]);
            }
            rules.push(body.derive(id));
        }
        if self.dice.chance(50) {
            let mut body = self.body(id).recursive();
            let (mut row, column) = (body.open_atom(id), body.dice.below(arity));
            // As in a spanning tree, another column may note where the step came from.
            let (from, other) = (row[column], body.dice.below(arity));
            if body.variables[row[other]] == body.variables[from] {
                row[other] = from;
            }
            row[column] = body.step(from);
            rules.push(body.finish(id, variables(&row)));
        }
        self.dice.0.shuffle(&mut rules);
        rules
    }

    /// Subsumption on two columns: a cost and a witness, or two costs. In the recursion, neither
    /// flows anywhere but monotonically into itself, so the result is the same in any order.
    pub(super) fn ties(&mut self) -> Vec<Rule> {
        let (id, mut base) = (self.program.relations.len(), self.wide_base(&[2, 3, 3, 3, 4]));
        let relation = &mut self.program.relations[id];
        let mut columns: Vec<_> = (0..relation.columns.len()).collect();
        self.dice.0.shuffle(&mut columns);
        let (&[cost, second, ref keys @ ..], false) = (&columns[..], relation.has_records()) else {
            return vec![base];
        };
        let mut extreme = || self.dice.pick(&[Extreme::Min, Extreme::Max]);
        let extremes = [extreme(), extreme()];
        let tie = self.dice.pick(&[
            Tie::AllStay,
            Tie::OlderStays,
            Tie::LeastStays,
            Tie::Frontier(extremes[1]),
        ]);
        relation.policy = Policy::Ties { cost, extreme: extremes[0], second, tie };
        let age = |age| Term::Constant(relation.columns[second], age);
        let (older, younger) = (age(0), age(1));
        if tie == Tie::OlderStays {
            (relation.input, base.heads[0].1[second]) = (false, older);
        }
        let Some(&key) = keys.first().filter(|_| self.dice.chance(85)) else {
            return vec![base];
        };
        let mut body = self.body(id).recursive();
        let mut row = body.open_atom(id);
        body.bound.retain(|&variable| variable != row[cost] && variable != row[second]);
        row[key] = body.step(row[key]);
        body.extras(15);
        let mut arguments = variables(&row);
        arguments[cost] = body.monotone(row[cost], extremes[0]);
        let ty = body.variables[row[second]];
        arguments[second] = match tie {
            Tie::OlderStays => younger,
            Tie::Frontier(extreme) => body.monotone(row[second], extreme),
            _ => body.variable_of(ty).map_or(younger, Term::Variable),
        };
        vec![base, body.finish(id, arguments)]
    }

    /// A new relation whose first rule has enough variables for one of these arities.
    fn wide_base(&mut self, arities: &[usize]) -> Rule {
        let arity = self.dice.pick(arities);
        self.define_with(self.program.relations.len(), arity, |body| {
            body.open_atom(0);
            if arity > 2 || body.dice.chance(30) {
                body.earlier_atom();
            }
        })
    }
}
