//! Using `Display` and `Ord` on a user's type where it has them, and managing without elsewhere.
//!
//! Method lookup prefers an inherent method, but passes over one whose bounds do not hold. So on a
//! [`Probe`] of a concrete type, a call reaches [`Lacking`] only if the trait is missing.

use std::cmp::Ordering;
use std::fmt::Display;
use std::marker::PhantomData;

/// Stands for the type `T`.
pub struct Probe<T>(pub PhantomData<T>);

/// How to order two values of a type, if it has an order.
pub type Order<T> = Option<fn(&T, &T) -> Ordering>;
/// How to put a parsing error into words, if it has any.
pub type Wording<E> = Option<fn(&E) -> String>;

impl<T: Ord> Probe<T> {
    /// The type's own order.
    pub fn order(&self) -> Order<T> {
        Some(T::cmp)
    }
}

impl<T: Display> Probe<T> {
    /// The type's own words.
    pub fn wording(&self) -> Wording<T> {
        Some(T::to_string)
    }
}

/// The answers for a type that lacks the trait.
pub trait Lacking<T> {
    /// No order.
    fn order(&self) -> Order<T> {
        None
    }

    /// No words.
    fn wording(&self) -> Wording<T> {
        None
    }
}

impl<T> Lacking<T> for Probe<T> {}
