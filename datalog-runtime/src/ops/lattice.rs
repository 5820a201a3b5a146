//! What `merge join` combines with.

use std::collections::BTreeSet;

/// The type of a column that is declared `merge join`.
///
/// `join` must be associative, commutative and idempotent, or the results depend on the order of
/// evaluation. Recursion ends only if no value can grow for ever.
#[diagnostic::on_unimplemented(
    message = "`merge join` needs `{Self}` to implement `datalog::Lattice`",
    note = "to keep the least or greatest value, write `merge min` or `merge max`"
)]
pub trait Lattice {
    /// The least value that is at least both.
    #[must_use]
    fn join(&self, other: &Self) -> Self;
}

/// Disjunction.
impl Lattice for bool {
    fn join(&self, other: &Self) -> Self {
        self | other
    }
}

/// Union.
impl<T: Ord + Clone> Lattice for BTreeSet<T> {
    fn join(&self, other: &Self) -> Self {
        self | other
    }
}

/// `None` is below every value.
impl<T: Lattice + Clone> Lattice for Option<T> {
    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Some(left), Some(right)) => Some(left.join(right)),
            _ => self.as_ref().or(other.as_ref()).cloned(),
        }
    }
}
