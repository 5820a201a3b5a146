//! A set in two machine words.
//!
//! Joins pass sets between small functions all the time. A [`View`] goes through memory, where
//! copying it stalls on the stores that just wrote it; two words travel in registers.

use std::collections::BTreeSet;
use std::fmt;
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::slice::from_raw_parts;

use super::Bitmap;

/// A borrowed set of words.
#[derive(Clone, Copy)]
pub struct Set<'a> {
    data: NonNull<()>,
    /// An array's length; or `BITMAP`, a first block number above bit 32, and a length; or `TREE`.
    shape: u64,
    borrow: PhantomData<View<'a>>,
}

const BITMAP: u64 = 1 << 63;
const TREE: u64 = 1 << 62;

/// The representations of a set. Only an array can be empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum View<'a> {
    /// Distinct values in ascending order.
    Array(&'a [u32]),
    /// Dense values.
    Bitmap(Bitmap<'a>),
    /// Many sparse values that arrive a few at a time, for which an array would cost a long shift each.
    Tree(&'a BTreeSet<u32>),
}

// SAFETY: a set is a shared reference to integers or to a tree of them.
unsafe impl Send for Set<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Set<'_> {}

impl<'a> Set<'a> {
    #[inline]
    pub(crate) const fn array(values: &'a [u32]) -> Self {
        Self::new(NonNull::from_ref(values).cast(), values.len() as u64)
    }

    #[inline]
    pub(crate) fn bitmap(Bitmap { first, blocks }: Bitmap<'a>) -> Self {
        let shape = BITMAP | u64::from(first as u32) << 32 | u64::from(blocks.len() as u32);
        Self::new(NonNull::from_ref(blocks).cast(), shape)
    }

    #[inline]
    pub(crate) fn tree(tree: &'a BTreeSet<u32>) -> Self {
        Self::new(NonNull::from_ref(tree).cast(), TREE)
    }

    #[inline]
    const fn new(data: NonNull<()>, shape: u64) -> Self {
        Self { data, shape, borrow: PhantomData }
    }

    /// Whether it has no value.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.shape == 0
    }

    #[inline(always)]
    pub(crate) fn view(self) -> View<'a> {
        // SAFETY: each constructor took `data` from a reference that lives for `'a`, and gave its
        // kind a range of shapes of its own: a slice of `u32` is shorter than 2^61. The length read
        // back is at most that of the reference.
        unsafe {
            match self.shape {
                ..TREE => {
                    View::Array(from_raw_parts(self.data.cast().as_ptr(), self.shape as usize))
                }
                TREE..BITMAP => View::Tree(self.data.cast().as_ref()),
                BITMAP.. => View::Bitmap(Bitmap {
                    first: ((self.shape ^ BITMAP) >> 32) as usize,
                    blocks: from_raw_parts(self.data.cast().as_ptr(), self.shape as u32 as usize),
                }),
            }
        }
    }
}

impl Default for Set<'_> {
    #[inline]
    fn default() -> Self {
        Self::EMPTY
    }
}

impl fmt::Debug for Set<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
