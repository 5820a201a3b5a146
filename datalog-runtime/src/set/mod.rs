//! Sets of words, and the kernels that join them.
//!
//! A join's innermost variable is never a loop over rows. It is a [`Union`] for a projection, and a
//! [`leap`] for an intersection or a negation, so dense data moves 64 values or more at a time.

mod array;
mod bitmap;
mod cpu;
mod leap;
#[cfg(test)]
pub(crate) mod tests;
mod union;

use std::collections::BTreeSet;

pub(crate) use array::{merge, sort_distinct, sort_short};
pub use bitmap::Bitmap;
pub(crate) use bitmap::{bit, block_of, push_bits};
pub use leap::leap;
pub use union::Union;

/// A borrowed set of words. Only an array can be empty.
#[derive(Clone, Copy, Debug)]
pub enum Set<'a> {
    /// Distinct values in ascending order.
    Array(&'a [u32]),
    /// Dense values.
    Bitmap(Bitmap<'a>),
    /// Many sparse values that arrive a few at a time, for which an array would cost a long shift each.
    Tree(&'a BTreeSet<u32>),
}

/// Room for a set that a kernel computes, reused from call to call.
#[derive(Clone, Default)]
pub struct Buffer {
    pub(crate) values: Vec<u32>,
    pub(crate) blocks: Vec<u64>,
}

impl<'a> Set<'a> {
    /// The set of nothing.
    pub const EMPTY: Self = Self::Array(&[]);

    /// The set of one value.
    #[inline]
    pub fn one(value: &'a u32) -> Self {
        Self::Array(std::slice::from_ref(value))
    }

    /// Whether it has no value.
    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Array([]))
    }

    /// How many values it has.
    pub fn len(&self) -> usize {
        match self {
            Self::Array(values) => values.len(),
            Self::Bitmap(bitmap) => bitmap.len(),
            Self::Tree(tree) => tree.len(),
        }
    }

    /// Whether it has `value`.
    pub fn contains(&self, value: u32) -> bool {
        match self {
            Self::Array(values) => array::contains(values, value),
            Self::Bitmap(bitmap) => bitmap.contains(value),
            Self::Tree(tree) => tree.contains(&value),
        }
    }

    /// Whether it is quick to see that `other` has all its values.
    #[inline]
    pub(crate) fn is_plainly_within(&self, other: &Set<'_>) -> bool {
        match (self, other) {
            (Self::Array(values), Set::Bitmap(other)) => {
                values.iter().all(|&it| other.contains(it))
            }
            (Self::Bitmap(bitmap), Set::Bitmap(other)) => bitmap.is_within(other),
            _ => false,
        }
    }

    /// Its values in ascending order.
    #[inline]
    pub(crate) fn values(self, room: &'a mut Vec<u32>) -> &'a [u32] {
        if let Self::Array(values) = self {
            return values;
        }
        room.clear();
        self.append_to(room);
        room
    }

    /// Appends its values in ascending order.
    pub(crate) fn append_to(&self, out: &mut Vec<u32>) {
        match self {
            Self::Array(values) => out.extend_from_slice(values),
            Self::Bitmap(bitmap) => bitmap.append_to(out),
            Self::Tree(tree) => out.extend(tree.iter()),
        }
    }

    /// Its least value.
    #[inline]
    pub(crate) fn first(&self) -> Option<u32> {
        match self {
            Self::Array(values) => values.first().copied(),
            Self::Bitmap(bitmap) => bitmap.first_value(),
            Self::Tree(tree) => tree.first().copied(),
        }
    }

    /// The blocks that a bitmap of it would span.
    #[inline]
    pub(crate) fn span(&self) -> std::ops::Range<usize> {
        let ends = match self {
            Self::Array(values) => values.first().zip(values.last()),
            Self::Bitmap(bitmap) => return bitmap.span(),
            Self::Tree(tree) => tree.first().zip(tree.last()),
        };
        ends.map_or(0..0, |(&low, &high)| block_of(low)..block_of(high) + 1)
    }

    /// The cost of one pass over it.
    #[inline]
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Array(values) => values.len(),
            Self::Bitmap(bitmap) => bitmap.blocks.len(),
            Self::Tree(tree) => tree.len(),
        }
    }

    /// One of `count` disjoint pieces that together make it up.
    pub(crate) fn piece(self, index: usize, count: usize) -> Self {
        let part = self.weight() * index / count..self.weight() * (index + 1) / count;
        match self {
            Self::Array(values) => Self::Array(&values[part]),
            Self::Bitmap(bitmap) => {
                Bitmap::trimmed(bitmap.first + part.start, &bitmap.blocks[part])
            }
            Self::Tree(_) if index == 0 => self,
            Self::Tree(_) => Self::EMPTY,
        }
    }
}
