//! The multi-way intersection behind worst-case-optimal joins.
//!
//! As in datafrog's leapjoin, the atoms that constrain a variable are its *leapers*. Here a leaper is
//! simply the set that its atom has under the words bound so far, and it is one of two kinds:
//!
//! | Leaper | From | In datafrog | Does |
//! |---|---|---|---|
//! | `within` | a positive atom | `ExtendWith` | counts; the smallest proposes, and the others intersect |
//! | `without` | a negated atom | `ExtendAnti` | subtracts |
//!
//! So the cost follows the smallest leaper. In `t(a, b, c) :- e(a, b), e(b, c), e(a, c), !f(a, c)`,
//! the values of `c` are `leap(&[e[b], e[a]], &[f[a]])`.

use super::{Bitmap, Buffer, Set, View, array, bit, bitmap, block_of};

/// What one atom allows or forbids for a variable.
pub type Leaper<'a> = Set<'a>;

/// The values that are in all of `within`, which is not empty, and in none of `without`.
#[inline]
pub fn leap<'a>(within: &[Leaper<'a>], without: &[Leaper<'_>], buffer: &'a mut Buffer) -> Set<'a> {
    for &set in within {
        if let View::Array(&[value]) = set.view() {
            let has = |set: &Set<'_>| set.contains(value);
            let holds = (within.len() == 1 || within.iter().all(has)) && !without.iter().any(has);
            return if holds { set } else { Set::EMPTY };
        }
    }
    match within {
        &[only] if without.iter().all(|set| set.is_empty()) => only,
        _ => leap_many(within, without, buffer),
    }
}

fn leap_many<'a>(within: &[Leaper<'_>], without: &[Leaper<'_>], buffer: &'a mut Buffer) -> Set<'a> {
    let is_bitmap = |set: &Set<'_>| matches!(set.view(), View::Bitmap(_));
    if within.iter().all(is_bitmap) {
        return leap_blocks(within, without, &mut buffer.blocks);
    }
    // A bitmap counts as full, since probing one costs less than listing it.
    let count = |set: &Set<'_>| set.weight() * if is_bitmap(set) { 64 } else { 1 };
    let proposer = (0..within.len()).min_by_key(|&at| count(&within[at])).unwrap_or_default();
    let values = &mut buffer.values;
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
fn leap_blocks<'a>(
    within: &[Leaper<'_>],
    without: &[Leaper<'_>],
    blocks: &'a mut Vec<u64>,
) -> Set<'a> {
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
            View::Bitmap(first) if blocks.is_empty() => {
                blocks.extend_from_slice(first.window(start..end))
            }
            View::Bitmap(other) => bitmap::and(blocks, other.window(start..end), 0),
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
        View::Bitmap(other) => {
            let shared = first.max(other.first)..end.min(other.span().end);
            if !shared.is_empty() {
                bitmap::and(&mut blocks[shared.start - first..], other.window(shared), !0);
            }
        }
    }
}
