//! Atoms that no shared variable links: ranges, computed keys, and equations that can fail.

use super::term::apply;
use super::*;

use Comparison::*;

impl Generator {
    /// Joins and aggregates over ranges, and sometimes recursion through one.
    pub(super) fn ranges(&mut self) -> Vec<Rule> {
        self.linked(|body, from| match body.dice.chance(35) {
            true => body.over_range(from),
            false => body.in_range(from),
        })
    }

    /// Joins and negations on computed values, and sometimes recursion through one.
    pub(super) fn keys(&mut self) -> Vec<Rule> {
        if !self.main_type().is_integer() {
            return self.ranges();
        }
        if self.dice.chance(20) {
            return self.guarded_by_atom();
        }
        self.linked(|body, from| match body.dice.chance(30) {
            true => body.next_to(from),
            false => body.computed_key(from),
        })
    }

    /// Rules in which `link` leads from one variable to another of its type.
    fn linked(&mut self, link: fn(&mut Body, Variable) -> Variable) -> Vec<Rule> {
        let id = self.program.relations.len();
        let arity = self.dice.pick(&[1, 2, 2, 2, 3]);
        let mut rules = vec![self.define_with(id, arity, |body| {
            body.earlier_atom();
            let mut from = body.ordered_variable();
            for _ in 0..body.dice.pick(&[1, 1, 1, 2]) {
                from = link(body, from);
            }
            body.exported.push(from);
            body.extras(25);
        })];
        let columns = &self.program.relations[id].columns;
        let main = columns.iter().position(|&ty| ty == self.main_type());
        if let Some(column) = main.filter(|_| self.dice.chance(35)) {
            let mut body = self.body(id).recursive();
            let mut row = body.open_atom(id);
            row[column] = link(&mut body, row[column]);
            rules.push(body.finish(id, recursion::variables(&row)));
        }
        rules
    }

    /// A division that only an atom before it keeps from failing.
    fn guarded_by_atom(&mut self) -> Vec<Rule> {
        let (positive, ty) = (self.program.relations.len(), self.main_type());
        let mut body = self.body(positive);
        let value = Term::Variable(body.open_atom(0)[0]);
        body.push(Literal::Compare(value.clone(), Greater, Term::Constant(ty, 0)));
        let rule = body.finish(positive, vec![value]);
        self.program.relations.push(Relation { columns: vec![ty], ..Relation::default() });
        self.program.strata.push(vec![rule]);
        vec![self.define(|body| {
            let (literals, row) = body.nested(|body| {
                let row = body.open_atom(0);
                let [dividend, divisor] = [row[0], row[1]].map(Term::Variable);
                body.push(Literal::Atom(Atom(positive, vec![divisor.clone()])));
                let key = body.unlinked_atom(ty);
                let operator = body.dice.pick(&[Operator::Divide, Operator::Remainder]);
                body.push(Literal::Equate(key, apply(ty, dividend, operator, divisor)));
                [row[0], row[1], key]
            });
            body.bound.extend(row);
            body.push(Literal::InOrder(literals));
        })]
    }
}

impl Body<'_> {
    /// A bound variable that is no record, for which it may add an atom.
    fn ordered_variable(&mut self) -> Variable {
        let variable = self.dice.try_pick(&self.bound);
        let variable = variable.filter(|&variable| !self.variables[variable].is_record());
        variable.unwrap_or_else(|| self.open_atom(0)[0])
    }

    /// An earlier relation, and one of its columns that has this type.
    fn column_of(&mut self, ty: Type) -> (RelationId, usize) {
        let relations = self.relations[..self.earlier].iter().enumerate();
        let places = relations.flat_map(|(id, relation)| {
            let columns = 0..relation.columns.len();
            columns
                .filter(move |&column| relation.columns[column] == ty)
                .map(move |column| (id, column))
        });
        self.dice.pick(&places.collect::<Vec<_>>())
    }

    /// An atom with `key` in one column. Its other arguments seldom link it to the body.
    fn atom_with(&mut self, ty: Type, key: Term, binds: bool) -> Atom {
        let (relation, place) = self.column_of(ty);
        let known: Vec<_> =
            self.relations[relation].columns.iter().map(|&ty| self.variable_of(ty)).collect();
        let columns = self.relations[relation].columns.iter().zip(known).enumerate();
        let arguments = columns.map(|(column, (&ty, known))| match (known, self.dice.below(10)) {
            _ if column == place => key.clone(),
            (Some(variable), 0..2) => Term::Variable(variable),
            (_, 6..) if binds => Term::Variable(self.bind(ty)),
            _ => Term::Wildcard,
        });
        Atom(relation, arguments.collect())
    }

    /// Adds an atom with a new variable of this type, and gives that.
    fn unlinked_atom(&mut self, ty: Type) -> Variable {
        let variable = self.declare(ty);
        let atom = self.atom_with(ty, Term::Variable(variable), true);
        self.bound.push(variable);
        self.push(Literal::Atom(atom));
        variable
    }

    /// Adds an atom whose variable is bounded by `from`, and often on its other side too.
    fn in_range(&mut self, from: Variable) -> Variable {
        let ty = self.variables[from];
        let to = self.unlinked_atom(ty);
        let mut sides = [[Less, LessOrEqual], [Greater, GreaterOrEqual]];
        self.dice.0.shuffle(&mut sides);
        let limit = if self.dice.chance(20) { self.computed(from) } else { Term::Variable(from) };
        self.bound_by(to, sides[0], limit);
        let other = self.variable_besides(ty, &[from, to]);
        match (self.dice.below(10), other) {
            (0..3, Some(other)) => self.bound_by(to, sides[1], Term::Variable(other)),
            // An interval that holds `from`, where both ends may be columns of the new atom.
            (3..5, Some(other)) => self.bound_by(other, sides[1], Term::Variable(from)),
            (5, Some(other)) => self.bound_by(to, sides[0], Term::Variable(other)),
            (0..7, _) => {
                let limit =
                    if self.dice.chance(70) { self.computed(from) } else { self.constant(ty) };
                self.bound_by(to, sides[1], limit);
            }
            _ => {}
        }
        to
    }

    fn bound_by(&mut self, variable: Variable, comparisons: [Comparison; 2], limit: Term) {
        let (variable, comparison) = (Term::Variable(variable), self.dice.pick(&comparisons));
        let mirrored = match comparison {
            Less => Greater,
            LessOrEqual => GreaterOrEqual,
            Greater => Less,
            _ => LessOrEqual,
        };
        let literal = match self.dice.chance(50) {
            true => Literal::Compare(variable, comparison, limit),
            false => Literal::Compare(limit, mirrored, variable),
        };
        self.push(literal);
    }

    /// Adds the least or greatest value in a range, or now and then a test of how many it has.
    fn over_range(&mut self, from: Variable) -> Variable {
        let outside = self.bound.len();
        let (body, (value, local)) = self.nested(|inner| {
            let value = inner.in_range(from);
            if inner.dice.chance(20) {
                inner.filter();
            }
            (value, inner.bound[outside])
        });
        if self.dice.chance(20) {
            let count = self.bind(Type::Number);
            self.push(Literal::Aggregate(count, Fold::Count, body));
            let limit = self.constant(Type::Number);
            self.push(Literal::Compare(Term::Variable(count), NotEqual, limit));
            return from;
        }
        let extreme = self.dice.pick(&[Extreme::Min, Extreme::Max]);
        let witness =
            (local != value && !self.in_recursion && self.dice.chance(50)).then_some(local);
        self.exported.extend(witness);
        let result = self.bind(self.variables[from]);
        let fold = Fold::Best(extreme, Term::Variable(value), Vec::from_iter(witness));
        self.push(Literal::Aggregate(result, fold, body));
        result
    }

    /// Adds an atom that an equation links to `from`, or a negation of a value computed from it.
    fn computed_key(&mut self, from: Variable) -> Variable {
        let (ty, key) = (self.variables[from], self.computed(from));
        let kind = self.dice.below(10);
        if kind < 4 {
            let atom = self.atom_with(ty, key, kind < 2);
            self.push(if kind < 2 { Literal::Atom(atom) } else { Literal::Negated(atom) });
            return self.variable_of(ty).unwrap_or(from);
        }
        let to = self.unlinked_atom(ty);
        let literal = match kind {
            4..6 => Literal::Equate(to, key),
            6..8 => Literal::Compare(key, Equal, Term::Variable(to)),
            _ => Literal::Compare(self.computed(to), Equal, key),
        };
        self.push(literal);
        to
    }

    /// Adds `r(y), x < y, y = x + 1` or its mirror image, where the sum would overflow if it were
    /// computed as a key before the comparison has held.
    fn next_to(&mut self, from: Variable) -> Variable {
        let ty = self.variables[from];
        if !ty.is_integer() {
            return from;
        }
        let (literals, to) = self.nested(|body| {
            let to = body.unlinked_atom(ty);
            let (comparison, operator) =
                body.dice.pick(&[(Less, Operator::Add), (Greater, Operator::Subtract)]);
            body.push(Literal::Compare(Term::Variable(from), comparison, Term::Variable(to)));
            let step = apply(ty, Term::Variable(from), operator, Term::Constant(ty, 1));
            body.push(Literal::Equate(to, step));
            to
        });
        self.bound.push(to);
        self.push(Literal::InOrder(literals));
        to
    }
}
