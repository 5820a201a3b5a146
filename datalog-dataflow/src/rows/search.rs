//! Finding keys in sorted rows.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::Rows;

/// This many searches take their steps together, so that their cache misses overlap.
const LOCKSTEP: usize = 32;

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

impl Rows {
    /// The first `length` words of a row.
    #[inline(always)]
    pub(crate) fn key(&self, number: usize, length: usize) -> &[u32] {
        &self.words[number * self.width..][..length]
    }

    /// Whether there is such a row, and it has this key.
    #[inline(always)]
    pub(crate) fn has_key(&self, number: usize, key: &[u32]) -> bool {
        number < self.len && compare(self.key(number, key.len()), key).is_eq()
    }

    /// The first row from `start` on that has another key than `key`, where none has a lesser one.
    #[inline(always)]
    pub(crate) fn skip(&self, start: usize, key: &[u32]) -> usize {
        self.gallop(start, key, Ordering::Equal)
    }

    /// The first row from `start` on whose key does not compare to `key` as `passed` does. It takes time
    /// logarithmic in the distance.
    #[inline(always)]
    fn gallop(&self, start: usize, key: &[u32], passed: Ordering) -> usize {
        let (mut next, mut step) = (start, 1);
        while next + step <= self.len
            && compare(self.key(next + step - 1, key.len()), key) == passed
        {
            next += step;
            step *= 2;
        }
        while step > 1 {
            step /= 2;
            if next + step <= self.len
                && compare(self.key(next + step - 1, key.len()), key) == passed
            {
                next += step;
            }
        }
        next
    }

    /// The first row of each of up to `most` keys, from row `start` on; and the row after the last key.
    pub(crate) fn first_rows(
        &self,
        length: usize,
        start: usize,
        most: usize,
    ) -> (Vec<usize>, usize) {
        let (mut firsts, mut next) = (Vec::with_capacity(most.min(self.len - start)), start);
        by_width!(length, {
            while next < self.len && firsts.len() < most {
                firsts.push(next);
                next = self.skip(next + 1, self.key(next, length));
            }
        });
        (firsts, next)
    }

    /// For some ascending rows of `probes`, the first row here whose key is not less than theirs.
    pub(crate) fn locate(&self, length: usize, probes: &Self, numbers: &[usize]) -> Vec<usize> {
        let mut found = Vec::with_capacity(numbers.len());
        by_width!(length, {
            for numbers in numbers.chunks(LOCKSTEP) {
                self.locate_together(length, probes, numbers, &mut found);
            }
        });
        found
    }

    #[inline(always)]
    fn locate_together(
        &self,
        length: usize,
        probes: &Self,
        numbers: &[usize],
        found: &mut Vec<usize>,
    ) {
        let (start, known) = (found.last().copied().unwrap_or(0), found.len());
        let end =
            self.gallop(start, probes.key(numbers[numbers.len() - 1], length), Ordering::Less);
        found.resize(known + numbers.len(), start);
        // Each search has this many places left, from its own on.
        let mut places = end - start + 1;
        while places > 1 {
            let half = places / 2;
            for (place, &number) in found[known..].iter_mut().zip(numbers) {
                let is_later =
                    compare(self.key(*place + half - 1, length), probes.key(number, length))
                        .is_lt();
                *place = select_unpredictable(is_later, *place + half, *place);
            }
            places -= half;
        }
    }
}
