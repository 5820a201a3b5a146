//! Seeking the values of a set that lie between two bounds.
//!
//! A set is sorted by words, and bounds speak of values. The schema divides a type's words into
//! segments. In most of them words rise or fall with their values, so bounds become an interval of
//! words. Words from a dictionary have no order, so a set of those is sorted by value on the side.

use std::cmp::Ordering;
use std::ops::Bound;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::schema::{Direction, Keep, Segment};
use crate::set::{Buffer, Interval, Set};

/// Testing up to this many values one by one costs less than finding them sorted.
const FEW: usize = 16;

/// One seek: the lower and upper bound, and the order of the values of two words.
pub(super) struct Seek<'a> {
    pub(super) segments: &'a [Segment],
    pub(super) bounds: [Bound<u32>; 2],
    pub(super) keep: Keep,
    pub(super) compare: &'a dyn Fn(u32, u32) -> Ordering,
}

/// The working memory of one step's seeks.
#[derive(Default)]
pub(super) struct SeekScratch {
    piece: Buffer,
    sorted: Vec<SortedSets>,
}

/// The unordered words of the sets that one variant has sought in, by value.
struct SortedSets {
    variant: usize,
    epoch: u64,
    /// By a set's address, which is enough since a type has at most one unordered segment. A set
    /// that was sought in only once has `None`: sorting it may never pay.
    words: HashMap<usize, Option<Vec<u32>>, FixedState>,
}

/// A variant, and a number that stays the same for as long as the sets that it seeks in do.
pub(super) type Epoch = (usize, u64);

impl SeekScratch {
    /// Forgets the sorted sets, when their tables may be gone.
    pub(super) fn forget(&mut self) {
        self.sorted.clear();
    }
}

impl Seek<'_> {
    /// The values of `source` within the bounds, and the steps that it took to find them.
    #[inline]
    pub(super) fn run<'s>(
        &self,
        source: Set<'s>,
        epoch: Option<Epoch>,
        scratch: &mut SeekScratch,
        buffer: &'s mut Buffer,
    ) -> (Set<'s>, usize) {
        let mut occupied = self
            .segments
            .iter()
            .filter_map(|segment| Some((segment, source.first_in([segment.first, segment.last])?)));
        let (first, mut rest) = (occupied.next(), occupied.peekable());
        // Mostly all values lie in one ordered segment, and the answer is one stretch of the set.
        if let Some((segment, member)) = first
            && segment.direction != Direction::Unordered
            && self.keep == Keep::All
            && rest.peek().is_none()
        {
            let found =
                self.interval(segment, member).map(|interval| source.within(interval, buffer));
            return (found.unwrap_or_default(), 1);
        }
        let (found, mut steps) = (&mut buffer.values, 1);
        found.clear();
        for (segment, member) in first.into_iter().chain(rest) {
            if segment.direction == Direction::Unordered {
                steps += self.append_unordered(source, segment, epoch, scratch, found);
            } else if let Some(interval) = self.interval(segment, member) {
                match (self.keep, segment.direction == Direction::Ascending) {
                    (Keep::All, _) => source.within(interval, &mut scratch.piece).append_to(found),
                    (Keep::Least, true) | (Keep::Greatest, false) => {
                        found.extend(source.first_in(interval))
                    }
                    _ => found.extend(source.last_in(interval)),
                }
            }
        }
        let by_value = |left: &&u32, right: &&u32| (self.compare)(**left, **right);
        let kept = match self.keep {
            Keep::All => return (Set::array(found), steps + found.len()),
            Keep::Least => found.iter().min_by(by_value),
            Keep::Greatest => found.iter().max_by(by_value),
        };
        (kept.map_or(Set::EMPTY, Set::one), steps)
    }

    /// Whether a value is on the inner side of the lower bound (0) or of the upper one (1).
    fn passes(&self, word: u32, side: usize) -> bool {
        let inner = [Ordering::Greater, Ordering::Less][side];
        match self.bounds[side] {
            Bound::Included(limit) => (self.compare)(word, limit) != inner.reverse(),
            Bound::Excluded(limit) => (self.compare)(word, limit) == inner,
            Bound::Unbounded => true,
        }
    }

    /// The words of an ordered segment that are within the bounds. A limit from another segment
    /// passes all of them or none, just as it does `member`.
    #[inline]
    fn interval(&self, segment: &Segment, member: u32) -> Option<Interval> {
        let [mut low, mut high] = [segment.first, segment.last];
        for (side, bound) in self.bounds.into_iter().enumerate() {
            let (limit, step) = match bound {
                Bound::Included(limit) => (limit, 0),
                Bound::Excluded(limit) => (limit, 1),
                Bound::Unbounded => continue,
            };
            if !(segment.first..=segment.last).contains(&limit) {
                self.passes(member, side).then_some(())?;
            } else if (side == 0) == (segment.direction == Direction::Ascending) {
                low = limit.checked_add(step)?;
            } else {
                high = limit.checked_sub(step)?;
            }
        }
        (low <= high).then_some([low, high])
    }

    /// Appends the words of an unordered segment that are within the bounds, or at least the one to
    /// keep, and counts the steps.
    fn append_unordered(
        &self,
        source: Set<'_>,
        segment: &Segment,
        epoch: Option<Epoch>,
        SeekScratch { piece, sorted }: &mut SeekScratch,
        found: &mut Vec<u32>,
    ) -> usize {
        let mut append_all = |words: &mut Vec<u32>| {
            source.within([segment.first, segment.last], piece).append_to(words)
        };
        let start = found.len();
        let known = epoch
            .filter(|_| source.weight() > FEW)
            .and_then(|epoch| seen_before(sorted, epoch, source));
        let Some(known) = known else {
            append_all(found);
            let steps = found.len() - start;
            found
                .extract_if(start.., |&mut word| !self.passes(word, 0) || !self.passes(word, 1))
                .for_each(drop);
            return steps;
        };
        let words = known.get_or_insert_with(|| {
            let mut words = Vec::new();
            append_all(&mut words);
            words.sort_unstable_by(|&left, &right| (self.compare)(left, right));
            words
        });
        let words = &words[words.partition_point(|&word| !self.passes(word, 0))..];
        let words = &words[..words.partition_point(|&word| self.passes(word, 1))];
        match self.keep {
            Keep::All => found.extend(words),
            Keep::Least => found.extend(words.first()),
            Keep::Greatest => found.extend(words.last()),
        }
        found[start..].sort_unstable();
        1
    }
}

/// The place for a set's sorted words, unless this is the first seek in it.
fn seen_before<'a>(
    sorted: &'a mut Vec<SortedSets>,
    (variant, epoch): Epoch,
    set: Set<'_>,
) -> Option<&'a mut Option<Vec<u32>>> {
    sorted.retain(|sets| sets.variant != variant || sets.epoch == epoch);
    let position = sorted.iter().position(|sets| sets.variant == variant).unwrap_or_else(|| {
        sorted.push(SortedSets { variant, epoch, words: HashMap::default() });
        sorted.len() - 1
    });
    sorted[position].words.try_insert(set.address(), None).err().map(|seen| seen.entry.into_mut())
}
