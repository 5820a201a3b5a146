//! Finding keys in sorted rows.

use std::cmp::Ordering;

use super::Rows;

/// Orders two keys of one length, two words at a time.
#[inline(always)]
pub(crate) fn compare(left: &[u32], right: &[u32]) -> Ordering {
    let right = &right[..left.len()];
    let double = |words: &[u32], at: usize| u64::from(words[at]) << 32 | u64::from(words[at + 1]);
    let mut at = 0;
    while at + 2 < left.len() {
        match double(left, at).cmp(&double(right, at)) {
            Ordering::Equal => at += 2,
            order => return order,
        }
    }
    match left.len() - at {
        0 => Ordering::Equal,
        1 => left[at].cmp(&right[at]),
        _ => double(left, at).cmp(&double(right, at)),
    }
}

/// The first position in `start..end` that fails a test which only a prefix passes. It takes time
/// logarithmic in the distance.
#[inline(always)]
fn gallop(start: usize, end: usize, passes: impl Fn(usize) -> bool) -> usize {
    if start == end || !passes(start) {
        return start;
    }
    let (mut last, mut step) = (start, 1);
    while last + step < end && passes(last + step) {
        last += step;
        step *= 2;
    }
    let mut unknown = step.min(end - last);
    while unknown > 1 {
        let half = unknown / 2;
        last = std::hint::select_unpredictable(passes(last + half), last + half, last);
        unknown -= half;
    }
    last + 1
}

impl Rows {
    /// The first `length` words of a row.
    #[inline(always)]
    pub(crate) fn key(&self, number: usize, length: usize) -> &[u32] {
        &self.words[number * self.width..][..length]
    }

    /// The first row from `start` on whose key is not less than `key`.
    #[inline(always)]
    pub(crate) fn seek(&self, start: usize, key: &[u32]) -> usize {
        gallop(start, self.len, |row| compare(self.key(row, key.len()), key).is_lt())
    }

    /// The first row from `start` on that has another key than `key`, where none has a lesser one.
    #[inline(always)]
    pub(crate) fn skip(&self, start: usize, key: &[u32]) -> usize {
        gallop(start, self.len, |row| compare(self.key(row, key.len()), key).is_eq())
    }
}
