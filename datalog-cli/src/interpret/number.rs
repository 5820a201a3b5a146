//! The operators that give numbers. Each only names a function of the runtime or a Rust operator, the
//! same that the compiler's `emit::operator` names.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use datalog_compiler::program::{Operator, Term, Type};
use datalog_runtime::private::{Integer, Numeric, Wrapping, convert, parse_float, parse_integer};

use super::codecs::{for_integer, for_number};
use super::expression::{Checked, Expression};
use super::term::{Operators, Terms};

/// An integer or float type.
pub trait Number: Operators + Numeric {
    /// What `as` makes of an integer.
    fn truncated(value: i128) -> Self;
    /// What `as i128` makes of it.
    fn widened(self) -> i128;
    /// Reads the number at the start of a symbol.
    fn parse(text: &str) -> Checked<Self>;
}

/// An integer type.
trait Bits:
    Number
    + Integer
    + TryFrom<i128>
    + TryFrom<u128>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
{
}

impl<T> Bits for T
where
    T: Number + Integer + TryFrom<i128> + TryFrom<u128>,
    T: BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T> + Not<Output = T>,
{
}

/// One application of an operator.
#[derive(Clone, Copy)]
struct Application<'a> {
    terms: Terms<'a>,
    operator: Operator,
    arguments: &'a [Term],
}

impl Application<'_> {
    fn unary<T: Number>(
        self,
        apply: impl Fn(T) -> Checked<T> + Send + Sync + 'static,
    ) -> Expression<T> {
        self.terms.value(&self.arguments[0]).map(apply)
    }

    fn binary<T: Number>(
        self,
        apply: impl Fn(T, T) -> Checked<T> + Send + Sync + 'static,
    ) -> Expression<T> {
        self.terms.value(&self.arguments[0]).zip(self.terms.value(&self.arguments[1]), apply)
    }

    /// A binary operator that cannot fail.
    fn total<T: Number>(self, apply: impl Fn(T, T) -> T + Send + Sync + 'static) -> Expression<T> {
        self.binary(move |left, right| Ok(apply(left, right)))
    }

    /// The operators of every number type, where overflow is a fault.
    fn numeric<T: Number>(self) -> Expression<T> {
        match self.operator {
            Operator::Add => self.binary(T::add),
            Operator::Subtract => self.binary(T::subtract),
            Operator::Multiply => self.binary(T::multiply),
            Operator::Divide => self.binary(T::divide),
            Operator::Remainder => self.binary(T::remainder),
            Operator::Power => self.binary(T::power),
            Operator::Negate => self.unary(T::negate),
            Operator::Convert => self.converted(),
            Operator::Length => {
                let text = self.terms.text(&self.arguments[0]);
                Expression::computed(move |bindings| {
                    Ok(T::truncated(text.evaluate(bindings)?.len() as i128))
                })
            }
            Operator::AutoIncrement => Expression::computed(|bindings| {
                Ok(T::truncated(bindings.codecs.functors.next_number().into()))
            }),
            Operator::Round => {
                Expression::computed(|bindings| Ok(T::truncated(bindings.round.into())))
            }
            operator => unreachable!("{operator:?} gives no number of this type"),
        }
    }

    /// A symbol as a number, or a conversion to or from a float.
    fn converted<T: Number>(self) -> Expression<T> {
        let from = &self.arguments[0];
        if from.ty == Type::Symbol {
            let text = self.terms.text(from);
            return Expression::computed(move |bindings| T::parse(&text.evaluate(bindings)?));
        }
        widened_to_float(self.terms, from).map(T::from_f64)
    }

    /// The operators of every integer type.
    fn integer<T: Bits>(self) -> Expression<T> {
        match (self.operator, self.arguments) {
            (Operator::ShiftLeft, _) => self.binary(T::shift_left),
            (Operator::ShiftRight, _) => self.binary(T::shift_right),
            (Operator::ShiftRightUnsigned, _) => self.binary(T::shift_right_unsigned),
            (Operator::BitAnd, _) => self.total(T::bitand),
            (Operator::BitOr, _) => self.total(T::bitor),
            (Operator::BitXor, _) => self.total(T::bitxor),
            (Operator::BitNot, _) => self.unary(|value: T| Ok(!value)),
            (Operator::LogicalNot, _) => self.unary(|value: T| Ok(value.logical_not())),
            (Operator::LogicalXor, _) => {
                self.binary(|left: T, right: T| Ok(left.truth() ^ right.truth()))
            }
            (Operator::LogicalAnd | Operator::LogicalOr, [left, right]) => {
                let (left, right) = (self.terms.value::<T>(left), self.terms.value::<T>(right));
                let undecided = self.operator == Operator::LogicalAnd;
                Expression::computed(move |bindings| match left.evaluate(bindings)? {
                    left if left.is_true() == undecided => Ok(right.evaluate(bindings)?.truth()),
                    left => Ok(left.truth()),
                })
            }
            (Operator::Convert, [from]) => match from.ty {
                Type::Symbol | Type::F32 | Type::F64 => self.converted(),
                Type::Integer("u128") => self.terms.value::<u128>(from).map(convert),
                _ => widened(self.terms, from).map(convert),
            },
            _ => self.numeric(),
        }
    }

    /// The operators of `number` and `unsigned`.
    fn wrapping<T: Bits + Wrapping>(self) -> Expression<T> {
        match (self.operator, self.arguments) {
            (Operator::Add, _) => self.total(T::plus),
            (Operator::Subtract, _) => self.total(T::minus),
            (Operator::Multiply, _) => self.total(T::times),
            (Operator::Negate, _) => self.unary(|value: T| Ok(value.negated())),
            (Operator::Divide, _) => self.binary(Wrapping::divide),
            (Operator::Remainder, _) => self.binary(Wrapping::remainder),
            (Operator::Power, _) => self.binary(Wrapping::power),
            (Operator::ShiftLeft, _) => self.total(T::shifted_left),
            (Operator::ShiftRight, _) => self.total(T::shifted_right),
            (Operator::ShiftRightUnsigned, _) => self.total(T::shifted_right_unsigned),
            (Operator::Convert, [from]) if from.ty.wraps() => {
                widened(self.terms, from).map(|value| Ok(T::truncated(value)))
            }
            _ => self.integer(),
        }
    }
}

/// An integer of any type but `u128`. Conversions pass through one type, so that there need not be
/// code for each pair.
pub fn widened(terms: Terms, term: &Term) -> Expression<i128> {
    for_integer!(term.ty, T => terms.value(term).map(|value: T| Ok(value.widened())))
}

/// A number of any type.
pub fn widened_to_float(terms: Terms, term: &Term) -> Expression<f64> {
    for_number!(term.ty, T => terms.value(term).map(|value: T| Ok(value.to_f64())))
}

macro_rules! numbers {
    ($($($ty:ident $(or $wrapping:ident)?),*: $operators:ident, $parse:ident;)*) => {$($(
        impl Number for $ty {
            #[inline]
            fn truncated(value: i128) -> Self {
                value as Self
            }

            #[inline]
            fn widened(self) -> i128 {
                self as i128
            }

            fn parse(text: &str) -> Checked<Self> {
                $parse(text)
            }
        }

        impl Operators for $ty {
            fn apply(terms: Terms, operator: Operator, arguments: &[Term], _term: &Term) -> Expression<Self> {
                let application = Application { terms, operator, arguments };
                $(if _term.ty.wraps() {
                    return application.$wrapping();
                })?
                application.$operators()
            }
        }
    )*)*};
}

numbers! {
    i32 or wrapping, u32 or wrapping, i64 or wrapping, u64 or wrapping: integer, parse_integer;
    i8, i16, i128, isize, u8, u16, u128, usize: integer, parse_integer;
    f32, f64: numeric, parse_float;
}
