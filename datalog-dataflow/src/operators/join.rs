//! The join of two arrangements. Differential decides which batches meet, and this pairs their rows.

use std::ops::Range;
use std::rc::Rc;

use differential_dataflow::operators::join::{Fresh, JoinTactic, join_with_tactic};

use super::Edge;
use super::arrange::{Arrangement, Batch};
use super::context::Site;
use super::time::Time;
use super::updates::Updates;
use crate::rows::{CHUNK, KEYS_AT_ONCE, Pairs, Rows, Selector, by_width};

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
            let _busy = site.enter()?;
            let has_more = matches.fill(*key, &mut self.pairs);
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

/// The pairs of two batches that have equal keys. Each key of the smaller is looked up in the larger.
struct Matches {
    left: Batch,
    right: Batch,
    /// The first row of the smaller batch whose key has not been looked up.
    next: usize,
    /// The left and right rows of some keys that both have.
    found: Vec<[Range<usize>; 2]>,
    /// How many partners the first left row of the last of those has met, so that even one key's pairs
    /// come in pieces.
    met: usize,
}

impl Matches {
    fn new(left: &Batch, right: &Batch) -> Self {
        Self { left: Rc::clone(left), right: Rc::clone(right), next: 0, found: Vec::new(), met: 0 }
    }

    /// Adds pairs until there are [`CHUNK`], and tells whether there may be more.
    fn fill(&mut self, key: usize, pairs: &mut Pairs) -> bool {
        while pairs.len() < CHUNK {
            let Some([lefts, rights]) = self.found.last_mut() else {
                if self.next == self.left.len.min(self.right.len) {
                    return false;
                }
                self.look_up(key);
                continue;
            };
            let count = (rights.len() - self.met).min(CHUNK - pairs.len());
            pairs.right.extend(rights.start + self.met..rights.start + self.met + count);
            pairs.left.resize(pairs.right.len(), lefts.start);
            self.met += count;
            if self.met == rights.len() {
                (self.met, lefts.start) = (0, lefts.start + 1);
                self.found.pop_if(|[lefts, _]| Range::is_empty(lefts));
            }
        }
        true
    }

    fn look_up(&mut self, key: usize) {
        let is_left_smaller = self.left.len <= self.right.len;
        let [small, large]: [&Rows; 2] =
            if is_left_smaller { [&self.left, &self.right] } else { [&self.right, &self.left] };
        let (firsts, mut end) = small.first_rows(key, self.next, KEYS_AT_ONCE);
        self.next = end;
        let places = large.locate(key, small, &firsts);
        by_width!(key, {
            // Last first, since they are taken from the end.
            for (&first, place) in firsts.iter().zip(places).rev() {
                let (key, rows) =
                    (small.key(first, key), first..std::mem::replace(&mut end, first));
                if large.has_key(place, key) {
                    let partners = place..large.skip(place + 1, key);
                    self.found.push(if is_left_smaller {
                        [rows, partners]
                    } else {
                        [partners, rows]
                    });
                }
            }
        });
    }
}
