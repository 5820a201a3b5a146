//! The operator that gives at most one row for each key.
//!
//! A key's *history* is all changes to its rows, by round. Its *outcome* is a function of that: the
//! rounds in which its result changes. When a batch extends a history, the operator retracts the old
//! outcome and sends the new one, for all rounds at once. What it says of later rounds may be undone
//! by later batches, but that is before those rounds are complete, so it cancels in the next arrangement.
//!
//! Unlike Differential's general `reduce`, this needs no trace of its output and no list of times to
//! come back to. It can do without because only one epoch is ever open.

use std::rc::Rc;

use datalog_runtime::private::Fault;
use datalog_schema::dataflow::Reducer;
use differential_dataflow::trace::{Description, Trace as _, TraceReader};
use timely::dataflow::operators::generic::OperatorInfo;
use timely::progress::Antichain;

use super::arrange::{Arrangement, Batch, Sorted, Trace};
use super::context::Site;
use super::outcome::{Change, Outcome, Outcomes};
use super::time::Time;
use super::{Edge, Span, each_message};
use crate::rows::{CHUNK, Column, Rows, by_width};

/// Reduces each key of an arrangement. If it `derives` a relation, new keys count as facts.
pub(super) fn reduce(
    input: Arrangement<'_>,
    reducer: Reducer,
    derives: bool,
    site: Site,
) -> Edge<'_> {
    let key = input.key;
    each_message(input.arranged.stream, "Reduce", |info| {
        let mut reduce =
            Reduce { key, reducer, derives, past: Past::new(info), site: site.clone() };
        move |spans: &mut Vec<Span>, send: &mut dyn FnMut(Rows)| {
            for batch in spans.drain(..).filter_map(|span| span.inner) {
                if let Some(_busy) = site.enter() {
                    site.check(reduce.accept(batch, send));
                }
            }
        }
    })
}

struct Reduce {
    key: usize,
    reducer: Reducer,
    derives: bool,
    past: Past,
    site: Site,
}

impl Reduce {
    fn accept(&mut self, batch: Batch, send: &mut dyn FnMut(Rows)) -> Result<(), Fault> {
        self.site.note_rounds(&batch);
        let is_first_seen = self.reducer == Reducer::Distinct && self.site.is_once();
        if is_first_seen && batch.rounds.common().is_some() {
            // No row will be removed, so all that matters of the past is which rows it has.
            let unseen = self.past.unseen(&batch);
            self.count(unseen.len);
            unseen.chunks().for_each(send);
            Sorted::new(unseen, &self.site.watch().memory)
                .into_iter()
                .for_each(|rows| self.past.push(Rc::new(rows)));
        } else {
            self.correct_outcomes(&batch, send)?;
            self.past.push(batch);
        }
        Ok(())
    }

    fn correct_outcomes(&self, batch: &Rows, send: &mut dyn FnMut(Rows)) -> Result<(), Fault> {
        let (mut outcomes, past) =
            (Outcomes::new(self.reducer, &self.site, batch), self.past.batches());
        let (length, has_result) = (self.key, self.reducer != Reducer::Distinct);
        let (mut history, mut before, mut after, mut next) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        while next < batch.len {
            let firsts;
            (firsts, next) = batch.first_rows(length, next, CHUNK);
            let places: Vec<_> =
                past.iter().map(|past| past.locate(length, batch, &firsts)).collect();
            let (mut results, mut facts) = (Rows::new(length + usize::from(has_result)), 0);
            for (number, &first) in firsts.iter().enumerate() {
                let key = batch.key(first, length);
                history.clear();
                for (past, places) in past.iter().zip(&places) {
                    read_changes(past, places[number], key, &mut history);
                }
                outcomes.of(&mut history, &mut before)?;
                read_changes(batch, first, key, &mut history);
                outcomes.of(&mut history, &mut after)?;
                write_difference(key, [&before, &after], &mut results);
                facts += after.len().saturating_sub(before.len());
            }
            send(results);
            self.count(facts);
            self.site.watch().check()?;
        }
        Ok(())
    }

    fn count(&self, facts: usize) {
        if self.derives {
            self.site.watch().count_facts(facts);
        }
    }
}

/// Adds to `history` the rows from `start` on that have this key.
#[inline]
fn read_changes(rows: &Rows, start: usize, key: &[u32], history: &mut Vec<Change>) {
    for row in (start..).take_while(|&row| rows.has_key(row, key)) {
        let value = rows.row(row)[key.len()..].iter();
        let value = value.fold(0, |value, &word| value << u32::BITS | u64::from(word));
        history.push(Change { value, round: rows.rounds.get(row), diff: rows.diffs.get(row) });
    }
}

/// Adds the changes that turn one outcome of a key into another. In its round, each result takes the
/// place of the one before it.
#[inline]
fn write_difference(key: &[u32], [before, after]: [&Outcome; 2], changes: &mut Rows) {
    let kept = before.iter().zip(after).take_while(|(old, new)| old == new).count();
    for (outcome, diff) in [(before, -1), (after, 1)] {
        for (step, &(round, result)) in outcome.iter().enumerate().skip(kept) {
            let replaced = step.checked_sub(1).map(|earlier| (outcome[earlier].1, -diff));
            for (result, diff) in replaced.into_iter().chain([(result, diff)]) {
                changes.words.extend_from_slice(key);
                changes.words.extend((changes.width > key.len()).then_some(result));
                changes.finish_row(round, diff);
            }
        }
    }
}

/// The batches that an operator has seen. The arrangement's own trace would not do: it may hold later
/// batches, and forgets rounds.
struct Past {
    trace: Trace,
    /// The trace wants times, so each batch is given its number as an epoch.
    count: u64,
}

impl Past {
    fn new(info: OperatorInfo) -> Self {
        Self { trace: Trace::new(info, None, None), count: 0 }
    }

    /// Largest first.
    fn batches(&self) -> Vec<Batch> {
        let mut batches = Vec::new();
        self.trace.map_spans(|span| batches.extend(span.inner.clone()));
        batches
    }

    fn push(&mut self, batch: Batch) {
        let [lower, upper, since] = [self.count, self.count + 1, 0]
            .map(|number| Antichain::from_elem(Time::start_of(number)));
        self.count += 1;
        self.trace.insert(Span::new(Description::new(lower, upper.clone(), since), Some(batch)));
        self.trace.set_physical_compaction(upper.borrow());
    }

    /// The rows that a batch of one round adds and no earlier batch has, each once.
    fn unseen(&self, batch: &Rows) -> Rows {
        let (width, past, mut rows) = (batch.width, self.batches(), Rows::new(batch.width));
        for start in (0..batch.len).step_by(CHUNK) {
            let mut unseen = Vec::from_iter(start..batch.len.min(start + CHUNK));
            unseen.retain(|&row| batch.diffs.get(row) > 0);
            for past in &past {
                let mut places = past.locate(width, batch, &unseen).into_iter();
                by_width!(width, {
                    unseen.retain(|&row| {
                        places
                            .next()
                            .is_some_and(|place| !past.has_key(place, batch.key(row, width)))
                    });
                });
            }
            rows.append(&Rows { diffs: Column::all(1), ..batch.gather(&unseen) });
        }
        rows.shrink_to_fit();
        rows
    }
}
