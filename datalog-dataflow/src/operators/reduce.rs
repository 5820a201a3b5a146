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

use super::arrange::{Arrangement, Batch, Trace};
use super::context::Site;
use super::outcome::{Change, Outcomes};
use super::time::Time;
use super::{Edge, Span, each_message};
use crate::rows::{CHUNK, Column, Rows, by_width, compare};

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
            self.past.push(Rc::new(unseen));
        } else {
            let key = self.key;
            by_width!(key, self.correct_outcomes(key, &batch, send), 1 2 3)?;
            self.past.push(batch);
        }
        Ok(())
    }

    #[inline(always)]
    fn correct_outcomes(
        &self,
        length: usize,
        batch: &Rows,
        send: &mut dyn FnMut(Rows),
    ) -> Result<(), Fault> {
        let mut outcomes = Outcomes::new(self.reducer, &self.site, batch);
        let mut cursors: Vec<_> = self.past.batches().into_iter().map(|past| (past, 0)).collect();
        let width = length + usize::from(self.reducer != Reducer::Distinct);
        let (mut history, mut before, mut after) = (Vec::new(), Vec::new(), Vec::new());
        let (mut results, mut facts, mut next) = (Rows::new(width), 0, 0);
        while next < batch.len {
            let key = batch.key(next, length);
            history.clear();
            for (past, cursor) in &mut cursors {
                *cursor = read_changes(past, past.seek(*cursor, key), key, &mut history);
            }
            outcomes.of(&mut history, &mut before)?;
            next = read_changes(batch, next, key, &mut history);
            outcomes.of(&mut history, &mut after)?;

            let kept = before.iter().zip(&after).take_while(|(old, new)| old == new).count();
            for (outcome, diff) in [(&before, -1), (&after, 1)] {
                for step in kept..outcome.len() {
                    let (round, result) = outcome[step];
                    let mut change = |result, diff| {
                        results.words.extend_from_slice(key);
                        results.words.extend((width > length).then_some(result));
                        results.finish_row(round, diff);
                    };
                    change(result, diff);
                    step.checked_sub(1).inspect(|&replaced| change(outcome[replaced].1, -diff));
                }
            }
            facts += after.len().saturating_sub(before.len());
            if results.len >= CHUNK || next == batch.len {
                send(std::mem::replace(&mut results, Rows::new(width)));
                self.count(std::mem::take(&mut facts));
                self.site.watch().check()?;
            }
        }
        Ok(())
    }

    fn count(&self, facts: usize) {
        if self.derives {
            self.site.watch().count_facts(facts);
        }
    }
}

/// Adds to `history` the rows from `start` on that have this key, and tells where they end.
#[inline(always)]
fn read_changes(rows: &Rows, start: usize, key: &[u32], history: &mut Vec<Change>) -> usize {
    let mut row = start;
    while row < rows.len && compare(rows.key(row, key.len()), key).is_eq() {
        let value = rows.row(row)[key.len()..].iter();
        let value = value.fold(0, |value, &word| value << u32::BITS | u64::from(word));
        history.push(Change { value, round: rows.rounds.get(row), diff: rows.diffs.get(row) });
        row += 1;
    }
    row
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
        if batch.is_empty() {
            return;
        }
        let [lower, upper, since] = [self.count, self.count + 1, 0]
            .map(|number| Antichain::from_elem(Time::start_of(number)));
        self.count += 1;
        self.trace.insert(Span::new(Description::new(lower, upper.clone(), since), Some(batch)));
        self.trace.set_physical_compaction(upper.borrow());
    }

    /// The rows that a batch of one round adds and no earlier batch has, each once.
    fn unseen(&self, batch: &Rows) -> Rows {
        let (width, mut unseen) = (batch.width, Vec::from_iter(0..batch.len));
        unseen.retain(|&row| batch.diffs.get(row) > 0);
        for past in self.batches() {
            let mut cursor = 0;
            by_width!(width, {
                unseen.retain(|&row| {
                    let row = batch.key(row, width);
                    cursor = past.seek(cursor, row);
                    cursor == past.len || compare(past.key(cursor, width), row).is_ne()
                });
            });
        }
        let mut rows = batch.gather(&unseen);
        rows.diffs = Column::all(1);
        rows
    }
}
