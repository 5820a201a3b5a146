//! Aggregates: grouped or not, nested, and with witnesses.

use super::*;

impl Body<'_> {
    /// Fills the first rule of a relation with an aggregate whose result reaches the head.
    pub fn summary(&mut self) {
        if self.dice.chance(85) {
            self.earlier_atom();
        }
        let main = self.relations[0].columns[0];
        let fits_a_count = main.is_integer() && main != Type::U8;
        let (result, witnesses) = self.fold(if fits_a_count { main } else { Type::Number }, true);
        self.exported = [vec![result], witnesses].concat();
        self.extras(25);
        if let Some(first) = self.dice.try_pick(&self.bound)
            && self.dice.chance(15)
        {
            let ty = self.variables[first];
            let pair = [first, self.variable_of(ty).unwrap_or(first)];
            let either = self.declare(ty);
            self.exported.push(either);
            self.push(Literal::For(either, pair));
        }
    }

    /// Adds an aggregate whose result later literals may use. A count is a `number` here, as
    /// nothing is sure to give it another type.
    pub fn aggregate(&mut self) {
        let (result, _) = self.fold(Type::Number, false);
        self.bound.push(result);
        if self.dice.chance(60) {
            let comparison = self.dice.pick(&[Comparison::Less, Comparison::NotEqual]);
            let limit = self.constant(self.variables[result]);
            self.push(Literal::Compare(Term::Variable(result), comparison, limit));
        }
    }

    /// Adds an aggregate, and gives its result and witnesses.
    fn fold(&mut self, count_type: Type, may_export: bool) -> (Variable, Vec<Variable>) {
        let outside = self.bound.len();
        let (body, (fold, ty)) = self.nested(|inner| {
            for _ in 0..inner.dice.pick(&[1, 1, 1, 2]) {
                inner.earlier_atom();
            }
            let mut locals = inner.bound[outside..].to_vec();
            let witness = inner.dice.try_pick(&locals).filter(|_| may_export);
            if inner.dice.chance(30) {
                inner.filter();
            }
            if may_export && inner.dice.chance(20) {
                inner.aggregate();
                locals.extend(inner.bound.last());
            }
            match inner.dice.try_pick(&locals) {
                Some(value) if inner.variables[value].is_record() => (Fold::Count, count_type),
                Some(value) if inner.dice.chance(75) => inner.fold_of(value, witness),
                _ => (Fold::Count, count_type),
            }
        });
        let witnesses = match &fold {
            Fold::Best(_, _, witnesses) => witnesses.clone(),
            _ => Vec::new(),
        };
        let result = self.declare(ty);
        self.push(Literal::Aggregate(result, fold, body));
        (result, witnesses)
    }

    fn fold_of(&mut self, value: Variable, witness: Option<Variable>) -> (Fold, Type) {
        let ty = self.variables[value];
        let whole = Term::Variable(value);
        let small = term::apply(ty, whole.clone(), Operator::And, Term::Constant(ty, 15));
        let fold = match self.dice.below(100) {
            0..20 if ty == Type::Number => Fold::Mean(small),
            0..45 if ty.wraps() => Fold::Sum(ty, whole),
            0..45 if ty.is_integer() && ty != Type::U8 => Fold::Sum(ty, small),
            45..55 => Fold::Median(whole),
            _ => {
                let extreme = self.dice.pick(&[Extreme::Min, Extreme::Max]);
                let ties = ty.is_integer() && self.dice.chance(25);
                let witnesses = Vec::from_iter(witness.filter(|_| self.dice.chance(60)));
                Fold::Best(extreme, if ties { small } else { whole }, witnesses)
            }
        };
        (fold, ty)
    }
}
