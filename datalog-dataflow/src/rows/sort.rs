//! Sorting rows, and adding up the changes to each.
//!
//! Words are mostly small, so a whole row usually fits in one integer, which a radix sort orders in
//! a few passes.

use std::ops::{BitOr, Shl, Shr};

use super::search::compare;
use super::{Column, Diff, Rows, add};

/// The most bits that one pass sorts by. Its counters then fit in the fastest cache.
const DIGIT_BITS: u32 = 11;

/// Below this many rows for each pass, clearing the counters costs more than comparing would.
const ROWS_PER_PASS: usize = 256;

/// An integer that holds a packed row.
trait Packed:
    Copy + Ord + From<u32> + Shl<u32, Output = Self> + Shr<u32, Output = Self> + BitOr<Output = Self>
{
    /// Its lowest `bits` bits, of at most 32.
    fn low(self, bits: u32) -> u32;
}

macro_rules! packed {
    ($($integer:ty),*) => {$(
        impl Packed for $integer {
            #[inline]
            fn low(self, bits: u32) -> u32 {
                (self as u64 & ((1 << bits) - 1)) as u32
            }
        }
    )*};
}

packed!(u32, u64, u128);

impl Rows {
    /// The rows in ascending order, each once with the sum of its changes unless that is zero. They
    /// must all be of one round.
    pub(crate) fn consolidated(self) -> Self {
        let round = self.rounds.get(0);
        let bits = self.bits_by_column();
        // Where changes differ, a packed row ends with its number, to find its own.
        let number_bits = match self.diffs.common() {
            Some(_) => 0,
            None => usize::BITS - self.len.leading_zeros(),
        };
        let mut sorted = match bits.iter().sum::<u32>() + number_bits {
            _ if number_bits > u32::BITS => self.by_comparing(),
            0..32 => self.by_packing::<u32>(&bits, number_bits),
            32..64 => self.by_packing::<u64>(&bits, number_bits),
            64..128 => self.by_packing::<u128>(&bits, number_bits),
            _ => self.by_comparing(),
        };
        sorted.rounds = Column::all(round);
        sorted.shrink_to_fit();
        sorted
    }

    /// How many bits the greatest word of each column takes.
    fn bits_by_column(&self) -> Vec<u32> {
        let bits = |column| {
            let words = self.words.iter().skip(column).step_by(self.width);
            u32::BITS - words.fold(0, |all, word| all | word).leading_zeros()
        };
        (0..self.width).map(bits).collect()
    }

    fn by_packing<P: Packed>(self, bits: &[u32], number_bits: u32) -> Self {
        let Self { width, len, words, diffs, .. } = self;
        let mut packed: Vec<P> = by_width!(width, {
            let pack = |number: usize| {
                let row = words[number * width..][..width].iter().zip(&bits[..width]);
                let row = row.fold(P::from(0), |row, (&word, &bits)| row << bits | P::from(word));
                row << number_bits | P::from((number as u32).low(number_bits))
            };
            (0..len).map(pack).collect()
        });
        drop(words);
        sort(&mut packed, number_bits, bits.iter().sum());

        let mut sorted = Self::with_capacity(width, len);
        let mut shift = number_bits;
        let mut shifts = vec![0; width];
        for column in (0..width).rev() {
            shifts[column] = shift;
            shift += bits[column];
        }
        by_width!(width, {
            for equal in packed.chunk_by(|&a, &b| a >> number_bits == b >> number_bits) {
                let diff = match diffs.common() {
                    Some(diff) if diff.abs() == 1 => diff * equal.len() as Diff,
                    _ => equal
                        .iter()
                        .map(|row| diffs.get(row.low(number_bits) as usize))
                        .fold(0, add),
                };
                if diff != 0 {
                    let word = |column: usize| (equal[0] >> shifts[column]).low(bits[column]);
                    sorted.words.extend((0..width).map(word));
                    sorted.finish_row(0, diff);
                }
            }
        });
        sorted
    }

    fn by_comparing(self) -> Self {
        let mut numbers = Vec::from_iter(0..self.len);
        numbers.sort_unstable_by(|&a, &b| compare(self.row(a), self.row(b)));
        let mut sorted = Self::with_capacity(self.width, self.len);
        for equal in numbers.chunk_by(|&a, &b| self.row(a) == self.row(b)) {
            let diff = equal.iter().map(|&number| self.diffs.get(number)).fold(0, add);
            if diff != 0 {
                sorted.push(self.row(equal[0]), 0, diff);
            }
        }
        sorted
    }
}

/// Sorts by the `bits` bits above the lowest `ignored`. No higher bit is set.
fn sort<P: Packed>(values: &mut Vec<P>, ignored: u32, bits: u32) {
    let passes = bits.div_ceil(DIGIT_BITS);
    if values.len() < ROWS_PER_PASS * passes as usize || values.is_sorted() {
        return values.sort_unstable();
    }
    let digit_bits = bits.div_ceil(passes.max(1));
    let mut moved = vec![P::from(0); values.len()];
    for pass in 0..passes {
        let digit = |value: P| (value >> (ignored + pass * digit_bits)).low(digit_bits) as usize;
        let mut next = vec![0_usize; 1 << digit_bits];
        values.iter().for_each(|&value| next[digit(value)] += 1);
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &value in values.iter() {
            let place = &mut next[digit(value)];
            moved[*place] = value;
            *place += 1;
        }
        std::mem::swap(values, &mut moved);
    }
}
