//! Where a user's value enters a rule, so that rustc checks its type there.

use crate::value::Symbol;

/// The value, which must have the type that the caller names.
#[inline(always)]
pub fn typed<T>(value: T) -> T {
    value
}

/// The text of a symbol, or of anything that will do for one.
#[inline]
pub fn text<T: AsRef<str> + ?Sized>(value: &T) -> &str {
    value.as_ref()
}

/// The symbol of any text.
#[inline]
pub fn symbol(value: impl AsRef<str>) -> Symbol {
    value.as_ref().into()
}
