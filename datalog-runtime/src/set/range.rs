//! Seeking in a set by the order of its words.

use super::{Bitmap, Buffer, Set, View, block_of};

/// The words from the first to the last, both included. The first is not above the last.
pub(crate) type Interval = [u32; 2];

impl<'a> Set<'a> {
    /// Its least value in an interval.
    #[inline]
    pub(crate) fn first_in(self, interval @ [low, high]: Interval) -> Option<u32> {
        match self.view() {
            View::Array(values) => slice(values, interval).first().copied(),
            View::Tree(tree) => tree.range(low..=high).next().copied(),
            View::Bitmap(bitmap) => {
                let (number, bits) = masked(bitmap, interval).find(|&(_, bits)| bits != 0)?;
                Some((number as u32) << 6 | bits.trailing_zeros())
            }
        }
    }

    /// Its greatest value in an interval.
    #[inline]
    pub(crate) fn last_in(self, interval @ [low, high]: Interval) -> Option<u32> {
        match self.view() {
            View::Array(values) => slice(values, interval).last().copied(),
            View::Tree(tree) => tree.range(low..=high).next_back().copied(),
            View::Bitmap(bitmap) => {
                let (number, bits) = masked(bitmap, interval).rfind(|&(_, bits)| bits != 0)?;
                Some((number as u32) << 6 | bits.ilog2())
            }
        }
    }

    /// Its values in an interval. Those of an array are not copied.
    #[inline]
    pub(crate) fn within(self, interval @ [low, high]: Interval, buffer: &'a mut Buffer) -> Self {
        match self.view() {
            View::Array(values) => Set::array(slice(values, interval)),
            View::Tree(tree) => {
                buffer.values.clear();
                buffer.values.extend(tree.range(low..=high));
                Set::array(&buffer.values)
            }
            View::Bitmap(bitmap) => {
                buffer.blocks.clear();
                buffer.blocks.extend(masked(bitmap, interval).map(|(_, bits)| bits));
                Bitmap::trimmed(bitmap.first.max(block_of(low)), &buffer.blocks)
            }
        }
    }

    /// Tells it from any other set that is stored at the same time.
    pub(crate) fn address(self) -> usize {
        match self.view() {
            View::Array(values) => values.as_ptr().addr(),
            View::Bitmap(bitmap) => bitmap.blocks.as_ptr().addr(),
            View::Tree(tree) => std::ptr::from_ref(tree).addr(),
        }
    }
}

/// How many values after a range's start are searched before the rest. Most ranges are narrow, and
/// these are in cache by then.
const NEAR: usize = 16;

#[inline]
fn slice(values: &[u32], [low, high]: Interval) -> &[u32] {
    let values = match values.first() {
        Some(&first) if first < low => &values[values.partition_point(|&value| value < low)..],
        _ => values,
    };
    let searched = match (values.last(), values.get(NEAR)) {
        (Some(&last), _) if last <= high => return values,
        (_, Some(&beyond)) if beyond > high => &values[..NEAR],
        _ => values,
    };
    &values[..searched.partition_point(|&value| value <= high)]
}

/// The blocks that an interval touches, with their numbers, and without the values outside it.
#[inline]
fn masked(
    bitmap: Bitmap<'_>,
    [low, high]: Interval,
) -> impl DoubleEndedIterator<Item = (usize, u64)> {
    let (first, last) = (block_of(low), block_of(high));
    (bitmap.first.max(first)..bitmap.span().end.min(last + 1)).map(move |number| {
        let from_low = if number == first { u64::MAX << (low % 64) } else { u64::MAX };
        let to_high = if number == last { u64::MAX >> (63 - high % 64) } else { u64::MAX };
        (number, bitmap.blocks[number - bitmap.first] & from_low & to_high)
    })
}
