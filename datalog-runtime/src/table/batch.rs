//! Groups that wait to be looked up together.

use super::Shape;
use crate::set::{Bitmap, Set, View};

/// Marks a set as a bitmap.
const IS_BITMAP: u32 = 1 << 31;

/// Copies of some small groups, in order. Their keys lie end to end, ready for prefetching.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) keys: Vec<u32>,
    /// Each a length, and then its one value or its first block number.
    sets: Vec<[u32; 2]>,
    values: Vec<u32>,
    blocks: Vec<u64>,
}

impl Batch {
    /// Sets heavier than this cost more to copy than their cache misses do.
    pub(crate) const HEAVIEST: usize = 64;

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.sets.len()
    }

    #[inline]
    pub(crate) fn push(&mut self, key: &[u32], set: Set<'_>) {
        by_width!(key, self.keys.extend_from_slice(key));
        let length = set.weight() as u32;
        self.sets.push(match set.view() {
            View::Array(&[value]) => [1, value],
            View::Bitmap(bitmap) => {
                self.blocks.extend_from_slice(bitmap.blocks);
                [length | IS_BITMAP, bitmap.first as u32]
            }
            _ => {
                set.append_to(&mut self.values);
                [length, 0]
            }
        });
    }

    /// Hands over each group of a table of this shape, and forgets them all.
    #[inline]
    pub(crate) fn drain(&mut self, shape: Shape, mut visit: impl FnMut(&[u32], Set<'_>)) {
        let (mut keys, mut values, mut blocks) =
            (&self.keys[..], &self.values[..], &self.blocks[..]);
        for [length, word] in &self.sets {
            let size = (length & !IS_BITMAP) as usize;
            let set = match *length {
                1 => Set::one(word),
                ..IS_BITMAP => Set::array(front(&mut values, size)),
                IS_BITMAP.. => {
                    Set::bitmap(Bitmap { first: *word as usize, blocks: front(&mut blocks, size) })
                }
            };
            visit(front(&mut keys, shape.key), set);
        }
        self.keys.clear();
        self.sets.clear();
        self.values.clear();
        self.blocks.clear();
    }
}

#[inline(always)]
fn front<'a, T>(items: &mut &'a [T], count: usize) -> &'a [T] {
    let (front, rest) = items.split_at(count);
    *items = rest;
    front
}
