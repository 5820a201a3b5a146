//! The multi-way intersection behind worst-case-optimal joins.
//!
//! Each atom that mentions a variable is a leaper: its set counts the values that it could propose,
//! the smallest one proposes, and the others intersect. The cost follows the smallest set.

use super::{Bitmap, Buffer, Set, View, array, bit, bitmap, block_of};

/// The values that are in all of `within`, which is not empty, and in none of `without`.
#[inline]
pub fn leap<'a>(within: &[Set<'a>], without: &[Set<'_>], room: &'a mut Buffer) -> Set<'a> {
    for &set in within {
        if let View::Array(&[value]) = set.view() {
            let has = |set: &Set<'_>| set.contains(value);
            let holds = (within.len() == 1 || within.iter().all(has)) && !without.iter().any(has);
            return if holds { set } else { Set::EMPTY };
        }
    }
    match within {
        &[only] if without.iter().all(|set| set.is_empty()) => only,
        _ => leap_many(within, without, room),
    }
}

fn leap_many<'a>(within: &[Set<'_>], without: &[Set<'_>], room: &'a mut Buffer) -> Set<'a> {
    let is_bitmap = |set: &Set<'_>| matches!(set.view(), View::Bitmap(_));
    if within.iter().all(is_bitmap) {
        return leap_blocks(within, without, &mut room.blocks);
    }
    // A bitmap counts as full, since probing one costs less than listing it.
    let count = |set: &Set<'_>| set.weight() * if is_bitmap(set) { 64 } else { 1 };
    let proposer = (0..within.len()).min_by_key(|&at| count(&within[at])).unwrap_or_default();
    let values = &mut room.values;
    values.clear();
    within[proposer].append_to(values);
    for &set in within[..proposer].iter().chain(&within[proposer + 1..]) {
        filter(values, set, true);
    }
    without.iter().for_each(|&set| filter(values, set, false));
    Set::array(values)
}

#[inline]
fn filter(values: &mut Vec<u32>, by: Set<'_>, wanted: bool) {
    match by.view() {
        View::Array(other) => array::retain_by(values, other, wanted),
        View::Bitmap(bitmap) => array::retain(values, |value| bitmap.contains(value) == wanted),
        View::Tree(tree) => values.retain(|value| tree.contains(value) == wanted),
    }
}

/// [`leap`] where all of `within` are bitmaps.
fn leap_blocks<'a>(within: &[Set<'_>], without: &[Set<'_>], blocks: &'a mut Vec<u64>) -> Set<'a> {
    let (start, end) = within
        .iter()
        .map(|set| set.span())
        .fold((0, usize::MAX), |hull, span| (hull.0.max(span.start), hull.1.min(span.end)));
    if start >= end {
        return Set::EMPTY;
    }
    blocks.clear();
    for set in within {
        match set.view() {
            View::Bitmap(it) if blocks.is_empty() => {
                blocks.extend_from_slice(it.window(start..end))
            }
            View::Bitmap(it) => bitmap::and(blocks, it.window(start..end), 0),
            _ => unreachable!("the caller saw only bitmaps"),
        }
    }
    for &set in without {
        subtract(start, blocks, set);
    }
    Bitmap::trimmed(start, blocks)
}

/// Clears the values of `set` in `blocks`, which start at block `first`.
fn subtract(first: usize, blocks: &mut [u64], set: Set<'_>) {
    let end = first + blocks.len();
    let is_near = |value: &&u32| block_of(**value) < end;
    let mut clear = |&value: &u32| blocks[block_of(value) - first] &= !bit(value);
    match set.view() {
        View::Array(values) => {
            let from = values.partition_point(|&value| block_of(value) < first);
            values[from..].iter().take_while(is_near).for_each(clear);
        }
        View::Tree(tree) => {
            let from = (first as u32) << 6;
            tree.range(from..).take_while(is_near).for_each(&mut clear);
        }
        View::Bitmap(it) => {
            let shared = first.max(it.first)..end.min(it.span().end);
            if !shared.is_empty() {
                bitmap::and(&mut blocks[shared.start - first..], it.window(shared), !0);
            }
        }
    }
}
