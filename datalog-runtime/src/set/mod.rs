//! Sets of words, and the kernels that join them.
//!
//! A join's innermost variable is never a loop over rows. It is a [`Union`] for a projection, and a
//! [`leap()`] for an intersection or a negation, so dense data moves 64 values or more at a time.

mod array;
mod bitmap;
mod cpu;
mod leap;
mod packed;
mod range;
mod search;
#[cfg(test)]
pub(crate) mod tests;
mod union;

pub(crate) use array::{merge, sort_distinct, sort_short};
pub(crate) use bitmap::{Bitmap, bit, block_of, push_bits};
pub use leap::{Leaper, leap};
pub use packed::Set;
pub(crate) use packed::View;
pub(crate) use range::Interval;
pub use union::Union;

/// Space for a set that a kernel computes, reused from call to call.
#[derive(Clone, Default)]
pub struct Buffer {
    pub(crate) values: Vec<u32>,
    pub(crate) blocks: Vec<u64>,
}

impl<'a> Set<'a> {
    /// The set of nothing.
    pub const EMPTY: Self = Set::array(&[]);

    /// The set of one value.
    #[inline]
    pub fn one(value: &'a u32) -> Self {
        Set::array(std::slice::from_ref(value))
    }

    /// How many values it has.
    pub fn len(self) -> usize {
        match self.view() {
            View::Array(values) => values.len(),
            View::Bitmap(bitmap) => bitmap.len(),
            View::Tree(tree) => tree.len(),
        }
    }

    /// Whether it has `value`.
    #[inline]
    pub fn contains(self, value: u32) -> bool {
        match self.view() {
            View::Array(values) => array::contains(values, value),
            View::Bitmap(bitmap) => bitmap.contains(value),
            View::Tree(tree) => tree.contains(&value),
        }
    }

    /// Whether it is quick to see that `other` has all its values.
    #[inline]
    pub(crate) fn is_plainly_within(self, other: Set<'_>) -> bool {
        match (self.view(), other.view()) {
            (View::Array(values), View::Bitmap(other)) => {
                values.iter().all(|&value| other.contains(value))
            }
            (View::Bitmap(bitmap), View::Bitmap(other)) => bitmap.is_within(&other),
            _ => false,
        }
    }

    /// Its values in ascending order.
    #[inline]
    pub(crate) fn values(self, buffer: &'a mut Vec<u32>) -> &'a [u32] {
        if let View::Array(values) = self.view() {
            return values;
        }
        buffer.clear();
        self.append_to(buffer);
        buffer
    }

    /// Appends its values in ascending order.
    pub(crate) fn append_to(self, out: &mut Vec<u32>) {
        match self.view() {
            View::Array(values) => out.extend_from_slice(values),
            View::Bitmap(bitmap) => bitmap.append_to(out),
            View::Tree(tree) => out.extend(tree.iter()),
        }
    }

    /// Its least value.
    #[inline]
    pub(crate) fn first(self) -> Option<u32> {
        match self.view() {
            View::Array(values) => values.first().copied(),
            View::Bitmap(bitmap) => bitmap.first_value(),
            View::Tree(tree) => tree.first().copied(),
        }
    }

    /// The blocks that a bitmap of it would span.
    #[inline]
    pub(crate) fn span(self) -> std::ops::Range<usize> {
        let ends = match self.view() {
            View::Array(values) => values.first().zip(values.last()),
            View::Bitmap(bitmap) => return bitmap.span(),
            View::Tree(tree) => tree.first().zip(tree.last()),
        };
        ends.map_or(0..0, |(&low, &high)| block_of(low)..block_of(high) + 1)
    }

    /// The cost of one pass over it.
    #[inline]
    pub(crate) fn weight(self) -> usize {
        match self.view() {
            View::Array(values) => values.len(),
            View::Bitmap(bitmap) => bitmap.blocks.len(),
            View::Tree(tree) => tree.len(),
        }
    }

    /// One of `count` disjoint pieces that together make it up.
    pub(crate) fn piece(self, index: usize, count: usize) -> Self {
        let part = self.weight() * index / count..self.weight() * (index + 1) / count;
        match self.view() {
            View::Array(values) => Set::array(&values[part]),
            View::Bitmap(bitmap) => {
                Bitmap::trimmed(bitmap.first + part.start, &bitmap.blocks[part])
            }
            View::Tree(_) if index == 0 => self,
            View::Tree(_) => Self::EMPTY,
        }
    }
}
