//! Kernels over runs of 64-bit blocks.

use std::ops::Range;

use super::Set;
use super::cpu::accelerated;

/// The values whose bits are set in a run of blocks, of which at least one is not zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bitmap<'a> {
    /// The number of the first block, which holds the values from `64 * first`.
    pub(crate) first: usize,
    pub(crate) blocks: &'a [u64],
}

/// The number of the block that holds `value`.
#[inline]
pub(crate) fn block_of(value: u32) -> usize {
    (value >> 6) as usize
}

/// The bit of `value` in its block.
#[inline]
pub(crate) fn bit(value: u32) -> u64 {
    1 << (value & 63)
}

/// Appends the values of one block.
#[inline]
pub(crate) fn push_bits(number: usize, mut bits: u64, out: &mut Vec<u32>) {
    while bits != 0 {
        out.push((number as u32) << 6 | bits.trailing_zeros());
        bits &= bits - 1;
    }
}

impl<'a> Bitmap<'a> {
    /// The set in these blocks, without the empty ones at either end.
    #[inline]
    pub(crate) fn trimmed(first: usize, blocks: &'a [u64]) -> Set<'a> {
        let Some(start) = blocks.iter().position(|&bits| bits != 0) else {
            return Set::EMPTY;
        };
        let last = blocks.iter().rposition(|&bits| bits != 0).unwrap_or(start);
        Set::bitmap(Self { first: first + start, blocks: &blocks[start..=last] })
    }

    #[inline]
    pub(crate) fn span(&self) -> Range<usize> {
        self.first..self.first + self.blocks.len()
    }

    /// The blocks with these numbers, which lie within its span.
    #[inline]
    pub(crate) fn window(&self, numbers: Range<usize>) -> &'a [u64] {
        &self.blocks[numbers.start - self.first..numbers.end - self.first]
    }

    #[inline]
    pub(crate) fn contains(&self, value: u32) -> bool {
        let block = self.blocks.get(block_of(value).wrapping_sub(self.first));
        block.is_some_and(|bits| bits & bit(value) != 0)
    }

    /// Whether its span, and every value in it, is within `other`'s.
    #[inline]
    pub(crate) fn is_within(&self, other: &Bitmap<'_>) -> bool {
        let theirs = self
            .first
            .checked_sub(other.first)
            .and_then(|from| other.blocks.get(from..from + self.blocks.len()));
        theirs.is_some_and(|theirs| {
            self.blocks.iter().zip(theirs).all(|(ours, theirs)| ours & !theirs == 0)
        })
    }

    pub(crate) fn len(&self) -> usize {
        count(self.blocks)
    }

    pub(crate) fn first_value(&self) -> Option<u32> {
        let (number, bits) = self.span().zip(self.blocks).find(|(_, bits)| **bits != 0)?;
        Some((number as u32) << 6 | bits.trailing_zeros())
    }

    pub(crate) fn append_to(&self, out: &mut Vec<u32>) {
        decode(self.first, self.blocks, out);
    }

    /// Sets its values in `target`, which starts at block `first`, and counts the new ones.
    pub(crate) fn add_to(&self, first: usize, target: &mut [u64]) -> usize {
        or_counting(&mut target[self.first - first..], self.blocks)
    }
}

accelerated! {
    fn count(blocks: &[u64]) -> usize {
        blocks.iter().map(|bits| bits.count_ones() as usize).sum()
    }
}

accelerated! {
    fn decode(first: usize, blocks: &[u64], out: &mut Vec<u32>) {
        // Writing eight values whatever the block holds saves a mispredicted branch for each.
        const STEP: usize = 8;
        let mut end = out.len();
        let total: usize = blocks.iter().map(|bits| bits.count_ones() as usize).sum();
        out.resize(end + total + STEP, 0);
        for (number, &block) in (first as u32..).zip(blocks) {
            let (mut bits, mut at) = (block, end);
            end += bits.count_ones() as usize;
            while bits != 0 {
                for value in &mut out[at..at + STEP] {
                    *value = number << 6 | bits.trailing_zeros();
                    bits &= bits.wrapping_sub(1);
                }
                at += STEP;
            }
        }
        out.truncate(end);
    }
}

accelerated! {
    fn or_counting(target: &mut [u64], source: &[u64]) -> usize {
        let mut added = 0;
        for (ours, theirs) in target.iter_mut().zip(source) {
            added += (theirs & !*ours).count_ones() as usize;
            *ours |= theirs;
        }
        added
    }
}

accelerated! {
    /// `target |= source`
    pub(super) fn or(target: &mut [u64], source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(ours, theirs)| *ours |= theirs);
    }
}

accelerated! {
    /// `target &= source ^ flip`, so an intersection or, with all ones, a difference.
    pub(super) fn and(target: &mut [u64], source: &[u64], flip: u64) {
        target.iter_mut().zip(source).for_each(|(ours, theirs)| *ours &= theirs ^ flip);
    }
}
