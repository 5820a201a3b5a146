//! Naive evaluation: each round applies every rule to all the rows of the round before.
//!
//! The immediate-consequence operator knows no strata, so strata that are monotone in each other
//! wait until they can share their rounds.

use std::mem::take;
use std::time::Instant;

use super::Engine;
use super::context::Context;
use super::stratum::Fixpoint;
use crate::schema::{Schedule, StratumInfo};
use crate::table::Table;
use crate::{Error, StratumReport};

/// The naive strata that are due, in order.
#[derive(Default)]
pub(super) struct Lockstep(Vec<usize>);

impl Lockstep {
    pub(super) fn add(&mut self, stratum: usize) {
        self.0.push(stratum);
    }

    /// Whether `stratum` needs all the rows of one of them.
    pub(super) fn holds_up(&self, stratum: &StratumInfo, engine: &Engine) -> bool {
        let is_due = |&relation: &usize| {
            engine.schema.relations[relation]
                .stratum
                .is_some_and(|it| self.0.binary_search(&it).is_ok())
        };
        let joins_in = stratum.schedule == Schedule::Naive;
        stratum.nonmonotone_inputs.iter().any(is_due)
            || !joins_in && stratum.monotone_inputs.iter().any(is_due)
    }

    /// Brings them all to their common fixpoint.
    pub(super) fn run(
        &mut self,
        engine: &mut Engine,
        context: &Context,
    ) -> Result<Vec<StratumReport>, Error> {
        let park = |number| {
            let Fixpoint { pending, report, .. } = Fixpoint::new(engine, context, number, false);
            Parked { number, pending, report }
        };
        let mut strata: Vec<_> = take(&mut self.0).into_iter().map(park).collect();
        engine.record_fixpoint();
        let mut has_grown = !strata.is_empty();
        while has_grown {
            for stratum in &mut strata {
                stratum.resume(engine, context, |it| {
                    it.context.limits.enter(it.number);
                    it.context.limits.set_round(it.report.rounds + 1);
                    if it.report.rounds == 0 { it.begin() } else { it.fire_all() }
                })?;
            }
            has_grown = strata.iter().flat_map(|it| &it.pending).any(|it| !it.is_empty());
            for stratum in &mut strata {
                stratum.resume(engine, context, |it| {
                    it.report.rounds += 1;
                    it.commit(false);
                    it.stratum.relations.iter().for_each(|&own| _ = it.engine.end_round(own));
                });
            }
            context.forget();
        }
        strata.iter().for_each(|it| engine.valid[it.number] = true);
        Ok(strata.into_iter().map(|it| it.report).collect())
    }
}

/// A fixpoint while another has the engine.
struct Parked {
    number: usize,
    pending: Vec<Table>,
    report: StratumReport,
}

impl Parked {
    fn resume<R>(
        &mut self,
        engine: &mut Engine,
        context: &Context,
        work: impl FnOnce(&mut Fixpoint) -> R,
    ) -> R {
        let (start, mut fixpoint) =
            (Instant::now(), Fixpoint::new(engine, context, self.number, false));
        self.swap(&mut fixpoint);
        let result = work(&mut fixpoint);
        self.swap(&mut fixpoint);
        self.report.time += start.elapsed();
        result
    }

    fn swap(&mut self, fixpoint: &mut Fixpoint) {
        std::mem::swap(&mut self.pending, &mut fixpoint.pending);
        std::mem::swap(&mut self.report, &mut fixpoint.report);
    }
}
