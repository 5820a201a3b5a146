//! Where a shard keeps its groups' sets: two arenas, so that no small set is an allocation.

use std::collections::BTreeSet;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::prefetch;
use crate::set::{Bitmap, Set, View, bit, block_of, merge, sort_distinct, sort_short};

/// A group's set, as two words: a *tag* with its kind and length, and then its one value or its position.
///
/// `{7}` is `[SINGLE, 7]`, and `{7, 900}` is `[EXACT | 2, at]` with `values[at..at + 2] == [7, 900]`.
pub(super) type Slot = [u32; 2];

/// The bits of a tag that hold the length: of an array in values, and of a bitmap in blocks.
const LENGTH: u32 = (1 << 29) - 1;
/// The tag of the empty set, and `SINGLE` that of one value held in the slot.
const VACANT: u32 = 0;
const SINGLE: u32 = 1;
/// An array that fills its place exactly.
const EXACT: u32 = 1 << 29;
/// An array with room up to the next power of two.
const PADDED: u32 = 2 << 29;
/// A header block and then the blocks. The header has the number of the first block in its low half,
/// and the count of values in its high half.
const BITMAP: u32 = 3 << 29;
/// A B-tree in `trees`.
const TREE: u32 = 4 << 29;

/// Shifting an array longer than this for each new value costs more than a tree.
const LONG: usize = 4096;
/// Values are shifted into an array one by one if it is this many times as long as they are many.
const SHIFT_RATIO: usize = 32;
/// A `LONG` array becomes a tree if it is this many times as long as what is added to it.
const TO_TREE_RATIO: usize = 64;
/// A tree stays one while it is this many times as large as what is added. This is less than
/// `TO_TREE_RATIO`, so that a set does not change its form back and forth.
const STAY_TREE_RATIO: usize = 16;
/// A bitmap stays one while it has at most this many blocks for each value; likewise more than
/// `is_dense` asks of a new one.
const MOST_BLOCKS_PER_VALUE: usize = 4;
/// Fewer words of garbage than this are never worth a compaction.
const LEAST_GARBAGE: usize = 1024;

/// Sets of up to this many values are moved and sorted without a branch on their length.
pub(super) const SHORT: usize = 8;

/// Whether a bitmap is worth it: it then takes at most twice the room of an array.
fn is_dense(values: usize, blocks: usize) -> bool {
    (values >= 4) & (blocks < values)
}

fn word(number: usize) -> u32 {
    u32::try_from(number).expect("a shard of fewer than 2^32 words")
}

fn tag(kind: u32, length: usize) -> u32 {
    assert!(length <= LENGTH as usize, "a group of over 2^29 words");
    kind | length as u32
}

/// Where a slot's array lies in `values`. For a bitmap, only the length is that of its blocks.
fn place([tag, at]: Slot) -> Range<usize> {
    at as usize..at as usize + (tag & LENGTH) as usize
}

#[derive(Clone, Default)]
pub(super) struct Heap {
    values: Vec<u32>,
    blocks: Vec<u64>,
    trees: Vec<BTreeSet<u32>>,
    /// Words in the arenas that no slot refers to.
    garbage: usize,
    /// Buffers for merging: the old set, the new one, and their union.
    spare: [Vec<u32>; 3],
}

impl Heap {
    #[inline(always)]
    pub(super) fn get<'a>(&'a self, slot: &'a Slot) -> Set<'a> {
        let [tag, at] = *slot;
        if tag < BITMAP {
            Set::array(self.array(slot))
        } else if tag < TREE {
            let (header, blocks) = self.blocks[at as usize..].split_at(1);
            Set::bitmap(Bitmap {
                first: header[0] as u32 as usize,
                blocks: &blocks[..(tag & LENGTH) as usize],
            })
        } else {
            Set::tree(&self.trees[at as usize])
        }
    }

    /// The words of a slot that holds neither a bitmap nor a tree.
    #[inline(always)]
    pub(super) fn array<'a>(&'a self, slot: &'a Slot) -> &'a [u32] {
        match slot[0] {
            tag @ (VACANT | SINGLE) => &slot[1..1 + tag as usize],
            _ => &self.values[place(*slot)],
        }
    }

    /// Fetches both ends of a set, with no branch on its kind.
    #[inline(always)]
    pub(super) fn prefetch(&self, &[tag, at]: &Slot) {
        let (first, last) = (at as usize, at as usize + (tag & LENGTH) as usize);
        let (is_array, is_bitmap) = ((EXACT..BITMAP).contains(&tag), (BITMAP..TREE).contains(&tag));
        if !self.values.is_empty() {
            prefetch(&self.values, select_unpredictable(is_array, first, 0));
            prefetch(&self.values, select_unpredictable(is_array, last.wrapping_sub(1), 0));
        }
        if !self.blocks.is_empty() {
            prefetch(&self.blocks, select_unpredictable(is_bitmap, first, 0));
            prefetch(&self.blocks, select_unpredictable(is_bitmap, last, 0));
        }
    }

    /// Copies a short array to the front of `target`, and returns its length.
    #[inline(always)]
    pub(super) fn copy_short(&self, &[tag, at]: &Slot, target: &mut [u32; SHORT]) -> Option<usize> {
        let (length, is_inline) = ((tag & LENGTH) as usize, tag <= SINGLE);
        if tag >= BITMAP || length > SHORT {
            return None;
        }
        let start = select_unpredictable(is_inline, 0, at as usize);
        let values = match self.values.get(start..start + SHORT) {
            Some(values) => values,
            None if is_inline => &[0; SHORT],
            None => return None,
        };
        target.copy_from_slice(values);
        target[0] = select_unpredictable(is_inline, at, values[0]);
        Some(length)
    }

    /// Fills a vacant slot with the first `length` of `values`, in any order, and counts them.
    #[inline]
    pub(super) fn store_short(
        &mut self,
        slot: &mut Slot,
        values: &[u32; SHORT],
        length: usize,
    ) -> usize {
        let mut values =
            std::array::from_fn(|at| select_unpredictable(at < length, values[at], u32::MAX));
        sort_short(&mut values);
        let repeats = (1..SHORT)
            .fold(false, |found, at| found | (at < length) & (values[at - 1] == values[at]));
        let blocks = block_of(values[length.saturating_sub(1)]) - block_of(values[0]) + 1;
        if repeats | is_dense(length, blocks) {
            return self.store(slot, Set::array(sort_distinct(&mut values[..length])));
        }
        let (at, is_inline) = (self.values.len(), length <= 1);
        self.values.extend_from_slice(&values);
        self.values.truncate(at + select_unpredictable(is_inline, 0, length));
        *slot = select_unpredictable(
            is_inline,
            [length as u32, values[0]],
            [EXACT | length as u32, word(at)],
        );
        length
    }

    /// Adds a set that is not empty, and counts its new values. Each quick way gives `None`, with
    /// nothing changed, where the set should move or change its form.
    #[inline]
    pub(super) fn unite(&mut self, slot: &mut Slot, set: Set<'_>) -> usize {
        let quick = match (slot[0] & !LENGTH, set.view()) {
            _ if slot[0] == VACANT => return self.store(slot, set),
            (BITMAP, _) => self.unite_bitmap(slot, set),
            (TREE, _) => self.unite_tree(slot, set),
            (_, View::Array(&[value])) => self.insert_in_place(slot, value),
            // A few shifts cost less than a merge, which compares every value.
            (_, View::Array(values))
                if SHIFT_RATIO * values.len() < place(*slot).len().min(LONG / 2) =>
            {
                Some(values.iter().map(|value| self.unite_one(slot, value)).sum())
            }
            _ => None,
        };
        quick.unwrap_or_else(|| self.unite_anew(slot, set))
    }

    #[inline(never)]
    fn unite_one(&mut self, slot: &mut Slot, value: &u32) -> usize {
        self.unite(slot, Set::one(value))
    }

    /// Fills a vacant slot with a set that is not empty, and counts its values.
    #[inline]
    pub(super) fn store(&mut self, slot: &mut Slot, set: Set<'_>) -> usize {
        if let View::Array(&[value]) = set.view() {
            *slot = [SINGLE, value];
            return 1;
        }
        let (length, span) = (set.len(), set.span());
        if length == 1 {
            *slot = [SINGLE, set.first().unwrap_or_default()];
        } else if is_dense(length, span.len()) {
            *slot = self.new_bitmap(span);
            self.set_bits(*slot, set);
        } else {
            *slot = [tag(EXACT, length), word(self.values.len())];
            set.append_to(&mut self.values);
        }
        length
    }

    /// Adds words to the end of a list, which is an array in no order, and counts them.
    pub(super) fn append(&mut self, slot: &mut Slot, words: &[u32]) -> usize {
        let old = place(*slot);
        let length = old.len() + words.len();
        if slot[0] == VACANT {
            *slot = [tag(EXACT, length), word(self.values.len())];
            self.values.extend_from_slice(words);
            return words.len();
        }
        if length > capacity(*slot) {
            self.garbage += capacity(*slot);
            *slot = self.new_array(length);
            self.values.copy_within(old.clone(), slot[1] as usize);
        }
        slot[0] = tag(slot[0] & !LENGTH, length);
        self.values[place(*slot)][old.len()..].copy_from_slice(words);
        words.len()
    }

    /// Removes a value that the set has.
    pub(super) fn remove(&mut self, slot: &mut Slot, value: u32) {
        if slot[0] & !LENGTH != BITMAP && place(*slot).len() > LONG {
            self.convert_to_btree(slot);
        }
        let at = slot[1] as usize;
        let left = match slot[0] & !LENGTH {
            BITMAP => {
                let first = self.blocks[at] as u32 as usize;
                self.blocks[at + 1 + block_of(value) - first] &= !bit(value);
                self.blocks[at] -= 1 << 32;
                (self.blocks[at] >> 32) as usize
            }
            TREE => {
                self.trees[at].remove(&value);
                self.trees[at].len()
            }
            EXACT | PADDED => {
                let values = &mut self.values[place(*slot)];
                let position = values.partition_point(|&other| other < value);
                values[position..].rotate_left(1);
                slot[0] -= 1;
                values.len() - 1
            }
            _ => 0,
        };
        if left == 0 {
            self.release(slot);
        }
    }

    /// Empties a slot.
    pub(super) fn release(&mut self, slot: &mut Slot) {
        match slot[0] & !LENGTH {
            EXACT | PADDED => self.garbage += capacity(*slot),
            BITMAP => self.garbage += 2 * (place(*slot).len() + 1),
            TREE => self.trees[slot[1] as usize].clear(),
            _ => {}
        }
        *slot = [VACANT, 0];
    }

    fn insert_in_place(&mut self, slot: &mut Slot, value: u32) -> Option<usize> {
        let Err(position) = self.array(slot).binary_search(&value) else {
            return Some(0);
        };
        let Range { start, end } = place(*slot);
        if end - start >= capacity(*slot).min(LONG) {
            return None;
        }
        let at = start + position;
        self.values.copy_within(at..end, at + 1);
        self.values[at] = value;
        slot[0] += 1;
        Some(1)
    }

    #[inline]
    fn unite_bitmap(&mut self, slot: &mut Slot, set: Set<'_>) -> Option<usize> {
        let (old, new) = (self.get(slot).span(), set.span());
        if new.start < old.start || new.end > old.end {
            let from = slot[1] as usize;
            let count = self.blocks[from] >> 32;
            let needed = old.start.min(new.start)..old.end.max(new.end);
            if needed.len() > MOST_BLOCKS_PER_VALUE * (count as usize + set.len()) {
                return None;
            }
            // A margin on the growing side keeps a run of small steps linear.
            let margin = |grows: bool| if grows { old.len() / 2 } else { 0 };
            let start = needed.start.min(old.start.saturating_sub(margin(new.start < old.start)));
            let end = needed.end.max(old.end + margin(new.end > old.end));
            self.release(slot);
            *slot = self.new_bitmap(start..end.min(block_of(u32::MAX) + 1));
            let to = slot[1] as usize;
            self.blocks[to] |= count << 32;
            self.blocks.copy_within(from + 1..from + 1 + old.len(), to + 1 + old.start - start);
        }
        Some(self.set_bits(*slot, set))
    }

    fn unite_tree(&mut self, slot: &mut Slot, set: Set<'_>) -> Option<usize> {
        let tree = &mut self.trees[slot[1] as usize];
        let before = tree.len();
        if STAY_TREE_RATIO * set.len() > before || is_dense(before, Set::tree(tree).span().len()) {
            return None;
        }
        tree.extend(set.values(&mut self.spare[0]));
        Some(tree.len() - before)
    }

    /// Merges as arrays, and chooses the representation afresh.
    fn unite_anew(&mut self, slot: &mut Slot, set: Set<'_>) -> usize {
        let old = self.get(slot);
        let before = old.len();
        let is_trickle = before >= LONG && TO_TREE_RATIO * set.len() <= before;
        if is_trickle && matches!(old.view(), View::Array(_)) && !is_dense(before, old.span().len())
        {
            self.convert_to_btree(slot);
            return self.unite(slot, set);
        }
        let mut spare = std::mem::take(&mut self.spare);
        let [ours, theirs, merged] = &mut spare;
        merge(self.get(slot).values(ours), set.values(theirs), merged);
        let united = Set::array(merged);
        if merged.len() == 1 || is_dense(merged.len(), united.span().len()) {
            self.release(slot);
            self.store(slot, united);
        } else {
            if merged.len() > capacity(*slot) {
                self.release(slot);
                *slot = self.new_array(merged.len());
            }
            slot[0] = tag(slot[0] & !LENGTH, merged.len());
            self.values[place(*slot)].copy_from_slice(merged);
        }
        let added = merged.len() - before;
        if merged.len() <= LONG {
            self.spare = spare;
        }
        added
    }

    /// Turns an array into a tree.
    fn convert_to_btree(&mut self, slot: &mut Slot) {
        let tree = self.array(slot).iter().copied().collect();
        self.release(slot);
        *slot = [TREE, word(self.trees.len())];
        self.trees.push(tree);
    }

    fn new_array(&mut self, length: usize) -> Slot {
        let at = self.values.len();
        self.values.resize(at + length.next_power_of_two(), 0);
        [tag(PADDED, length), word(at)]
    }

    fn new_bitmap(&mut self, span: Range<usize>) -> Slot {
        let at = self.blocks.len();
        self.blocks.resize(at + 1 + span.len(), 0);
        self.blocks[at] = span.start as u64;
        [tag(BITMAP, span.len()), word(at)]
    }

    /// Adds a set that lies within a bitmap's span, and counts its new values.
    #[inline]
    fn set_bits(&mut self, slot: Slot, set: Set<'_>) -> usize {
        let (header, blocks) = self.blocks[slot[1] as usize..].split_at_mut(1);
        let first = header[0] as u32 as usize;
        let set_bit = |&value: &u32| {
            let block = &mut blocks[block_of(value) - first];
            usize::from(std::mem::replace(block, *block | bit(value)) & bit(value) == 0)
        };
        let added = match set.view() {
            View::Array(values) => values.iter().map(set_bit).sum(),
            View::Tree(tree) => tree.iter().map(set_bit).sum(),
            View::Bitmap(bitmap) => bitmap.add_to(first, blocks),
        };
        header[0] += (added as u64) << 32;
        added
    }

    /// Whether a third of it is garbage, and that is enough to repay a pass over this many slots.
    #[inline]
    pub(super) fn needs_compaction(&self, slots: usize) -> bool {
        self.garbage > LEAST_GARBAGE + slots + (self.values.len() + 2 * self.blocks.len()) / 3
    }

    /// Copies what `slots` refer to into new arenas.
    pub(super) fn compact<'a>(&mut self, slots: impl Iterator<Item = &'a mut Slot>) {
        let (values, blocks) = (std::mem::take(&mut self.values), std::mem::take(&mut self.blocks));
        self.garbage = 0;
        for slot in slots {
            let at = slot[1] as usize;
            match slot[0] & !LENGTH {
                EXACT | PADDED => {
                    slot[1] = word(self.values.len());
                    self.values.extend_from_slice(&values[at..at + capacity(*slot)]);
                }
                BITMAP => {
                    let source = &blocks[at..=place(*slot).end];
                    slot[1] = word(self.blocks.len());
                    self.blocks.extend_from_slice(source);
                }
                _ => {}
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        /// A tree's nodes are about half full, and have headers.
        const TREE_VALUE: usize = 10;
        let in_trees = TREE_VALUE * self.trees.iter().map(BTreeSet::len).sum::<usize>();
        size_of_val(&self.values[..]) + size_of_val(&self.blocks[..]) + in_trees
    }

    pub(super) fn reserve(&mut self, values: usize) {
        self.values.reserve(values);
    }

    pub(super) fn shrink(&mut self) {
        self.values.shrink_to(self.values.len() + SHORT);
        self.blocks.shrink_to_fit();
    }

    pub(super) fn clear(&mut self) {
        self.values.clear();
        self.blocks.clear();
        self.trees.clear();
        self.garbage = 0;
    }
}

/// How many values an array has room for; none for the other kinds.
fn capacity(slot: Slot) -> usize {
    match slot[0] & !LENGTH {
        EXACT => place(slot).len(),
        PADDED => place(slot).len().next_power_of_two(),
        _ => 0,
    }
}
