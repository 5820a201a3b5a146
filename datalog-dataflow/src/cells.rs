//! Cutting the integers into cells of several scales, so that a point can join the ranges around it.
//!
//! A cell is two words: the logarithm of its length, and the low bits of its position.

use crate::Results;

/// The cells of each scale are 2⁴ times as long as those of the last. A 32-bit point then lies in 8,
/// and a range covers at most 17, which together are at most three times its length.
const SCALE_STEP: u32 = 4;

fn around(point: i128, bits: u32) -> impl Iterator<Item = [u32; 2]> {
    (0..bits).step_by(SCALE_STEP as usize).map(move |scale| [scale, (point >> scale) as u32])
}

fn covering(low: i128, high: i128) -> impl Iterator<Item = [u32; 2]> {
    let scale = (high - low).checked_ilog2().unwrap_or(0) / SCALE_STEP * SCALE_STEP;
    (low >> scale..=high >> scale).map(move |position| [scale, position as u32])
}

impl Results<'_> {
    /// Adds the cell of each scale that holds a value of a type with so many bits.
    pub fn push_cells_of_point(&mut self, point: i128, bits: u32) {
        around(point, bits).for_each(|cell| self.push(&cell));
    }

    /// Adds cells of one scale that cover the values from `low` to `high`, both included.
    pub fn push_cells_of_range(&mut self, low: i128, high: i128) {
        covering(low, high).for_each(|cell| self.push(&cell));
    }
}

#[cfg(test)]
mod tests {
    use super::{around, covering};

    fn meetings(low: i128, point: i128, high: i128, bits: u32) -> usize {
        covering(low, high).filter(|cell| around(point, bits).any(|it| it == *cell)).count()
    }

    #[test]
    fn a_point_meets_each_range_around_it_once() {
        let wide = [i64::MIN.into(), -1 << 32, -17, -1, 0, 15, 16, 1 << 36, i64::MAX.into()];
        for (values, bits) in [(Vec::from_iter((-128..128).step_by(5)), 8), (wide.into(), 64)] {
            for (position, &point) in values.iter().enumerate() {
                for &low in &values[..=position] {
                    for &high in &values[position..] {
                        assert_eq!(meetings(low, point, high, bits), 1, "{low} {point} {high}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_range_covers_few_cells_and_no_far_point() {
        assert_eq!(covering(5, 4).count(), 0);
        assert_eq!(covering(0, u64::MAX.into()).count(), 16);
        assert_eq!(covering(15, 15 + 255).count(), 17);
        assert_eq!(meetings(1_000, 1_120, 1_100, 32), 0);
    }
}
