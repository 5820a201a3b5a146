//! Column values, and their encoding as words.
//!
//! The engine stores and joins nothing but `u32` words. Within one program, two values of one type
//! are equal exactly when their words are.

mod codec;
mod dictionary;
mod inline;
mod record;
mod records;
mod standalone;
mod symbol;
mod wide;

use std::cmp::Ordering;

pub use codec::{Codec, ColumnType, column_codec};
pub(crate) use dictionary::{growth, hash_of, take_growth};
pub use inline::Inline;
pub use record::{Field, Record, shallowest_first};
pub use records::{Constructor, FieldType, Records, WideCodecs};
pub use symbol::Symbol;
pub use wide::Wide;

/// The total order of floats, in which all NaNs are one value, the greatest.
#[inline]
pub(crate) fn float_order(left: f64, right: f64) -> Ordering {
    match (left.is_nan(), right.is_nan()) {
        (false, false) => left.total_cmp(&right),
        (left, right) => left.cmp(&right),
    }
}
