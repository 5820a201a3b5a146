//! Differential's arrangements, over our [`Rows`].

use std::collections::BTreeMap;
use std::mem::{replace, take};
use std::ops::Deref;
use std::rc::Rc;

use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::spine_fueled::{Merger, Spine, SpineBatch};
use timely::dataflow::channels::pact::DistributorPact;
use timely::progress::Antichain;
use timely::progress::frontier::AntichainRef;

use super::context::Site;
use super::time::Time;
use super::updates::{ByKey, Updates};
use super::{Edge, each_message};
use crate::memory::Charge;
use crate::rows::{Merge, Rows};

/// Unsorted rows wait until they are this many, or as many as the sorted ones. So a row is merged only
/// a few times, and duplicates never take much more room than the rest.
const FEWEST_TO_SORT: usize = 1 << 19;

/// Rows sorted by words and then by round.
pub(super) struct Sorted {
    rows: Rows,
    charge: Charge,
}

pub(super) type Batch = Rc<Sorted>;

impl Sorted {
    /// None if there are no rows. They are charged to the total of `memory`.
    pub(super) fn new(rows: Rows, memory: &Charge) -> Option<Self> {
        (!rows.is_empty()).then(|| Self { charge: memory.another(rows.bytes()), rows })
    }
}

impl Deref for Sorted {
    type Target = Rows;

    fn deref(&self) -> &Rows {
        &self.rows
    }
}

/// All batches so far, merged into a few of different sizes.
pub(super) type Trace = Spine<Batch>;

/// The stream of batches, and their trace.
#[derive(Clone)]
pub(super) struct Arrangement<'s> {
    pub(super) arranged: Arranged<'s, TraceAgent<Trace>>,
    /// How many leading words are the key.
    pub(super) key: usize,
}

/// Arranges rows by their first `key` words. `derives` says that they are a relation's candidates.
pub(super) fn arrange(input: Edge<'_>, key: usize, derives: bool, site: Site) -> Arrangement<'_> {
    let pact = DistributorPact(move |workers| ByKey::new(key, workers));
    let sorter = Sorter {
        waiting: BTreeMap::new(),
        earliest: Antichain::new(),
        extracted: derives.then_some(0),
        site,
    };
    Arrangement { arranged: arrange_core(input, pact, "Arrange", |_, _| sorter), key }
}

/// The rows of an arrangement's batches.
pub(super) fn flatten(input: Arrangement<'_>) -> Edge<'_> {
    each_message(input.arranged.stream, "Flatten", |_| {
        |spans: &mut Vec<_>, send: &mut dyn FnMut(Rows)| {
            let batches = spans.drain(..).filter_map(|span: super::Span| span.inner);
            batches.for_each(|batch| batch.chunks().for_each(&mut *send));
        }
    })
}

impl SpineBatch for Sorted {
    type Time = Time;
    type Merger = Merging;

    fn len(&self) -> usize {
        self.rows.len
    }
}

/// Two batches on their way to being one.
pub(super) struct Merging(Merge, Charge);

impl Merger<Sorted> for Merging {
    fn new(left: &Sorted, right: &Sorted, frontier: AntichainRef<Time>) -> Self {
        let first_round = frontier.iter().map(|time| time.round).min().unwrap_or(0);
        Self(Merge::new(left, right, first_round), left.charge.another(0))
    }

    fn work(&mut self, left: &Sorted, right: &Sorted, fuel: &mut isize) {
        *fuel = self.0.advance(left, right, (*fuel).max(0).cast_unsigned()).cast_signed();
    }

    fn done(self) -> Option<Sorted> {
        Sorted::new(self.0.finish(), &self.1)
    }
}

/// Holds updates until their round is complete.
struct Sorter {
    waiting: BTreeMap<Time, Round>,
    earliest: Antichain<Time>,
    /// If the rows are a relation's candidates, how many have left: no fewer than the relation has.
    extracted: Option<usize>,
    site: Site,
}

/// The updates of one time.
struct Round {
    sorted: Rows,
    unsorted: Rows,
    charge: Charge,
}

impl Round {
    fn sort(&mut self) {
        let empty = Rows::new(self.unsorted.width);
        self.sorted.absorb(replace(&mut self.unsorted, empty).consolidated());
    }
}

impl Sorter {
    fn add(&mut self, time: Time, rows: &Rows) {
        let empty = || Round {
            sorted: Rows::new(rows.width),
            unsorted: Rows::new(rows.width),
            charge: self.site.watch().memory.another(0),
        };
        let round = self.waiting.entry(time).or_insert_with(empty);
        round.unsorted.append(rows);
        round.charge.set(round.sorted.bytes() + round.unsorted.bytes());
        if round.unsorted.len >= round.sorted.len.max(FEWEST_TO_SORT) {
            round.sort();
            if let Some(known) = self.extracted {
                self.site.watch().check_candidates(round.sorted.len.saturating_sub(known));
            }
        }
    }
}

impl Batcher<Updates> for Sorter {
    fn insert(&mut self, updates: &mut Updates) {
        let (Updates { epoch, rows }, site) = (take(updates), self.site.clone());
        let Some(_busy) = site.enter() else { return };
        if let Some(round) = rows.rounds.common() {
            return self.add(Time { epoch, round }, &rows);
        }
        let mut numbers = Vec::from_iter(0..rows.len);
        numbers.sort_by_key(|&row| rows.rounds.get(row));
        for chosen in numbers.chunk_by(|&a, &b| rows.rounds.get(a) == rows.rounds.get(b)) {
            self.add(Time { epoch, round: rows.rounds.get(chosen[0]) }, &rows.gather(chosen));
        }
    }
}

impl Extract for Sorter {
    type Time = Time;
    type Output = Sorted;

    fn extract(
        &mut self,
        upper: AntichainRef<'_, Time>,
    ) -> (Option<Sorted>, AntichainRef<'_, Time>) {
        let mut batch = Rows::default();
        while let Some(first) = self.waiting.first_entry()
            && !upper.less_equal(first.key())
        {
            let mut round = first.remove();
            if let Some(_busy) = self.site.enter() {
                round.sort();
                batch.absorb(round.sorted);
            }
        }
        self.extracted = self.extracted.map(|known| known + batch.len);
        self.earliest = self.waiting.keys().next().copied().into_iter().collect();
        (Sorted::new(batch, &self.site.watch().memory), self.earliest.borrow())
    }
}
