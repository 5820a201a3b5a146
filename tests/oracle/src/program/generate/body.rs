//! One rule under construction.

use std::mem;

use super::*;

pub(super) struct Body<'a> {
    pub dice: &'a mut Dice,
    pub relations: &'a [Relation],
    /// The relations before this one are in earlier strata.
    pub earlier: RelationId,
    /// An earlier relation that most atoms are to be of.
    pub favourite: Option<RelationId>,
    pub variables: Vec<Type>,
    /// The variables that the next literal may use.
    pub bound: Vec<Variable>,
    /// Variables that only a head may use, and that a new relation's head does use.
    pub exported: Vec<Variable>,
    /// In recursion, computed values must come from a finite range.
    pub in_recursion: bool,
    literals: Vec<Literal>,
}

impl<'a> Body<'a> {
    pub fn new(dice: &'a mut Dice, relations: &'a [Relation], earlier: RelationId) -> Self {
        Self {
            dice,
            relations,
            earlier,
            favourite: None,
            variables: Vec::new(),
            bound: Vec::new(),
            exported: Vec::new(),
            in_recursion: false,
            literals: Vec::new(),
        }
    }

    pub fn push(&mut self, literal: Literal) {
        self.literals.push(literal);
    }

    pub fn declare(&mut self, ty: Type) -> Variable {
        self.variables.push(ty);
        self.variables.len() - 1
    }

    pub fn bind(&mut self, ty: Type) -> Variable {
        let variable = self.declare(ty);
        self.bound.push(variable);
        variable
    }

    pub fn variable_of(&mut self, ty: Type) -> Option<Variable> {
        self.variable_besides(ty, &[])
    }

    pub fn variable_besides(&mut self, ty: Type, taken: &[Variable]) -> Option<Variable> {
        let mut candidates = self.bound.clone();
        candidates.retain(|it| self.variables[*it] == ty && !taken.contains(it));
        self.dice.try_pick(&candidates)
    }

    /// Whether a literal equates the variable to a constant, such as `1` or `nil`.
    pub fn is_constant(&self, variable: Variable) -> bool {
        self.literals.iter().any(|literal| match literal {
            Literal::Equate(it, Term::Constant(..)) => *it == variable,
            Literal::Equate(it, Term::Record(_, _, fields)) => *it == variable && fields.is_empty(),
            _ => false,
        })
    }

    /// The literals that `fill` adds, in a scope of their own.
    pub fn nested<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> (Vec<Literal>, T) {
        let (outer, bound) = (mem::take(&mut self.literals), self.bound.clone());
        let result = fill(self);
        self.bound = bound;
        (mem::replace(&mut self.literals, outer), result)
    }

    /// Prefers the latest, so that strata build on each other.
    pub fn earlier_relation(&mut self) -> RelationId {
        if let Some(favourite) = self.favourite.filter(|_| self.dice.chance(75)) {
            return favourite;
        }
        if self.dice.chance(30) { self.earlier - 1 } else { self.dice.below(self.earlier) }
    }

    pub fn earlier_atom(&mut self) {
        let relation = self.earlier_relation();
        self.atom(relation);
    }

    /// Adds an atom that, but for the odd cross product, shares a variable with the body so far.
    pub fn atom(&mut self, relation: RelationId) {
        let columns = &self.relations[relation].columns;
        let link = self.dice.below(columns.len().max(1));
        let mut arguments = vec![Term::Wildcard; columns.len()];
        for (column, &ty) in columns.iter().enumerate() {
            let joins = self.dice.chance(if column == link { 94 } else { 12 });
            if joins && let Some(variable) = self.variable_of(ty) {
                let computed = self.dice.chance(5);
                arguments[column] = match computed {
                    true => self.computed(variable),
                    false => Term::Variable(variable),
                };
            }
        }
        for (argument, &ty) in arguments.iter_mut().zip(columns) {
            if matches!(argument, Term::Wildcard) {
                *argument = match self.dice.below(100) {
                    50.. if ty.is_record() => self.pattern(ty, true),
                    0..5 => self.constant(ty),
                    5..17 => Term::Wildcard,
                    17..21 => Term::Variable(self.variable_of(ty).unwrap_or_else(|| self.bind(ty))),
                    _ => Term::Variable(self.bind(ty)),
                };
            }
        }
        self.push(Literal::Atom(Atom(relation, arguments)));
    }

    /// Adds atoms of these relations and of earlier ones, in any order, and then other literals.
    pub fn conjunction(&mut self, required: &[RelationId]) {
        let mut relations = required.to_vec();
        while relations.len() < self.dice.pick(&[1, 2, 2, 2, 3, 3]) {
            relations.push(self.earlier_relation());
        }
        self.dice.0.shuffle(&mut relations);
        for relation in relations {
            self.atom(relation);
        }
        self.extras(60);
    }

    /// Adds an atom with a constant: as it is, negated or counted.
    pub fn selection(&mut self, relation: RelationId) {
        let columns = &self.relations[relation].columns;
        let (given, kind) = (self.dice.below(columns.len().max(1)), self.dice.below(5));
        if kind < 2 {
            self.earlier_atom();
        }
        let argument = |(column, &ty)| match kind {
            _ if column == given => self.constant(ty),
            0..2 => self.variable_of(ty).map_or(Term::Wildcard, Term::Variable),
            _ => Term::Variable(self.bind(ty)),
        };
        let atom = Atom(relation, columns.iter().enumerate().map(argument).collect());
        let literal = match kind {
            0 => Literal::Negated(atom),
            1 => {
                let count = self.declare(Type::Number);
                self.exported.push(count);
                Literal::Aggregate(count, Fold::Count, vec![Literal::Atom(atom)])
            }
            _ => Literal::Atom(atom),
        };
        self.push(literal);
    }

    /// Adds three or four atoms that share a few variables all round.
    pub fn cycle(&mut self, required: &[RelationId]) {
        let mut relations = required.to_vec();
        while relations.len() < self.dice.pick(&[3, 3, 4]) {
            let relation = self.earlier_relation();
            let links = self.relations[relation].columns.len() >= 2;
            relations.push(if links { relation } else { 0 });
        }
        let main = self.relations[0].columns[0];
        let mut ring = vec![None; relations.len()];
        for (start, relation) in relations.into_iter().enumerate() {
            let mut arguments = Vec::new();
            for (column, &ty) in self.relations[relation].columns.iter().enumerate() {
                let place = (start + column) % ring.len();
                arguments.push(match ty == main && column < 3 {
                    true => Term::Variable(*ring[place].get_or_insert_with(|| self.bind(ty))),
                    false => Term::Wildcard,
                });
            }
            self.push(Literal::Atom(Atom(relation, arguments)));
        }
        self.extras(30);
    }

    /// Adds literals other than atoms: the first with this chance, and further ones more rarely.
    pub fn extras(&mut self, percent: u8) {
        if !self.dice.chance(percent) {
            return;
        }
        match self.dice.below(100) {
            0..60 => self.filter(),
            60..77 => self.equation(),
            77..90 => self.disjunction(),
            _ => self.aggregate(),
        }
        self.extras(percent / 2);
    }

    /// Adds a literal that binds nothing.
    pub fn filter(&mut self) {
        use Comparison::*;
        let left = self.dice.try_pick(&self.bound);
        let Some(left) = left.filter(|_| self.dice.chance(50)) else {
            return self.negation();
        };
        let ty = self.variables[left];
        let all = [Equal, NotEqual, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
        let comparison = self.dice.pick(if ty.is_record() { &all[..3] } else { &all });
        let literal = match (self.variable_besides(ty, &[left]), self.dice.below(100)) {
            (Some(right), 0..10) => Literal::If(left, comparison, right),
            (Some(right), 10..15) => Literal::For(left, [self.dice.pick(&[left, right]), right]),
            (Some(right), 15..30) => {
                Literal::Compare(self.computed(left), comparison, Term::Variable(right))
            }
            (Some(right), 30..80) => {
                Literal::Compare(Term::Variable(left), comparison, Term::Variable(right))
            }
            _ => Literal::Compare(Term::Variable(left), comparison, self.constant(ty)),
        };
        self.push(literal);
    }

    pub fn negation(&mut self) {
        let relation = self.earlier_relation();
        let mut taken = Vec::new();
        let arguments = self.relations[relation].columns.iter().map(|&ty| {
            match (self.variable_besides(ty, &taken), self.dice.below(100)) {
                (None, 0..80) | (_, 40..80) if ty.is_record() => self.pattern(ty, false),
                (Some(variable), 0..4) => self.computed(variable),
                (Some(variable), 4..80) => {
                    taken.extend(self.dice.chance(90).then_some(variable));
                    Term::Variable(variable)
                }
                (_, 80..88) => self.constant(ty),
                _ => Term::Wildcard,
            }
        });
        let atom = Atom(relation, arguments.collect());
        self.push(Literal::Negated(atom));
    }

    fn equation(&mut self) {
        if let Some(source) = self.dice.try_pick(&self.bound) {
            let term = self.computed(source);
            let target = self.bind(self.variables[source]);
            self.push(Literal::Equate(target, term));
        }
    }

    /// Adds a choice between two filters, or between an edge's two directions.
    fn disjunction(&mut self) {
        let ty = self.relations[0].columns[0];
        let branches = match self.variable_of(ty).filter(|_| self.dice.chance(50)) {
            Some(from) => {
                let edge = |ends: [Variable; 2]| Atom(0, ends.map(Term::Variable).into());
                let to = self.bind(ty);
                [[from, to], [to, from]].map(|ends| vec![Literal::Atom(edge(ends))])
            }
            None => [(); 2].map(|()| self.nested(Self::filter).0),
        };
        self.push(Literal::Any(branches.into()));
    }

    /// Ends the rule with a head for a new relation, and gives that relation's columns.
    pub fn define(mut self, relation: RelationId, arity: usize) -> (Rule, Vec<Type>) {
        let mut candidates = self.bound.clone();
        self.dice.0.shuffle(&mut candidates);
        candidates.splice(..0, self.exported.iter().copied());
        if candidates.len() < arity {
            candidates.extend(self.dice.try_pick(&candidates));
        }
        candidates.truncate(arity.max(self.exported.len()));
        self.dice.0.shuffle(&mut candidates);
        let mut columns: Vec<_> = candidates.iter().map(|&it| self.variables[it]).collect();
        let mut arguments: Vec<_> = candidates.iter().map(|&it| self.export(it)).collect();
        if columns.len() < arity.min(2) {
            columns.push(self.relations[0].columns[0]);
            arguments.push(self.constant(self.relations[0].columns[0]));
        }
        (self.finish(relation, arguments), columns)
    }

    /// Ends the rule as a query for some of its variables, and gives their types.
    pub fn ask(self, relation: RelationId) -> (Rule, Vec<Type>) {
        let mut row = self.bound.clone();
        row.retain(|&variable| !self.variables[variable].is_record());
        self.dice.0.shuffle(&mut row);
        row.truncate(self.dice.pick(&[2, 3, 4]));
        let columns = row.iter().map(|&it| self.variables[it]).collect();
        let arguments = row.into_iter().map(Term::Variable).collect();
        (self.finish(relation, arguments), columns)
    }

    /// Ends the rule with a head for a relation that exists.
    pub fn derive(mut self, relation: RelationId) -> Rule {
        let mut taken = Vec::new();
        let arguments = self.relations[relation].columns.iter().map(|&ty| {
            let variable = self.variable_besides(ty, &taken);
            taken.extend(variable);
            match variable.or_else(|| self.variable_of(ty)) {
                held if ty.is_record() && (held.is_none() || self.dice.chance(50)) => {
                    self.build(ty)
                }
                Some(variable) if self.dice.chance(96) => self.export(variable),
                _ => self.constant(ty),
            }
        });
        let arguments = arguments.collect();
        self.finish(relation, arguments)
    }

    fn export(&mut self, variable: Variable) -> Term {
        if !self.exported.contains(&variable) && self.dice.chance(6) {
            self.computed(variable)
        } else {
            Term::Variable(variable)
        }
    }

    pub fn finish(self, relation: RelationId, arguments: Vec<Term>) -> Rule {
        Rule {
            heads: vec![Atom(relation, arguments)],
            body: self.literals,
            variables: self.variables,
            is_implied: false,
        }
    }
}
