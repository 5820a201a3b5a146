//! Reading a set one value at a time, for a loop that may stop at the first.

use std::collections::btree_set;
use std::slice;

use super::{Set, View};

/// The values of a set in ascending order, none of which is decoded before its turn.
pub struct Search<'a>(Cursor<'a>);

enum Cursor<'a> {
    Array(slice::Iter<'a, u32>),
    Tree(btree_set::Iter<'a, u32>),
    /// `bits` are those left of the block before `rest`, whose first block has the number `next`.
    Bitmap {
        bits: u64,
        next: usize,
        rest: slice::Iter<'a, u64>,
    },
}

impl<'a> Set<'a> {
    /// Its values, for a loop that may end early.
    #[inline]
    pub fn search(self) -> Search<'a> {
        Search(match self.view() {
            View::Array(values) => Cursor::Array(values.iter()),
            View::Tree(tree) => Cursor::Tree(tree.iter()),
            View::Bitmap(bitmap) => {
                Cursor::Bitmap { bits: 0, next: bitmap.first, rest: bitmap.blocks.iter() }
            }
        })
    }
}

impl Iterator for Search<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        match &mut self.0 {
            Cursor::Array(values) => values.next().copied(),
            Cursor::Tree(values) => values.next().copied(),
            Cursor::Bitmap { bits, next, rest } => {
                while *bits == 0 {
                    (*bits, *next) = (*rest.next()?, *next + 1);
                }
                let value = ((*next - 1) as u32) << 6 | bits.trailing_zeros();
                *bits &= *bits - 1;
                Some(value)
            }
        }
    }
}
