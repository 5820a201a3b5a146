//! Gathering many sets into one, so that a duplicate costs one bit operation and is never written out.

use std::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::{Bitmap, Buffer, Set, View, bit, bitmap, block_of, push_bits};

/// Blocks from this number on are hashed, which keeps the bitmap within 16 MiB of address space.
const FAR: usize = 1 << 21;

/// Clearing this many more blocks of the bitmap costs about as much as hashing one.
const PER_MISS: usize = 256;

/// A set under construction. Emptying it costs what it held, however large its values were.
#[derive(Default)]
pub struct Union {
    near: Vec<u64>,
    /// The blocks beyond `near`, and how often one was needed.
    far: HashMap<u32, u64, FixedState>,
    misses: usize,
    /// The first value, until there is a second: most unions of sparse data never have one.
    lone: Option<u32>,
    /// Every block that is not zero is in `swept` or among the first `touches` of `touched`.
    swept: Range<usize>,
    touched: Vec<u32>,
    touches: usize,
}

impl Union {
    /// About how much memory it uses.
    pub(crate) fn bytes(&self) -> usize {
        let far = self.far.capacity() * size_of::<(u32, u64)>();
        far + size_of_val(&self.near[..]) + size_of_val(&self.touched[..])
    }

    /// Whether nothing was added since it was last taken.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.lone.is_none() && self.has_no_blocks()
    }

    #[inline]
    fn has_no_blocks(&self) -> bool {
        self.touches == 0 && self.swept.is_empty()
    }

    /// Adds one value.
    #[inline]
    pub(crate) fn add_one(&mut self, value: u32) {
        match self.lone {
            None => self.lone = Some(value),
            Some(_) => self.add_values(&[value]),
        }
    }

    /// The only value, if there is just one. Otherwise all values are in the blocks afterwards.
    #[inline]
    fn take_lone(&mut self) -> Option<u32> {
        let value = self.lone.take()?;
        if self.has_no_blocks() {
            return Some(value);
        }
        self.add_values(&[value]);
        None
    }

    /// Adds all of `set`.
    #[inline]
    pub(crate) fn add(&mut self, set: Set<'_>) {
        match set.view() {
            View::Array(&[value]) => self.add_one(value),
            View::Array(values) => self.add_values(values),
            View::Bitmap(bitmap) => self.add_bitmap(bitmap),
            View::Tree(tree) => tree.iter().for_each(|&value| self.add_values(&[value])),
        }
    }

    /// Adds values in any order.
    #[inline]
    pub(crate) fn add_values(&mut self, values: &[u32]) {
        self.add_blocks(values.iter().map(|&value| (block_of(value), bit(value))));
    }

    #[inline(always)]
    fn add_blocks(&mut self, blocks: impl ExactSizeIterator<Item = (usize, u64)>) {
        if self.touched.len() < self.touches + blocks.len() {
            self.touched.resize(2 * (self.touches + blocks.len()), 0);
        }
        let mut touches = self.touches;
        for (number, bits) in blocks {
            let block = match self.near.get_mut(number) {
                Some(block) => block,
                None => {
                    self.touches = touches;
                    self.distant_block(number)
                }
            };
            let was_empty = *block == 0;
            *block |= bits;
            self.touched[touches] = number as u32;
            touches += usize::from(was_empty & (bits != 0));
        }
        self.touches = touches;
    }

    fn add_bitmap(&mut self, bitmap: Bitmap<'_>) {
        let span = bitmap.span();
        let hull = match self.swept.is_empty() {
            true => span.clone(),
            false => span.start.min(self.swept.start)..span.end.max(self.swept.end),
        };
        if span.end > self.near.len() || hull.len() > self.swept.len() + 4 * span.len() {
            let blocks = span.zip(bitmap.blocks.iter().copied());
            return self.add_blocks(blocks);
        }
        bitmap::or(&mut self.near[span], bitmap.blocks);
        self.swept = hull;
    }

    #[cold]
    fn distant_block(&mut self, number: usize) -> &mut u64 {
        self.misses += 1;
        if number >= FAR.min(PER_MISS * self.misses) {
            return self.far.entry(number as u32).or_default();
        }
        self.widen(number + 1);
        &mut self.near[number]
    }

    /// Copies only the blocks in use, so that pages of zeros are never touched.
    #[cold]
    fn widen(&mut self, blocks: usize) {
        let mut wider = vec![0; blocks.next_power_of_two()];
        let touched = self.touched[..self.touches].iter().map(|&number| number as usize);
        for number in touched.filter(|&number| number < self.near.len()).chain(self.swept.clone()) {
            wider[number] = self.near[number];
        }
        self.far.retain(|&number, &mut bits| {
            wider.get_mut(number as usize).map(|block| *block = bits).is_none()
        });
        self.near = wider;
    }

    /// Empties it into `room`.
    pub(crate) fn take<'a>(&mut self, buffer: &'a mut Buffer) -> Set<'a> {
        if let Some(value) = self.take_lone() {
            buffer.values.clear();
            buffer.values.push(value);
            return Set::array(&buffer.values);
        }
        if let Some(span) = self.dense_span() {
            buffer.blocks.clear();
            buffer.blocks.extend_from_slice(&self.near[span.clone()]);
            self.near[span.clone()].fill(0);
            (self.touches, self.swept) = (0, 0..0);
            return Bitmap::trimmed(span.start, &buffer.blocks);
        }
        self.list_swept();
        self.touched[..self.touches].sort_unstable();
        buffer.values.clear();
        self.drain(|number, bits| push_bits(number, bits, &mut buffer.values));
        Set::array(&buffer.values)
    }

    /// Moves into `fresh` what `seen` lacks, in ascending order, and adds it to `seen`.
    #[inline]
    pub(crate) fn take_unseen(&mut self, seen: &mut Self, fresh: &mut Vec<u32>) {
        seen.lone.take().into_iter().for_each(|value| seen.add_values(&[value]));
        if let Some(value) = self.take_lone() {
            if seen.block(block_of(value)) & bit(value) == 0 {
                seen.add_values(&[value]);
                fresh.push(value);
            }
            return;
        }
        self.take_unseen_blocks(seen, fresh);
    }

    fn take_unseen_blocks(&mut self, seen: &mut Self, fresh: &mut Vec<u32>) {
        if self.touches + self.swept.len() > 8
            && let Some(span) = self.dense_span()
        {
            return self.sweep_unseen(span, seen, fresh);
        }
        self.list_swept();
        // Most blocks hold nothing new, and dropping them first leaves less to sort.
        let mut kept = 0;
        for at in 0..self.touches {
            let number = self.touched[at];
            self.touched[kept] = number;
            kept += self.near.get_mut(number as usize).map_or(1, |block| {
                *block &= !seen.block(number as usize);
                usize::from(*block != 0)
            });
        }
        self.touches = kept;
        self.touched[..kept].sort_unstable();
        self.drain(|number, bits| {
            let unseen = bits & !seen.block(number);
            seen.add_blocks([(number, unseen)].into_iter());
            push_bits(number, unseen, fresh);
        });
    }

    fn sweep_unseen(&mut self, span: Range<usize>, seen: &mut Self, fresh: &mut Vec<u32>) {
        if seen.near.len() < span.end {
            seen.widen(span.end);
        }
        let blocks = &mut self.near[span.clone()];
        bitmap::and(blocks, &seen.near[span.clone()], !0);
        let unseen = Bitmap::trimmed(span.start, blocks);
        seen.add(unseen);
        unseen.append_to(fresh);
        blocks.fill(0);
        (self.touches, self.swept) = (0, 0..0);
    }

    /// The blocks in use, if they are so close that a pass over all costs less than sorting them.
    fn dense_span(&self) -> Option<Range<usize>> {
        let (span, used) = (self.span(), self.touches + self.swept.len());
        (span.end <= self.near.len() && span.len() <= 8 * used).then_some(span)
    }

    #[inline]
    fn block(&self, number: usize) -> u64 {
        match self.near.get(number) {
            Some(&bits) => bits,
            None => self.far.get(&(number as u32)).map_or(0, |&bits| bits),
        }
    }

    /// The least range that holds every block in use.
    fn span(&self) -> Range<usize> {
        let touched = &self.touched[..self.touches];
        let (Some(&low), Some(&high)) = (touched.iter().min(), touched.iter().max()) else {
            return self.swept.clone();
        };
        let (start, end) = (low as usize, high as usize + 1);
        match self.swept.is_empty() {
            true => start..end,
            false => start.min(self.swept.start)..end.max(self.swept.end),
        }
    }

    /// Moves the swept blocks to the touched ones, where some may then stand twice.
    #[inline]
    fn list_swept(&mut self) {
        if !self.swept.is_empty() {
            self.touched.truncate(self.touches);
            let swept = std::mem::take(&mut self.swept);
            let used = swept.filter(|&number| self.near[number] != 0);
            self.touched.extend(used.map(|number| number as u32));
            self.touches = self.touched.len();
        }
    }

    /// Hands over and clears each touched block.
    #[inline(always)]
    fn drain(&mut self, mut visit: impl FnMut(usize, u64)) {
        for &number in &self.touched[..std::mem::take(&mut self.touches)] {
            let bits = match self.near.get_mut(number as usize) {
                Some(block) => std::mem::take(block),
                None => self.far.remove(&number).unwrap_or(0),
            };
            visit(number as usize, bits);
        }
    }
}
