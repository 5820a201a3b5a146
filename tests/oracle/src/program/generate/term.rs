//! Constants and arithmetic, with the guards that keep it from failing.

use super::*;

pub(super) fn apply(ty: Type, left: Term, operator: Operator, right: Term) -> Term {
    Term::Apply(ty, Box::new(left), operator, Box::new(right))
}

impl Body<'_> {
    /// Mostly one of the few values that every input has.
    pub fn constant(&mut self, ty: Type) -> Term {
        let value = match self.dice.chance(88) {
            true => self.dice.pick(&[0, 1, 2, 3]),
            false => self.dice.pick(&[-1, 63, 64, 1 << 26, 1 << 31, 1 << 40]),
        };
        Term::constant(ty, value)
    }

    /// A term that computes with the variable, if its type has arithmetic.
    pub fn computed(&mut self, variable: Variable) -> Term {
        use Operator::*;
        let ty = self.variables[variable];
        let left = Term::Variable(variable);
        if !ty.is_integer() {
            return left;
        }
        let small = Term::Constant(ty, self.dice.pick(&[1, 2]));
        let other = self.variable_of(ty).filter(|_| self.dice.chance(60));
        let mut right = other.map_or(small.clone(), Term::Variable);
        let all = [Add, Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, Min, Max];
        let operator = self.dice.pick(&all);
        match (operator, other) {
            (Divide | Remainder, Some(divisor)) if ty.wraps() => {
                self.guard(divisor, Comparison::NotEqual, 0);
            }
            (Divide | Remainder, Some(divisor)) => self.guard(divisor, Comparison::Greater, 0),
            (Add | Subtract | Multiply, _) if !ty.wraps() => {
                self.guard(variable, Comparison::Greater, 1);
                self.guard(variable, Comparison::Less, 120);
                right = small;
            }
            _ => {}
        }
        let term = apply(ty, left, operator, right);
        if self.in_recursion {
            let modulus = Term::Constant(ty, self.dice.pick(&[5, 13, 70]));
            apply(ty, term, Remainder, modulus)
        } else {
            term
        }
    }

    /// A term that gets no worse as `cost` gets better, and cannot get better without end.
    pub fn monotone(&mut self, cost: Variable, better: Extreme) -> Term {
        let ty = self.variables[cost];
        let so_far = Term::Variable(cost);
        let Some(weight) = self.variable_of(ty).filter(|_| ty.is_integer()) else {
            return so_far;
        };
        let weight = Term::Variable(weight);
        let small = apply(ty, weight.clone(), Operator::And, Term::Constant(ty, 7));
        match (self.dice.below(4), better) {
            (0, _) => so_far,
            (1, Extreme::Min) => apply(ty, so_far, Operator::Max, weight),
            (1, Extreme::Max) => apply(ty, so_far, Operator::Min, weight),
            (_, Extreme::Min) => {
                self.guard(cost, Comparison::Less, ty.wrap((1 << 30) - 8));
                apply(ty, so_far, Operator::Add, small)
            }
            (_, Extreme::Max) => {
                self.guard(cost, Comparison::GreaterOrEqual, 7);
                apply(ty, so_far, Operator::Subtract, small)
            }
        }
    }

    fn guard(&mut self, variable: Variable, comparison: Comparison, limit: Value) {
        let limit = Term::Constant(self.variables[variable], limit);
        self.push(Literal::Compare(Term::Variable(variable), comparison, limit));
    }
}
