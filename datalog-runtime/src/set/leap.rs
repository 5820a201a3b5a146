//! The multi-way intersection behind worst-case-optimal joins.
//!
//! Each atom that mentions a variable is a leaper: its set counts the values that it could propose,
//! the smallest one proposes, and the others intersect. The cost follows the smallest set.

use super::{Bitmap, Buffer, Set, array, bit, bitmap, block_of};

/// The values that are in all of `within`, which is not empty, and in none of `without`.
pub fn leap<'a>(within: &[Set<'a>], without: &[Set<'_>], room: &'a mut Buffer) -> Set<'a> {
    // A bitmap counts as full, since probing one costs less than listing it.
    let count = |set: &Set<'_>| set.weight() * if matches!(set, Set::Bitmap(_)) { 64 } else { 1 };
    let proposer = (0..within.len()).min_by_key(|&at| count(&within[at]));
    let (before, rest) = within.split_at(proposer.expect("a leaper that proposes"));
    let (proposed, mut others) = (rest[0], before.iter().chain(&rest[1..]));
    match proposed {
        Set::Array([]) => Set::EMPTY,
        Set::Array(&[value]) => {
            let has = |set: &Set<'_>| set.contains(value);
            let holds = others.all(has) && !without.iter().any(has);
            if holds { proposed } else { Set::EMPTY }
        }
        _ if within.len() == 1 && without.iter().all(Set::is_empty) => proposed,
        _ if within.iter().all(|set| matches!(set, Set::Bitmap(_))) => {
            leap_blocks(within, without, &mut room.blocks)
        }
        _ => {
            let values = &mut room.values;
            values.clear();
            proposed.append_to(values);
            others.for_each(|set| filter(values, set, true));
            without.iter().for_each(|set| filter(values, set, false));
            Set::Array(values)
        }
    }
}

fn filter(values: &mut Vec<u32>, by: &Set<'_>, wanted: bool) {
    match by {
        Set::Array(other) => array::retain_by(values, other, wanted),
        Set::Bitmap(bitmap) => array::retain(values, |value| bitmap.contains(value) == wanted),
        Set::Tree(tree) => values.retain(|value| tree.contains(value) == wanted),
    }
}

/// [`leap`] where all of `within` are bitmaps.
fn leap_blocks<'a>(within: &[Set<'_>], without: &[Set<'_>], blocks: &'a mut Vec<u64>) -> Set<'a> {
    let (start, end) = within
        .iter()
        .map(Set::span)
        .fold((0, usize::MAX), |hull, span| {
            (hull.0.max(span.start), hull.1.min(span.end))
        });
    if start >= end {
        return Set::EMPTY;
    }
    blocks.clear();
    for set in within {
        match set {
            Set::Bitmap(it) if blocks.is_empty() => blocks.extend_from_slice(it.window(start..end)),
            Set::Bitmap(it) => bitmap::and(blocks, it.window(start..end), 0),
            _ => unreachable!("the caller saw only bitmaps"),
        }
    }
    for set in without {
        subtract(start, blocks, set);
    }
    Bitmap::trimmed(start, blocks)
}

/// Clears the values of `set` in `blocks`, which start at block `first`.
fn subtract(first: usize, blocks: &mut [u64], set: &Set<'_>) {
    let end = first + blocks.len();
    let is_near = |value: &&u32| block_of(**value) < end;
    let mut clear = |&value: &u32| blocks[block_of(value) - first] &= !bit(value);
    match set {
        Set::Array(values) => {
            let from = values.partition_point(|&value| block_of(value) < first);
            values[from..].iter().take_while(is_near).for_each(clear);
        }
        Set::Tree(tree) => {
            let from = (first as u32) << 6;
            tree.range(from..).take_while(is_near).for_each(&mut clear);
        }
        Set::Bitmap(it) => {
            let shared = first.max(it.first)..end.min(it.span().end);
            if !shared.is_empty() {
                bitmap::and(&mut blocks[shared.start - first..], it.window(shared), !0);
            }
        }
    }
}
