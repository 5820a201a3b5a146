//! Terms and comparisons as expressions, as far as all types are alike.

use std::cmp::{self, Ordering};

use datalog_compiler::program::{
    Comparison, Constant, Operator, Program, Term, TermKind, Type, Variable,
};
use datalog_runtime::Record;
use datalog_runtime::private::Wide;

use super::codecs::{Codecs, Scalar, for_scalar};
use super::expression::Expression;
use super::machine::Register;

/// Makes the expressions of one variant.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub program: &'a Program,
    pub codecs: &'a Codecs,
    pub variables: &'a [Variable],
    /// How many registers the variant's constants take.
    pub constants: usize,
}

/// The operators that give a value of one type.
pub trait Operators: Scalar {
    /// The value of `term`, which applies `operator` to `arguments`.
    fn apply(
        terms: Terms,
        operator: Operator,
        arguments: &[Term],
        term: &Term,
    ) -> Expression<Self> {
        let _ = (terms, arguments);
        unreachable!("{operator:?} gives no {:?}", term.ty)
    }
}

impl Operators for char {}

impl Operators for Record {}

impl Terms<'_> {
    /// Where a local's word is.
    pub fn register(self, local: usize) -> Register {
        self.constants + local
    }

    /// The term's value. `T` is the Rust type of its type.
    pub fn value<T: Operators>(self, term: &Term) -> Expression<T> {
        match &term.kind {
            TermKind::Variable(variable) => Expression::Variable(self.register(*variable)),
            TermKind::Constant(constant) => Expression::Constant(T::constant(constant)),
            TermKind::Apply(Operator::Min, arguments) => {
                self.reduce(arguments, |left, right| cmp::min_by(left, right, T::order))
            }
            TermKind::Apply(Operator::Max, arguments) => {
                self.reduce(arguments, |left, right| cmp::max_by(left, right, T::order))
            }
            TermKind::Apply(Operator::Reinterpret | Operator::Ordinal, arguments) => {
                self.reinterpret(&arguments[0], term.ty)
            }
            TermKind::Apply(operator, arguments) => T::apply(self, *operator, arguments, term),
            TermKind::Call(..) | TermKind::Path(_) | TermKind::Rust(..) => {
                unreachable!("Rust code was refused")
            }
        }
    }

    /// The term's word.
    pub fn word(self, term: &Term) -> Expression<u32> {
        match &term.kind {
            TermKind::Variable(variable) => Expression::Variable(self.register(*variable)),
            TermKind::Constant(constant) => self.constant_word(term.ty, constant),
            _ if term.ty == Type::Symbol => {
                let text = self.text(term);
                Expression::computed(move |bindings| {
                    Ok(bindings.codecs.symbols.encode_str(&text.evaluate(bindings)?))
                })
            }
            _ => for_scalar!(term.ty, T => {
                let value = self.value::<T>(term);
                Expression::computed(move |bindings| {
                    Ok(value.evaluate(bindings)?.encode(bindings.codecs))
                })
            }),
        }
    }

    /// A constant's word.
    pub fn constant_word(self, ty: Type, constant: &Constant) -> Expression<u32> {
        Expression::Constant(for_scalar!(ty, T => T::constant(constant).encode(self.codecs)))
    }

    /// Whether the comparison holds, of two terms whose variables are bound.
    pub fn compare(self, left: &Term, comparison: Comparison, right: &Term) -> Expression<bool> {
        let holds = accepts(comparison);
        let is_leaf = |term: &Term| !matches!(term.kind, TermKind::Apply(..));
        let is_equation = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if is_equation && is_leaf(left) && is_leaf(right) {
            self.word(left).zip(self.word(right), move |left, right| Ok(holds(left.cmp(&right))))
        } else if left.ty == Type::Symbol {
            let (left, right) = (self.text(left), self.text(right));
            Expression::computed(move |bindings| {
                Ok(holds(left.evaluate(bindings)?.cmp(&right.evaluate(bindings)?)))
            })
        } else {
            for_scalar!(left.ty, T => {
                let compare = move |left: T, right| Ok(holds(left.order(&right)));
                self.value(left).zip(self.value(right), compare)
            })
        }
    }

    fn reduce<T: Operators>(
        self,
        arguments: &[Term],
        pick: impl Fn(T, T) -> T + Copy + Send + Sync + 'static,
    ) -> Expression<T> {
        let values = arguments.iter().map(|argument| self.value(argument));
        let picked = values.reduce(|best, next| best.zip(next, move |a, b| Ok(pick(a, b))));
        picked.expect("`min` and `max` have arguments")
    }

    /// The value of type `ty` that has the bits of `from`: those of a number, or else its word.
    fn reinterpret<T: Scalar>(self, from: &Term, ty: Type) -> Expression<T> {
        let bits = match from.ty.primitive() {
            Some("i64") if ty.is_wide() => self.value(from).map(|value: i64| Ok(value.bits())),
            Some("u64") if ty.is_wide() => self.value(from),
            Some("f64") if ty.is_wide() => self.value(from).map(|value: f64| Ok(value.bits())),
            _ => self.word(from).map(|word| Ok(word.into())),
        };
        Expression::computed(move |bindings| {
            let (bits, codecs) = (bits.evaluate(bindings)?, bindings.codecs);
            let word = bits as u32;
            let word = match ty {
                Type::Number64 => i64::with_bits(bits).encode(codecs),
                Type::Unsigned64 => bits.encode(codecs),
                Type::F64 => f64::with_bits(bits).encode(codecs),
                Type::Symbol => codecs.symbols.validate(word)?,
                Type::Record(_) => codecs.records.validate(word)?,
                _ => word,
            };
            Ok(T::decode(word, codecs))
        })
    }
}

/// Tells from the order of its two sides whether a comparison holds, without a branch.
fn accepts(comparison: Comparison) -> impl Fn(Ordering) -> bool + Copy + use<> {
    let holds = match comparison {
        Comparison::Equal => Ordering::is_eq,
        Comparison::NotEqual => Ordering::is_ne,
        Comparison::Less => Ordering::is_lt,
        Comparison::LessOrEqual => Ordering::is_le,
        Comparison::Greater => Ordering::is_gt,
        Comparison::GreaterOrEqual => Ordering::is_ge,
    };
    let table = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(holds);
    move |order| table[(order as i8 + 1) as usize]
}
