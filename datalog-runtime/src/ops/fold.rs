//! The accumulators of aggregates.

use std::cmp::Ordering;
use std::hash::Hash;
use std::ops::{Deref, DerefMut};
use std::vec::IntoIter;

use super::{Fault, Numeric, float_order};
use crate::value::hash_of;

/// A `sum` that overflows only if its total does.
pub struct Sum<T: Numeric>(T::Sum);

impl<T: Numeric> Default for Sum<T> {
    fn default() -> Self {
        Self(T::Sum::default())
    }
}

impl<T: Numeric> Sum<T> {
    /// Adds a term.
    #[inline]
    pub fn push(&mut self, term: T) {
        term.accumulate(&mut self.0);
    }

    /// The total.
    pub fn finish(self) -> Result<T, Fault> {
        T::total(self.0)
    }
}

/// A `mean`.
#[derive(Default)]
pub struct Mean(Vec<f64>);

impl Mean {
    /// Adds a term.
    #[inline]
    pub fn push(&mut self, term: impl Numeric) {
        self.0.push(term.to_f64());
    }

    /// The mean, if there were any terms.
    pub fn finish<T: Numeric>(self) -> Result<Option<T>, Fault> {
        match self.0.len() {
            0 => Ok(None),
            count => T::from_f64(f64::total(self.0)? / count as f64).map(Some),
        }
    }
}

/// One step of `min` or `max`: keeps `value` if it is the first, or `wins` against the best so far.
#[inline]
pub fn keep<T>(best: &mut Option<T>, value: T, order: impl Fn(&T, &T) -> Ordering, wins: Ordering) {
    if best.as_ref().is_none_or(|best| order(&value, best) == wins) {
        *best = Some(value);
    }
}

/// The values for a user's fold, which must not see the order in which they were met.
///
/// Method lookup finds the first `sorted` whose bound holds along the chain of `Deref`: by `Ord`,
/// else by hash, else as floats.
pub struct Unsorted<T>(Unordered<T>);

/// See [`Unsorted`].
pub struct Unordered<T>(Unhashed<T>);

/// See [`Unsorted`].
pub struct Unhashed<T>(Vec<T>);

impl<T> Default for Unsorted<T> {
    fn default() -> Self {
        Self(Unordered(Unhashed(Vec::new())))
    }
}

impl<T> Unsorted<T> {
    /// Adds a value.
    pub fn push(&mut self, value: T) {
        self.0.0.0.push(value);
    }
}

impl<T: Ord> Unsorted<T> {
    /// The values in ascending order.
    pub fn sorted(&mut self) -> IntoIter<T> {
        self.take_by(T::cmp)
    }
}

impl<T: Hash> Unordered<T> {
    /// The values in the order of a fixed hash.
    pub fn sorted(&mut self) -> IntoIter<T> {
        self.take_by(|left, right| hash_of(left).cmp(&hash_of(right)))
    }
}

impl<T> Unhashed<T> {
    /// The floats in ascending order.
    pub fn sorted(&mut self) -> IntoIter<T>
    where
        T: Numeric,
    {
        self.take_by(float_order)
    }

    fn take_by(&mut self, order: impl FnMut(&T, &T) -> Ordering) -> IntoIter<T> {
        self.0.sort_unstable_by(order);
        std::mem::take(&mut self.0).into_iter()
    }
}

macro_rules! falls_back {
    ($($from:ident $to:ident),*) => {$(
        impl<T> Deref for $from<T> {
            type Target = $to<T>;

            fn deref(&self) -> &$to<T> {
                &self.0
            }
        }

        impl<T> DerefMut for $from<T> {
            fn deref_mut(&mut self) -> &mut $to<T> {
                &mut self.0
            }
        }
    )*};
}

falls_back!(Unsorted Unordered, Unordered Unhashed);

/// The first half of Soufflé's `@@` aggregate: all the values, in order.
pub fn collected<T>(values: impl Iterator<Item = T>) -> Option<Vec<T>> {
    Some(values.collect())
}

/// The second half: folds them with a functor, from a first value.
pub fn reducing<T, Total: From<Next>, Next>(
    functor: impl Fn(Total, T) -> Next,
) -> impl Fn(Vec<T>, Total) -> Total {
    move |values, first| values.into_iter().fold(first, |total, value| functor(total, value).into())
}
