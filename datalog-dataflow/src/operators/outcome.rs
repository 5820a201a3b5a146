//! What each kind of reducer makes of the history of one key.
//!
//! Within a recursion a row counts from the first round that has it, even if a later round takes it
//! back. That is how the native engine keeps what was derived from a merged value that has since been
//! improved, and it is why every such recursion settles instead of going round in circles.

use datalog_runtime::private::Fault;
use datalog_schema::dataflow::Reducer;

use super::context::Site;
use crate::code::Results;
use crate::rows::{Diff, Rows, add};

/// A change to one row of a key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Change {
    /// The words after the key, of which there are at most two.
    pub(super) value: u64,
    pub(super) round: u32,
    pub(super) diff: Diff,
}

/// The rounds in which a key's result changes, in order, each with the new result.
pub(super) type Outcome = Vec<(u32, u32)>;

/// Evaluates one reducer.
pub(super) struct Outcomes<'a> {
    reducer: Reducer,
    site: &'a Site,
    arguments: Vec<u32>,
    results: Results<'a>,
}

impl<'a> Outcomes<'a> {
    /// Gets ready for the keys of a batch.
    pub(super) fn new(reducer: Reducer, site: &'a Site, batch: &Rows) -> Self {
        if let Reducer::Merge { function } | Reducer::Aggregate { function } = reducer {
            // Values that are held by other processes are better fetched at once than key by key.
            let codec = &site.graph().functions[function].arguments[..1];
            let is_value = |row: &&[u32]| match reducer {
                Reducer::Aggregate { .. } => row[row.len() - 2] != 0,
                _ => true,
            };
            let rows = batch.words.chunks_exact(batch.width).filter(is_value);
            site.evaluator().prefetch(codec, &mut rows.map(|row| row[row.len() - 1]));
        }
        Self { reducer, site, arguments: Vec::new(), results: Results::new(site.watch()) }
    }

    /// Replaces `outcome` by that of a history, which it sorts.
    #[inline]
    pub(super) fn of(
        &mut self,
        history: &mut [Change],
        outcome: &mut Outcome,
    ) -> Result<(), Fault> {
        outcome.clear();
        if history.len() > 1 {
            history.sort();
        }
        match self.reducer {
            _ if history.is_empty() => {}
            Reducer::Distinct => outcome.extend(first_round(history).map(|round| (round, 0))),
            Reducer::Magnitude => magnitudes(history, outcome),
            Reducer::Merge { .. } | Reducer::Representative => self.merge(history, outcome)?,
            Reducer::Aggregate { function } => self.aggregate(function, history, outcome)?,
        }
        Ok(())
    }

    fn merge(&mut self, history: &[Change], outcome: &mut Outcome) -> Result<(), Fault> {
        let arrival = |row: &[Change]| Some((first_round(row)?, row[0].value as u32));
        let mut arrivals: Vec<_> = by_row(history).filter_map(arrival).collect();
        arrivals.sort_unstable();
        for arrivals in arrivals.chunk_by(|left, right| left.0 == right.0) {
            let before = outcome.last().map(|&(_, merged)| merged);
            self.arguments.clear();
            self.arguments.extend(before.into_iter().chain(arrivals.iter().map(|&(_, word)| word)));
            let merged = match self.reducer {
                Reducer::Merge { function } if self.arguments.len() > 1 => self.call(function)?,
                _ => self.arguments.iter().copied().min_by_key(|&word| shuffled(word)),
            };
            if merged != before {
                outcome.extend(merged.map(|merged| (arrivals[0].0, merged)));
            }
        }
        Ok(())
    }

    /// The body reads only finished relations, so all its matches come in the round that asks for them.
    fn aggregate(
        &mut self,
        function: usize,
        history: &[Change],
        outcome: &mut Outcome,
    ) -> Result<(), Fault> {
        let (requests, matches) = history.split_at(history.partition_point(|row| row.value == 0));
        let Some(round) = first_round(requests) else { return Ok(()) };
        self.arguments.clear();
        for row in by_row(matches) {
            let so_far = row.iter().filter(|change| change.round <= round);
            let mut times = so_far.map(|change| change.diff).fold(0, add);
            while times > 0 {
                let some = u32::try_from(times).unwrap_or(u32::MAX);
                self.arguments.extend([row[0].value as u32, some]);
                times -= Diff::from(some);
            }
        }
        outcome.extend(self.call(function)?.map(|value| (round, value)));
        Ok(())
    }

    /// The one word, if any, that a function makes of `arguments`.
    fn call(&mut self, function: usize) -> Result<Option<u32>, Fault> {
        let (mut evaluator, signature) =
            (self.site.evaluator(), &self.site.graph().functions[function]);
        evaluator.localize(&signature.arguments, &mut self.arguments);
        evaluator.code().call(function, &self.arguments, &mut self.results)?;
        evaluator.globalize(&signature.results, &mut self.results.words);
        self.results.rows = 0;
        Ok(self.results.words.pop())
    }
}

/// A one-to-one scrambling. Were the least member to represent a class, then along a chain of ascending
/// members each would change its representative once for every member before it.
fn shuffled(word: u32) -> u32 {
    let mix = |word: u32| (word ^ word >> 16).wrapping_mul(0x45d_9f3b);
    mix(mix(word))
}

/// A sorted history, cut into the changes to each row.
fn by_row(history: &[Change]) -> impl Iterator<Item = &[Change]> {
    history.chunk_by(|left, right| left.value == right.value)
}

/// A row's multiplicity after each round that changes it.
#[inline]
fn multiplicities(row: &[Change]) -> impl Iterator<Item = (u32, Diff)> {
    row.chunk_by(|left, right| left.round == right.round).scan(0, |total, changes| {
        *total = changes.iter().map(|change| change.diff).fold(*total, add);
        Some((changes[0].round, *total))
    })
}

/// The first round that has a row.
#[inline]
fn first_round(row: &[Change]) -> Option<u32> {
    multiplicities(row).find(|&(_, total)| total > 0).map(|(round, _)| round)
}

fn magnitudes(row: &[Change], outcome: &mut Outcome) {
    for (round, total) in multiplicities(row).filter(|&(_, total)| total > 0) {
        let bits = total.ilog2() + 1;
        if outcome.last().is_none_or(|&(_, most)| bits > most) {
            outcome.push((round, bits));
        }
    }
}
