//! Naive evaluation: each round applies every rule to all the rows of the round before.
//!
//! The immediate-consequence operator knows no strata, so strata that are monotone in each other
//! wait until they can share their rounds.

use std::mem::{swap, take};
use std::time::Instant;

use super::Engine;
use super::context::Context;
use super::fixpoint::Fixpoint;
use crate::schema::{Schedule, StratumInfo};
use crate::{Error, StratumReport};

/// The naive strata that are due, in order.
#[derive(Default)]
pub(super) struct Lockstep(Vec<usize>);

impl Lockstep {
    pub(super) fn add(&mut self, stratum: usize) {
        self.0.push(stratum);
    }

    /// Whether `stratum` needs all the rows of one of them, so that they must run first.
    pub(super) fn holds_up(&self, stratum: &StratumInfo, engine: &Engine) -> bool {
        let is_due = |&relation: &usize| {
            engine.schema.relations[relation]
                .stratum
                .is_some_and(|number| self.0.binary_search(&number).is_ok())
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
        reports: &mut Vec<StratumReport>,
    ) -> Result<(), Error> {
        let park = |number| Parked {
            number,
            report: Fixpoint::new(engine, context, number, false).report,
        };
        let mut strata: Vec<_> = take(&mut self.0).into_iter().map(park).collect();
        let outcome = Self::rounds(&mut strata, engine, context);
        reports.extend(strata.into_iter().map(|parked| parked.report));
        outcome
    }

    fn rounds(strata: &mut [Parked], engine: &mut Engine, context: &Context) -> Result<(), Error> {
        engine.record_fixpoint();
        let mut has_grown = !strata.is_empty();
        while has_grown {
            for stratum in &mut *strata {
                stratum.resume(engine, context, |fixpoint| {
                    fixpoint.context.limits.enter(fixpoint.number);
                    fixpoint.context.limits.set_round(fixpoint.report.rounds + 1);
                    if fixpoint.report.rounds == 0 { fixpoint.begin() } else { fixpoint.fire_all() }
                })?;
            }
            let mut relations =
                strata.iter().flat_map(|parked| &engine.schema.strata[parked.number].relations);
            has_grown = relations.any(|&relation| !engine.variables[relation].to_add.is_empty());
            for stratum in &mut *strata {
                stratum.resume(engine, context, |fixpoint| {
                    fixpoint.report.rounds += 1;
                    fixpoint.commit(false);
                    fixpoint
                        .stratum
                        .relations
                        .iter()
                        .for_each(|&own| _ = fixpoint.engine.settle(own));
                });
            }
            context.forget();
        }
        strata.iter().for_each(|parked| engine.valid[parked.number] = true);
        Ok(())
    }
}

/// A fixpoint while another has the engine.
struct Parked {
    number: usize,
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
        swap(&mut self.report, &mut fixpoint.report);
        let result = work(&mut fixpoint);
        swap(&mut self.report, &mut fixpoint.report);
        self.report.time += start.elapsed();
        result
    }
}
