//! The join of two arrangements. Differential decides which batches meet, and this pairs their rows.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

use differential_dataflow::operators::join::{Fresh, JoinTactic, join_with_tactic};

use super::Edge;
use super::arrange::{Arrangement, Batch};
use super::context::Site;
use super::time::Time;
use super::updates::Updates;
use crate::rows::{CHUNK, Pairs, Rows, Selector, by_width, compare};

pub(super) fn join<'s>(
    [left, right]: [Arrangement<'s>; 2],
    selector: Selector,
    site: Site,
) -> Edge<'s> {
    let join = Join { key: left.key, selector: Rc::new(selector), site };
    join_with_tactic(left.arranged, right.arranged, "Join", join)
}

#[derive(Clone)]
struct Join {
    key: usize,
    selector: Rc<Selector>,
    site: Site,
}

impl JoinTactic<Time, Batch, Batch, Updates> for Join {
    fn prep(
        &mut self,
        left: Vec<Batch>,
        right: Vec<Batch>,
        _: Fresh,
        earliest: Time,
    ) -> Box<dyn Iterator<Item = Updates>> {
        let with_each = |left| right.iter().map(move |right| Matches::new(left, right));
        let matches = left.iter().flat_map(with_each).collect();
        Box::new(Results { join: self.clone(), matches, earliest, pairs: Pairs::default() })
    }
}

/// The results of one new batch, made only as fast as they are taken.
struct Results {
    join: Join,
    matches: Vec<Matches>,
    /// No result is earlier, since no row of the new batch is.
    earliest: Time,
    pairs: Pairs,
}

impl Iterator for Results {
    type Item = Updates;

    fn next(&mut self) -> Option<Updates> {
        let Join { key, selector, site } = &self.join;
        let mut rows = Rows::new(selector.width());
        while rows.len < CHUNK / 2
            && let Some(matches) = self.matches.last_mut()
        {
            let (_busy, key) = (site.enter()?, *key);
            let has_more = by_width!(key, matches.fill(key, &mut self.pairs));
            site.check(selector.apply(
                [&matches.left, &matches.right],
                &mut self.pairs,
                &mut rows,
            ))?;
            if !has_more {
                self.matches.pop();
            }
        }
        (!rows.is_empty()).then_some(Updates { epoch: self.earliest.epoch, rows })
    }
}

/// A merge join of two batches, which can pause even within a key.
struct Matches {
    left: Batch,
    right: Batch,
    /// The left rows of the current key that still have partners to meet.
    lefts: Range<usize>,
    /// The right rows of the current key.
    rights: Range<usize>,
    /// The next partner of the first of `lefts`.
    partner: usize,
}

impl Matches {
    fn new(left: &Batch, right: &Batch) -> Self {
        let (left, right) = (Rc::clone(left), Rc::clone(right));
        Self { left, right, lefts: 0..0, rights: 0..0, partner: 0 }
    }

    /// Adds pairs until there are [`CHUNK`], and tells whether there may be more.
    #[inline(always)]
    fn fill(&mut self, key: usize, pairs: &mut Pairs) -> bool {
        while pairs.len() < CHUNK {
            if self.lefts.is_empty() && !self.find_common_key(key) {
                return false;
            }
            let end = self.rights.end.min(self.partner + CHUNK - pairs.len());
            pairs.right.extend(self.partner..end);
            pairs.left.resize(pairs.right.len(), self.lefts.start);
            self.partner = end;
            if end == self.rights.end {
                self.lefts.start += 1;
                self.partner = self.rights.start;
            }
        }
        true
    }

    #[inline(always)]
    fn find_common_key(&mut self, key: usize) -> bool {
        let (left, right) = (&*self.left, &*self.right);
        let (mut in_left, mut in_right) = (self.lefts.end, self.rights.end);
        while in_left < left.len && in_right < right.len {
            let (ours, theirs) = (left.key(in_left, key), right.key(in_right, key));
            match compare(ours, theirs) {
                Ordering::Less => in_left = left.seek(in_left + 1, theirs),
                Ordering::Greater => in_right = right.seek(in_right + 1, ours),
                Ordering::Equal => {
                    self.lefts = in_left..left.skip(in_left + 1, ours);
                    self.rights = in_right..right.skip(in_right + 1, ours);
                    self.partner = in_right;
                    return true;
                }
            }
        }
        false
    }
}
