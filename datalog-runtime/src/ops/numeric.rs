//! Arithmetic. It goes through traits, so that an alias of a number type needs no special case.

use std::cmp::Ordering;

use super::Fault;

type Checked<T> = Result<T, Fault>;

/// A Rust integer, whose overflow is a fault, or a float.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number",
    note = "write Rust in braces, such as `{{ a + b }}`, to use a type's own operators"
)]
#[expect(missing_docs, reason = "each is the operator of that name")]
pub trait Numeric: Copy + PartialOrd {
    const ZERO: Self;
    const ONE: Self;
    /// A sum under way, whose total does not depend on the order of its terms.
    type Sum: Default;

    fn add(self, other: Self) -> Checked<Self>;
    fn subtract(self, other: Self) -> Checked<Self>;
    fn multiply(self, other: Self) -> Checked<Self>;
    fn divide(self, other: Self) -> Checked<Self>;
    fn remainder(self, other: Self) -> Checked<Self>;
    fn power(self, exponent: Self) -> Checked<Self>;
    fn negate(self) -> Checked<Self>;
    fn to_f64(self) -> f64;
    /// An integer is rounded towards zero.
    fn from_f64(value: f64) -> Checked<Self>;
    fn from_count(count: u64) -> Checked<Self>;
    fn accumulate(self, sum: &mut Self::Sum);
    fn total(sum: Self::Sum) -> Checked<Self>;
}

/// The operators that floats lack. Shifting by the width or more is an overflow, as in Rust.
#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer")]
#[expect(missing_docs, reason = "each is the operator of that name")]
pub trait Integer: Numeric {
    fn shift_left(self, amount: Self) -> Checked<Self>;
    fn shift_right(self, amount: Self) -> Checked<Self>;
    fn shift_right_unsigned(self, amount: Self) -> Checked<Self>;

    /// 1 for any value but 0.
    fn truth(self) -> Self {
        self.logical_not().logical_not()
    }

    fn logical_not(self) -> Self {
        if self.is_true() { Self::ZERO } else { Self::ONE }
    }

    fn is_true(self) -> bool {
        self != Self::ZERO
    }
}

/// The operators of `number` and `unsigned`, which wrap. A shift's amount is taken modulo the width.
#[expect(missing_docs, reason = "each is the operator of that name")]
pub trait Wrapping: Sized {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn negated(self) -> Self;
    fn shifted_left(self, amount: Self) -> Self;
    fn shifted_right(self, amount: Self) -> Self;
    fn shifted_right_unsigned(self, amount: Self) -> Self;
    fn divide(self, other: Self) -> Checked<Self>;
    fn remainder(self, other: Self) -> Checked<Self>;
    fn power(self, exponent: Self) -> Checked<Self>;
}

#[inline]
fn divisor<T: Integer>(value: T) -> Checked<T> {
    value.is_true().then_some(value).ok_or(Fault::DivisionByZero)
}

/// A power whose exponent is negative or does not fit in a `u32`, rounded towards zero.
fn extreme_power<T: Integer>(base: T, exponent: T) -> Checked<T> {
    let is_odd = exponent.remainder(T::ONE.add(T::ONE)?)?.is_true();
    if base.multiply(base) == Ok(T::ONE) {
        Ok(if is_odd { base } else { T::ONE })
    } else if exponent < T::ZERO {
        divisor(base).map(|_| T::ZERO)
    } else if base.is_true() {
        Err(Fault::Overflow)
    } else {
        Ok(base)
    }
}

fn shift<T: TryInto<u32>, U>(amount: T, by: impl FnOnce(u32) -> Option<U>) -> Checked<U> {
    amount.try_into().ok().and_then(by).ok_or(Fault::Overflow)
}

macro_rules! checked {
    ($($name:ident $method:ident)*) => {$(
        #[inline]
        fn $name(self, other: Self) -> Checked<Self> {
            self.$method(other).ok_or(Fault::Overflow)
        }
    )*};
}

macro_rules! integers {
    ($($ty:ident $unsigned:ident),*) => {$(
        impl Numeric for $ty {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            /// The wrapped sum, and how many times more it has wrapped upwards than downwards.
            type Sum = (Self, i64);

            checked!(add checked_add subtract checked_sub multiply checked_mul);

            #[inline]
            fn divide(self, other: Self) -> Checked<Self> {
                self.checked_div(divisor(other)?).ok_or(Fault::Overflow)
            }

            #[inline]
            fn remainder(self, other: Self) -> Checked<Self> {
                Ok(self.wrapping_rem(divisor(other)?))
            }

            #[inline]
            fn power(self, exponent: Self) -> Checked<Self> {
                match convert(exponent) {
                    Ok(small) => self.checked_pow(small).ok_or(Fault::Overflow),
                    Err(_) => extreme_power(self, exponent),
                }
            }

            #[inline]
            fn negate(self) -> Checked<Self> {
                self.checked_neg().ok_or(Fault::Overflow)
            }

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }

            #[inline]
            fn from_f64(value: f64) -> Checked<Self> {
                // Both ends are powers of two or zero, so they are exact.
                let range = Self::MIN as f64..(Self::MAX / 2 + 1) as f64 * 2.0;
                range.contains(&value.trunc()).then_some(value as Self).ok_or(Fault::OutOfRange)
            }

            #[inline]
            fn from_count(count: u64) -> Checked<Self> {
                convert(count).or(Err(Fault::Overflow))
            }

            #[inline]
            fn accumulate(self, (sum, wraps): &mut Self::Sum) {
                let wrapped;
                (*sum, wrapped) = sum.overflowing_add(self);
                if wrapped {
                    *wraps += if self > 0 { 1 } else { -1 };
                }
            }

            #[inline]
            fn total((sum, wraps): Self::Sum) -> Checked<Self> {
                (wraps == 0).then_some(sum).ok_or(Fault::Overflow)
            }
        }

        impl Integer for $ty {
            #[inline]
            fn shift_left(self, amount: Self) -> Checked<Self> {
                shift(amount, |amount| self.checked_shl(amount))
            }

            #[inline]
            fn shift_right(self, amount: Self) -> Checked<Self> {
                shift(amount, |amount| self.checked_shr(amount))
            }

            #[inline]
            fn shift_right_unsigned(self, amount: Self) -> Checked<Self> {
                shift(amount, |amount| Some((self as $unsigned).checked_shr(amount)? as Self))
            }
        }
    )*};
}

integers!(i8 u8, i16 u16, i32 u32, i64 u64, i128 u128, isize usize);
integers!(u8 u8, u16 u16, u32 u32, u64 u64, u128 u128, usize usize);

macro_rules! exact {
    ($($name:ident $operator:tt)*) => {$(
        #[inline]
        fn $name(self, other: Self) -> Checked<Self> {
            Ok(self $operator other)
        }
    )*};
}

macro_rules! floats {
    ($($ty:ident)*) => {$(
        impl Numeric for $ty {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            /// Rounding depends on the order, so the terms wait until they can be sorted.
            type Sum = Vec<Self>;

            exact!(add + subtract - multiply * divide / remainder %);

            #[inline]
            fn power(self, exponent: Self) -> Checked<Self> {
                Ok(self.powf(exponent))
            }

            #[inline]
            fn negate(self) -> Checked<Self> {
                Ok(-self)
            }

            #[inline]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline]
            fn from_f64(value: f64) -> Checked<Self> {
                Ok(value as Self)
            }

            #[inline]
            fn from_count(count: u64) -> Checked<Self> {
                Ok(count as Self)
            }

            #[inline]
            fn accumulate(self, sum: &mut Vec<Self>) {
                sum.push(self);
            }

            #[inline]
            fn total(mut terms: Vec<Self>) -> Checked<Self> {
                terms.sort_unstable_by(Self::total_cmp);
                Self::from_f64(terms.iter().fold(0.0, |sum, term| sum + term.to_f64()))
            }
        }
    )*};
}

floats!(f32 f64);

/// Always inlined, so that a debug build pays no call for them.
macro_rules! infallible {
    ($($name:ident $method:ident)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.$method(other as _)
        }
    )*};
}

macro_rules! wrapping {
    ($($ty:ident $unsigned:ident),*) => {$(
        impl Wrapping for $ty {
            infallible!(plus wrapping_add minus wrapping_sub times wrapping_mul);
            infallible!(shifted_left wrapping_shl shifted_right wrapping_shr);

            #[inline]
            fn negated(self) -> Self {
                self.wrapping_neg()
            }

            #[inline]
            fn shifted_right_unsigned(self, amount: Self) -> Self {
                (self as $unsigned).shifted_right(amount as $unsigned) as Self
            }

            #[inline]
            fn divide(self, other: Self) -> Checked<Self> {
                Ok(self.wrapping_div(divisor(other)?))
            }

            #[inline]
            fn remainder(self, other: Self) -> Checked<Self> {
                Numeric::remainder(self, other)
            }

            #[inline]
            fn power(self, exponent: Self) -> Checked<Self> {
                match convert(exponent) {
                    Ok(small) => Ok(self.wrapping_pow(small)),
                    Err(_) => extreme_power(self, exponent),
                }
            }
        }
    )*};
}

wrapping!(i32 u32, u32 u32, i64 u64, u64 u64);

/// Converts between integer types.
#[inline]
pub fn convert<T, U: TryFrom<T>>(value: T) -> Checked<U> {
    U::try_from(value).or(Err(Fault::OutOfRange))
}

/// The total order of `value::float_order`, for floats of either width.
#[inline]
pub fn float_order<T: Numeric>(left: &T, right: &T) -> Ordering {
    crate::value::float_order(left.to_f64(), right.to_f64())
}

/// A total order for a type that only rustc knows, and which may be a float: a value that is not
/// comparable with itself is the greatest.
#[inline]
pub fn partial_order<T: PartialOrd + ?Sized>(left: &T, right: &T) -> Ordering {
    let is_nan = |value: &T| value.partial_cmp(value).is_none();
    left.partial_cmp(right).unwrap_or_else(|| is_nan(left).cmp(&is_nan(right)))
}
