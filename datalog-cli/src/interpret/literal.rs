//! The literals that read no relation, each as a closure around the rest of its rule.

use datalog_compiler::plan::{Computation, Step};
use datalog_compiler::program::{
    Argument, Comparison, ConstructorId, Literal, Operator, Term, TermKind, VariableId,
};
use datalog_runtime::private::range;

use super::codecs::for_number;
use super::expression::Expression;
use super::join::Builder;
use super::machine::{Bindings, Positions, Register, Steps, by_length, steps};
use super::number::Number;

/// What a literal does with a word that it found.
pub enum Target {
    Bind(Register),
    Compare(Expression<u32>),
    Ignore,
}

impl Target {
    /// Whether the literal still holds.
    #[inline]
    pub fn accept(&self, word: u32, bindings: &mut Bindings) -> bool {
        match self {
            Self::Bind(register) => bindings.words[*register] = word,
            Self::Compare(expected) => return expected.evaluate(bindings) == Ok(word),
            Self::Ignore => {}
        }
        true
    }
}

impl Builder<'_> {
    pub(super) fn compute(&mut self, computation: &Computation, rest: &[Step]) -> Steps {
        let (rest, binds) = (self.steps(rest), &computation.binds[..]);
        match &self.variant.literals[computation.literal] {
            Literal::Compare(left, comparison, right) => {
                let free = |term: &Term| term.variable().filter(|free| binds.contains(free));
                match (free(left), comparison, free(right)) {
                    (Some(variable), Comparison::Equal, _) => self.assign(variable, right, rest),
                    (_, Comparison::Equal, Some(variable)) => self.assign(variable, left, rest),
                    _ => filter(self.terms.compare(left, *comparison, right), rest),
                }
            }
            Literal::Test(term) => self.test(term, rest),
            Literal::Record { value, constructor, fields } if binds.contains(value) => {
                self.pack(*value, *constructor, fields, rest)
            }
            Literal::Record { value, constructor, fields } => {
                self.unpack(*value, *constructor, fields, binds, rest)
            }
            Literal::Range(variable, bounds) => {
                let target = self.target(*variable, binds);
                for_number!(bounds[0].ty, T => self.range::<T>(target, bounds, rest))
            }
            Literal::Aggregate(aggregate) => self.aggregate(aggregate, computation, rest),
            Literal::Let(..) | Literal::For(..) => unreachable!("Rust code was refused"),
            Literal::Atom(_) | Literal::Negated(_) => unreachable!("an atom is a join"),
        }
    }

    /// `match` is a step and not an expression, since the sink must be able to stop a slow one.
    fn test(&self, term: &Term, rest: Steps) -> Steps {
        let (tested, expected) = match &term.kind {
            TermKind::Apply(Operator::Not, inner) => (&inner[0], false),
            _ => (term, true),
        };
        let TermKind::Apply(Operator::Matches, arguments) = &tested.kind else {
            return filter(self.terms.value(term), rest);
        };
        let (pattern, text) = (self.terms.text(&arguments[0]), self.terms.text(&arguments[1]));
        steps(move |machine, sets, rooms| {
            let (bindings, out) = (&machine.bindings, &mut *machine.out);
            let answer = bindings.codecs.functors.matches(
                &pattern.evaluate(bindings)?,
                &text.evaluate(bindings)?,
                &mut |steps| out.tick(steps),
            )?;
            if answer == Some(expected) { rest(machine, sets, rooms) } else { Ok(()) }
        })
    }

    /// Binds a variable if it is among `binds`, and else compares with it.
    pub(super) fn target(&self, variable: VariableId, binds: &[VariableId]) -> Target {
        let register = self.terms.register(variable);
        match binds.contains(&variable) {
            true => Target::Bind(register),
            false => Target::Compare(Expression::Variable(register)),
        }
    }

    fn assign(&self, variable: VariableId, term: &Term, rest: Steps) -> Steps {
        let (register, word) = (self.terms.register(variable), self.terms.word(term));
        steps(move |machine, sets, rooms| {
            machine.bindings.words[register] = word.evaluate(&machine.bindings)?;
            rest(machine, sets, rooms)
        })
    }

    /// The word of a record's field, unless it is a wildcard.
    fn field(
        &self,
        constructor: ConstructorId,
        at: usize,
        field: &Argument,
    ) -> Option<Expression<u32>> {
        match field {
            Argument::Variable(variable) => {
                Some(Expression::Variable(self.terms.register(*variable)))
            }
            Argument::Constant(constant) => {
                let ty = self.terms.program.constructors[constructor].fields[at].ty;
                Some(self.terms.constant_word(ty, constant))
            }
            Argument::Wildcard => None,
        }
    }

    fn pack(
        &self,
        value: VariableId,
        constructor: ConstructorId,
        fields: &[Argument],
        rest: Steps,
    ) -> Steps {
        let word = |(at, field)| self.field(constructor, at, field);
        let words: Option<Vec<_>> = fields.iter().enumerate().map(word).collect();
        let words = words.expect("a record with a wildcard is never built");
        let (register, positions) = (self.terms.register(value), Vec::from_iter(0..words.len()));
        by_length!(
            positions,
            steps(move |machine, sets, rooms| {
                let bindings = &mut machine.bindings;
                let fields =
                    positions.select(|at| words[at].evaluate(bindings).unwrap_or_default());
                bindings.words[register] =
                    bindings.codecs.records.table().pack(constructor, &fields[..]);
                rest(machine, sets, rooms)
            })
        )
    }

    fn unpack(
        &self,
        value: VariableId,
        constructor: ConstructorId,
        fields: &[Argument],
        binds: &[VariableId],
        rest: Steps,
    ) -> Steps {
        let target = |(at, field): (usize, &Argument)| match field.variable() {
            Some(variable) if !fields[..at].contains(field) => self.target(variable, binds),
            _ => self.field(constructor, at, field).map_or(Target::Ignore, Target::Compare),
        };
        let targets: Vec<_> = fields.iter().enumerate().map(target).collect();
        let register = self.terms.register(value);
        steps(move |machine, sets, rooms| {
            let bindings = &mut machine.bindings;
            let fields =
                bindings.codecs.records.table().unpack(bindings.words[register], constructor);
            let is_match = fields.is_some_and(|fields| {
                targets.iter().zip(fields).all(|(target, &word)| target.accept(word, bindings))
            });
            if is_match { rest(machine, sets, rooms) } else { Ok(()) }
        })
    }

    fn range<T: Number>(&self, target: Target, bounds: &[Term], rest: Steps) -> Steps {
        let (from, to) = (self.terms.value::<T>(&bounds[0]), self.terms.value(&bounds[1]));
        let step = bounds.get(2).map(|step| self.terms.value(step));
        steps(move |machine, sets, rooms| {
            let bindings = &machine.bindings;
            let (from, to) = (from.evaluate(bindings)?, to.evaluate(bindings)?);
            let step = step.as_ref().map(|step| step.evaluate(bindings)).transpose()?;
            for value in range(from, to, step) {
                machine.out.tick(1)?;
                if target.accept(value.encode(machine.bindings.codecs), &mut machine.bindings) {
                    rest(machine, sets, rooms)?;
                }
            }
            Ok(())
        })
    }
}

fn filter(test: Expression<bool>, rest: Steps) -> Steps {
    steps(move |machine, sets, rooms| match test.evaluate(&machine.bindings)? {
        true => rest(machine, sets, rooms),
        false => Ok(()),
    })
}
