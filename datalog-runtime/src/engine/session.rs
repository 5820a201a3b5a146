//! One use of an engine, which brings some strata up to date.

use std::time::Instant;

use super::context::Context;
use super::fixpoint::Fixpoint;
use super::invalidation::Invalidation;
use super::naive::Lockstep;
use super::{Change, Engine, Rules, Run};
use crate::schema::Schedule;
use crate::store::Store;
use crate::{Error, ErrorKind, Options, Report, StratumReport};

/// A program without its types.
pub struct Parts<'a, 'b> {
    /// Its private relations and indexes.
    pub engine: &'a mut Engine,
    /// One for each of [`Schema::fields`](crate::schema::Schema::fields).
    pub stores: &'a mut [&'b mut Store],
    /// Its generated functions.
    pub rules: &'a dyn Rules,
}

impl<'b> Parts<'_, 'b> {
    #[cfg(feature = "cli")]
    pub(crate) fn reborrow(&mut self) -> Parts<'_, 'b> {
        Parts { engine: self.engine, stores: self.stores, rules: self.rules }
    }

    /// Brings every public relation up to date.
    pub fn run(self, options: &Options) -> Result<Report, Error> {
        let (report, outcome) = self.run_and_report(options);
        outcome.map(|()| report)
    }

    /// Like [`run`](Self::run), with a report of what was done even if that failed.
    pub fn run_and_report(self, options: &Options) -> (Report, Result<(), Error>) {
        let (start, mut strata) = (Instant::now(), Vec::new());
        if let Some(delegate) = &mut self.engine.delegate {
            let outcome =
                delegate.run(self.stores, &Run::new(options)).map(|reports| strata = reports);
            return (Report { time: start.elapsed(), strata }, outcome);
        }
        let fields = self.engine.schema().fields.iter();
        let targets: Vec<_> = fields.filter_map(|field| field.derived).collect();
        let outcome = Session::open(self, options).evaluate_and_report(&targets, &mut strata);
        (Report::new(start.elapsed(), strata), outcome)
    }
}

/// An engine that holds the tables of the public relations. It returns them when it is dropped, so
/// also after an error or a panic.
pub struct Session<'a, 'b> {
    pub(super) engine: &'a mut Engine,
    stores: &'a mut [&'b mut Store],
    /// How many of the stores have lent their tables.
    borrowed: usize,
    pub(super) context: Context<'a>,
}

impl<'a, 'b> Session<'a, 'b> {
    /// Takes in the public relations, and notes how they changed.
    pub fn open(parts: Parts<'a, 'b>, options: &'a Options) -> Self {
        let Parts { engine, stores, rules } = parts;
        (engine.indexes_repay, engine.ignores_recency) = (false, false);
        let context = Context::new(rules, options);
        let mut session = Self { engine, stores, borrowed: 0, context };
        if session.engine.stamp.is_none() {
            session.engine.start(session.stores);
        }
        for (field, store) in session.stores.iter_mut().enumerate() {
            session.engine.borrow(field, store, &session.context.threads);
            session.borrowed += 1;
        }
        session
    }

    /// Brings `targets` up to date, with all that they are derived from.
    pub fn evaluate(&mut self, targets: &[usize]) -> Result<(), Error> {
        self.evaluate_and_report(targets, &mut Vec::new())
    }

    fn evaluate_and_report(
        &mut self,
        targets: &[usize],
        reports: &mut Vec<StratumReport>,
    ) -> Result<(), Error> {
        self.evaluate_strata(targets, reports).map_err(|mut error| {
            if error.kind() == ErrorKind::TooMuchMemory {
                error = error.with_note(self.engine.largest_relations());
            }
            self.engine.variables.iter_mut().for_each(|variable| _ = variable.settle());
            error
        })
    }

    fn evaluate_strata(
        &mut self,
        targets: &[usize],
        reports: &mut Vec<StratumReport>,
    ) -> Result<(), Error> {
        let schema = self.engine.schema;
        let needed = self.engine.needed(targets);
        let is_in_order =
            || schema.strata.iter().all(|stratum| stratum.schedule != Schedule::Naive);
        let frees = self.context.options.once && is_in_order();
        let last_uses = frees.then(|| self.engine.last_uses(&needed));
        // Should a stratum fail, it and all after it stay invalid.
        let were_valid = std::mem::replace(&mut self.engine.valid, vec![false; needed.len()]);
        let mut naive = Lockstep::default();
        for (number, stratum) in schema.strata.iter().enumerate() {
            let engine = &mut *self.engine;
            let invalidation = if were_valid[number] {
                engine.invalidation(stratum)
            } else {
                Invalidation::Recompute
            };
            if invalidation != Invalidation::None {
                let resumed = invalidation == Invalidation::Resume && needed[number];
                if !resumed {
                    for &relation in &stratum.relations {
                        engine.changes[relation] = Change::Replaced;
                    }
                }
                if !needed[number] {
                    continue;
                }
                if naive.holds_up(stratum, engine) {
                    naive.run(engine, &self.context, reports)?;
                }
                if stratum.schedule == Schedule::Naive {
                    naive.add(number);
                    continue;
                }
                let mut fixpoint = Fixpoint::new(engine, &self.context, number, resumed);
                let outcome = fixpoint.run();
                reports.push(fixpoint.report);
                outcome?;
            }
            engine.valid[number] = true;
            for &index in last_uses.iter().flat_map(|by_stratum| &by_stratum[number]) {
                engine.discard(index);
            }
        }
        naive.run(self.engine, &self.context, reports)?;
        self.engine.changes.fill(Change::None);
        Ok(())
    }
}

impl Drop for Session<'_, '_> {
    fn drop(&mut self) {
        self.engine.give_back(&mut self.stores[..self.borrowed]);
    }
}
