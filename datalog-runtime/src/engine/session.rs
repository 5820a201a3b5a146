//! One use of an engine, which brings some strata up to date.

use std::time::Instant;

use super::context::Context;
use super::fixpoint::Fixpoint;
use super::invalidation::Invalidation;
use super::naive::Lockstep;
use super::{Change, Engine, Rules, Run};
use crate::schema::Schedule;
use crate::store::Store;
use crate::{Error, Options, Report, StratumReport};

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
        let start = Instant::now();
        if let Some(delegate) = &mut self.engine.delegate {
            let strata = delegate.run(self.stores, &Run::new(options))?;
            return Ok(Report { time: start.elapsed(), strata });
        }
        let fields = self.engine.schema().fields.iter();
        let targets: Vec<_> = fields.filter_map(|field| field.derived).collect();
        let strata = Session::open(self, options).evaluate(&targets)?;
        Ok(Report { time: start.elapsed(), strata })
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
        engine.indexes_repay = false;
        let context = Context::new(rules, options, engine.schema.sequential);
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
    pub fn evaluate(&mut self, targets: &[usize]) -> Result<Vec<StratumReport>, Error> {
        let schema = self.engine.schema;
        let needed = self.engine.needed(targets);
        let is_in_order =
            || schema.strata.iter().all(|stratum| stratum.schedule != Schedule::Naive);
        let frees = self.context.options.once && is_in_order();
        let last_uses = frees.then(|| self.engine.last_uses(&needed));
        // Should a stratum fail, it and all after it stay invalid.
        let were_valid = std::mem::replace(&mut self.engine.valid, vec![false; needed.len()]);
        let (mut reports, mut naive) = (Vec::new(), Lockstep::default());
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
                    reports.extend(naive.run(engine, &self.context)?);
                }
                if stratum.schedule == Schedule::Naive {
                    naive.add(number);
                    continue;
                }
                reports.push(Fixpoint::new(engine, &self.context, number, resumed).run()?);
            }
            engine.valid[number] = true;
            for &index in last_uses.iter().flat_map(|by_stratum| &by_stratum[number]) {
                engine.discard(index);
            }
        }
        reports.extend(naive.run(self.engine, &self.context)?);
        self.engine.changes.fill(Change::None);
        Ok(reports)
    }
}

impl Drop for Session<'_, '_> {
    fn drop(&mut self) {
        self.engine.give_back(&mut self.stores[..self.borrowed]);
    }
}
