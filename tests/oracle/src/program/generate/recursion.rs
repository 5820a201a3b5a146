//! Recursive strata, in the shapes that an engine treats differently.

use super::*;

impl Generator {
    /// A new relation with a simple first rule, for recursion to build on.
    pub(super) fn base(&mut self, earlier: RelationId) -> Rule {
        let arity = self.dice.pick(&[1, 2, 2, 2, 2, 3, 3, 4]);
        self.define_with(earlier, arity, |body| {
            body.earlier_atom();
            if body.dice.chance(30) {
                body.earlier_atom();
            }
        })
    }

    /// Recursion that changes one column and carries the others.
    pub(super) fn linear(&mut self) -> Vec<Rule> {
        let id = self.program.relations.len();
        let mut rules = vec![self.base(id)];
        let arity = self.program.relations[id].columns.len();
        let mut column = self.dice.below(arity);
        for _ in 0..self.dice.pick(&[1, 1, 2]) {
            let mut body = self.body(id).recursive();
            let mut row = body.open_atom(id);
            row[column] = body.step(row[column]);
            body.extras(35);
            rules.push(body.finish(id, variables(&row)));
            if self.dice.chance(30) {
                column = self.dice.below(arity);
            }
        }
        rules
    }

    /// Recursion with several recursive atoms in one body.
    pub(super) fn non_linear(&mut self) -> Vec<Rule> {
        let id = self.program.relations.len();
        let base = self.base(id);
        let mut body = self.body(id).recursive();
        let rule = match body.dice.below(4) {
            0 => {
                body.cycle(&[id, id]);
                body.derive(id)
            }
            1 => {
                body.conjunction(&[id, id]);
                body.derive(id)
            }
            _ => {
                let row = body.composition(id);
                body.extras(25);
                body.finish(id, variables(&row))
            }
        };
        vec![base, rule]
    }

    /// Two relations that feed each other.
    pub(super) fn mutual(&mut self) -> Vec<Rule> {
        let first = self.program.relations.len();
        let second = first + 1;
        let base = self.base(first);
        if self.dice.chance(40) {
            return self.alternating(base);
        }
        let arity = self.dice.pick(&[0, 1, 2, 2, 2, 3]);
        let there = self.define_with(first, arity, |body| {
            body.in_recursion = true;
            body.conjunction(&[first]);
        });
        let mut body = self.body(first).recursive();
        let atoms = body.dice.pick(&[1, 2]);
        body.conjunction(&[second, first][..atoms]);
        vec![base, there, body.derive(first)]
    }

    /// Paths of even and of odd length: mutual recursion that carries all columns but one.
    fn alternating(&mut self, base: Rule) -> Vec<Rule> {
        let even = base.heads[0].0;
        let relation = self.program.relations[even].clone();
        let column = self.dice.below(relation.columns.len());
        self.program.relations.push(relation);
        let mut rules = vec![base];
        for (from, to) in [(even, even + 1), (even + 1, even)] {
            let mut body = self.body(even).recursive();
            let mut row = body.open_atom(from);
            row[column] = body.step(row[column]);
            body.extras(20);
            rules.push(body.finish(to, variables(&row)));
        }
        rules
    }
}

pub(super) fn variables(row: &[Variable]) -> Vec<Term> {
    row.iter().copied().map(Term::Variable).collect()
}

impl Body<'_> {
    pub(super) fn recursive(mut self) -> Self {
        self.in_recursion = true;
        self
    }

    /// Adds an atom of new variables, and gives them.
    pub(super) fn open_atom(&mut self, relation: RelationId) -> Vec<Variable> {
        let columns = &self.relations[relation].columns;
        let row: Vec<_> = columns.iter().map(|&ty| self.bind(ty)).collect();
        self.push(Literal::Atom(Atom(relation, variables(&row))));
        row
    }

    /// Adds an atom that leads from one value to another of its type, and gives that one.
    pub(super) fn step(&mut self, from: Variable) -> Variable {
        let ty = self.variables[from];
        let relation = self.earlier_relation();
        let fitting = |relation: RelationId| -> Vec<usize> {
            let columns = &self.relations[relation].columns;
            (0..columns.len()).filter(|&n| columns[n] == ty).collect()
        };
        let Some(relation) = [relation, 0].into_iter().find(|&it| fitting(it).len() >= 2) else {
            self.atom(relation);
            return self.variable_of(ty).unwrap_or(from);
        };
        let mut ends = fitting(relation);
        self.dice.0.shuffle(&mut ends);
        let to = self.bind(ty);
        let columns = self.relations[relation].columns.iter().enumerate();
        let arguments = columns.map(|(column, &ty)| match column {
            _ if column == ends[0] => Term::Variable(from),
            _ if column == ends[1] => Term::Variable(to),
            _ if self.dice.chance(40) => Term::Wildcard,
            _ => Term::Variable(self.bind(ty)),
        });
        let atom = Atom(relation, arguments.collect());
        self.push(Literal::Atom(atom));
        to
    }

    /// Adds `r(a, b, p), r(b, c, p)` for some two columns, and gives `(a, c, p)`.
    fn composition(&mut self, relation: RelationId) -> Vec<Variable> {
        let mut row = self.open_atom(relation);
        let from = self.dice.below(row.len());
        let ty = self.variables[row[from]];
        let others = (0..row.len()).filter(|&n| n != from && self.variables[row[n]] == ty);
        let mut next = row.clone();
        if let Some(to) = self.dice.try_pick(&others.collect::<Vec<_>>()) {
            next[from] = row[to];
            next[to] = self.bind(ty);
            row[to] = next[to];
        } else {
            next[from] = self.step(row[from]);
            row[from] = self.step(next[from]);
        }
        self.push(Literal::Atom(Atom(relation, variables(&next))));
        row
    }
}
