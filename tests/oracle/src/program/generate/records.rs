//! Records: building them, matching them, and showing what they hold.

use super::*;

impl Generator {
    /// A relation with a record in one column, and one that reads it.
    pub(super) fn records(&mut self) -> Vec<Rule> {
        let Some(field) = self.main_type().as_field() else {
            return self.keys();
        };
        let ty = Type::Record(
            self.dice.pick(&[Family::Pair, Family::Pair, Family::List, Family::Tree]),
            field,
        );
        let (id, arity) = (self.program.relations.len(), self.dice.pick(&[0, 1, 1, 2]));
        let mut body = self.body(id);
        body.conjunction(&[0]);
        let mut record = body.build(ty);
        if body.dice.chance(40) {
            let variable = body.declare(ty);
            body.push(Literal::Equate(variable, record));
            record = Term::Variable(variable);
        }
        let (mut rule, mut columns) = body.define(id, arity);
        let column = self.dice.below(columns.len() + 1);
        rule.heads[0].1.insert(column, record);
        columns.insert(column, ty);
        let output = self.dice.chance(40);
        self.program.relations.push(Relation { columns, output, ..Relation::default() });

        let mut rules = vec![rule];
        for _ in 0..self.dice.below(3) {
            let mut body = self.body(id).recursive();
            let atoms = body.dice.pick(&[1, 2]);
            body.conjunction(&[0, id][..atoms]);
            rules.push(body.derive(id));
        }
        self.program.strata.push(rules);
        vec![self.reader(id)]
    }

    /// Rust code sees no record: a relation that has one is private, and where it was to be an
    /// output, others list its fields.
    pub(super) fn hide_records(&mut self) {
        for id in 0..self.program.relations.len() {
            let relation = &mut self.program.relations[id];
            if !relation.has_records() {
                continue;
            }
            relation.input = false;
            if std::mem::take(&mut relation.output) {
                let rule = self.fields_of(id);
                self.program.strata.push(vec![rule]);
            }
        }
    }

    fn fields_of(&mut self, id: RelationId) -> Rule {
        let listing = self.program.relations.len();
        let mut body = self.body(listing);
        let arguments = body.relations[id].columns.iter().map(|&ty| match ty {
            Type::Record(..) => body.record(ty, 95, |body, field| Term::Variable(body.bind(field))),
            _ => Term::Variable(body.bind(ty)),
        });
        let atom = Atom(id, arguments.collect());
        body.push(Literal::Atom(atom));
        let mut row = body.bound.clone();
        row.retain(|&variable| !body.variables[variable].is_record());
        row.truncate(WIDEST);
        let columns = row.iter().map(|&variable| body.variables[variable]).collect();
        let rule = body.finish(listing, recursion::variables(&row));
        self.program.relations.push(Relation { columns, output: true, ..Relation::default() });
        rule
    }
}

impl Body<'_> {
    /// A record of bound values. In recursion it holds no other, so that there are finitely many.
    pub fn build(&mut self, ty: Type) -> Term {
        self.record(ty, 90, |body, field| match (body.variable_of(field), body.dice.below(10)) {
            _ if field.is_record() && body.dice.chance(40) => body.build(field),
            (Some(_), _) if field.is_record() && body.in_recursion => body.constant(field),
            (Some(variable), 0) => body.computed(variable),
            (Some(variable), 1..9) => Term::Variable(variable),
            _ => body.constant(field),
        })
    }

    /// A record to match, whose fields are keys, wildcards or, if it `binds`, new variables.
    pub fn pattern(&mut self, ty: Type, binds: bool) -> Term {
        self.record(ty, 90, |body, field| match (body.variable_of(field), body.dice.below(20)) {
            _ if field.is_record() && body.dice.chance(40) => body.pattern(field, binds),
            (_, 0) => body.constant(field),
            (_, 1..4) => Term::Wildcard,
            (Some(variable), 4..10) => Term::Variable(variable),
            _ if binds => Term::Variable(body.bind(field)),
            (variable, _) => variable.map_or(Term::Wildcard, Term::Variable),
        })
    }

    /// Adds `v = pattern` for a record that is bound, if there is one.
    pub fn take_apart(&mut self) {
        let records = self.bound.iter().filter(|&&variable| self.variables[variable].is_record());
        if let Some(record) = self.dice.try_pick(&records.copied().collect::<Vec<_>>()) {
            let pattern = self.pattern(self.variables[record], true);
            self.push(Literal::Equate(record, pattern));
        }
    }

    /// A record that, with this chance, has fields.
    fn record(&mut self, ty: Type, percent: u8, fill: impl Fn(&mut Self, Type) -> Term) -> Term {
        let Type::Record(family, field) = ty else {
            unreachable!("{ty} is no record");
        };
        let mut constructors = family.constructors(field);
        let with_fields = 1 + self.dice.below(constructors.len() - 1);
        let (constructor, fields) =
            constructors.swap_remove(if self.dice.chance(percent) { with_fields } else { 0 });
        Term::Record(ty, constructor, fields.into_iter().map(|field| fill(self, field)).collect())
    }
}
