//! Choosing among variants by their measured work.
//!
//! No order of a body is right for all data, so a firing may have several *entrants* that would each
//! derive the same rows. One of them leads, and does the work. Whenever its work has doubled, it is
//! *reviewed*: the entrants run over a sample of the rows at hand, and the one with the fewest steps
//! leads from then on. A rival's indexes are built only once the work so far would have paid for them.
//! So reviews take a small share of the work, and a bad leader does not last.
//!
//! Deriving a row twice does no harm, so a leader that overruns its budget is simply stopped and
//! reviewed, and the firing starts again.

use super::fire::{Firing, Source};
use super::fixpoint::Fixpoint;
use crate::Error;
use crate::options::Racing;
use crate::schema::Variant;

/// Fewer steps than this take under a millisecond, so no order of them is worth a review.
const FIRST_REVIEW: f64 = (1 << 16) as f64;
/// A firing may take this many times what the next review waits for. Stopping it wastes its work, so
/// that is only for a leader that is far off.
const OVERRUN: f64 = 16.0;
/// However costly a rule seems, a trial may take only this share of the work so far, and a step for
/// each row of the rule's inputs.
const TRIAL_SHARE: f64 = 1.0 / 16.0;
/// Or else it may take this many steps: a few milliseconds.
const LEAST_EFFORT: f64 = (1 << 20) as f64;
/// A sample is noisy, so a rival must be this many times better.
const MARGIN: f64 = 2.0;
/// A rival is tried once the work that it could save is this many times the price of its indexes.
const PAYBACK: f64 = 4.0;
/// A firing of fewer steps says little about later ones.
const TELLING: f64 = 64.0;
/// The next review comes when the work has grown by this factor, or after a firing that told little,
/// by that one.
const LATER: f64 = 2.0;
const SOON: f64 = 1.125;

/// The variants that can do one kind of firing of a rule, and how it has gone so far.
pub(super) struct Race {
    /// The rule's number in its stratum.
    pub(super) rule: usize,
    source: Source,
    /// The leader is first.
    entrants: Vec<&'static Variant>,
    /// The steps of all firings so far, and how many they must be for the next review.
    pub(super) spent: f64,
    next_review: f64,
    /// In the last firing, or else by estimate.
    steps_per_row: f64,
}

impl Race {
    pub(super) fn new(
        rule: usize,
        source: Source,
        entrants: Vec<&'static Variant>,
        steps_per_row: f64,
    ) -> Self {
        Self { rule, source, entrants, spent: 0.0, next_review: FIRST_REVIEW, steps_per_row }
    }

    pub(super) fn leader(&self) -> &'static Variant {
        self.entrants[0]
    }

    /// The steps that the leader may take before it is reviewed.
    pub(super) fn allowance(&self, racing: Racing) -> usize {
        match racing {
            _ if self.entrants.len() == 1 => usize::MAX,
            Racing::Measured => (self.next_review - self.spent) as usize,
            // Enough to begin some fixpoints for single keys, and to leave most unfinished.
            Racing::Restless | Racing::Rotating(_) => 1,
        }
    }
}

impl Fixpoint<'_> {
    /// Fires the leader of a race, or the entrant that proves better.
    #[inline]
    pub(super) fn run_race(&mut self, race: &mut Race) -> Result<(), Error> {
        match race.entrants[..] {
            [only] => self.fire(race.rule, only, race.source, Firing::Whole).map(drop),
            _ => self.run_contested(race),
        }
    }

    fn run_contested(&mut self, race: &mut Race) -> Result<(), Error> {
        if let Racing::Rotating(offset) = self.context.options.racing {
            let entrant =
                race.entrants[(offset + self.report.rounds as usize) % race.entrants.len()];
            return self.fire(race.rule, entrant, race.source, Firing::Whole).map(drop);
        }
        let mut expected =
            race.steps_per_row * self.engine.scanned_rows(race.leader(), race.source);
        loop {
            if race.spent + expected >= race.next_review
                || self.context.options.racing == Racing::Restless
            {
                expected = self.review(race)?;
                let patience = if expected < TELLING { SOON } else { LATER };
                race.next_review = (patience * (race.spent + expected)).max(FIRST_REVIEW);
            }
            let budget = OVERRUN * race.next_review;
            let work = self.fire(race.rule, race.leader(), race.source, Firing::Within(budget))?;
            race.spent += work.steps;
            if work.is_complete {
                race.steps_per_row =
                    work.steps / self.engine.scanned_rows(race.leader(), race.source).max(1.0);
                return Ok(());
            }
        }
    }

    /// Puts the best entrant first, and returns the steps that the firing should then take.
    fn review(&mut self, race: &mut Race) -> Result<f64, Error> {
        let is_missing = |&index: &usize| !self.engine.variables[index].is_built;
        let mut spare: Vec<_> =
            race.entrants.iter().flat_map(|entrant| entrant.indexes()).filter(is_missing).collect();
        let (winner, steps) = self.best_entrant(race)?;
        if winner > 0 {
            // What only the old leader needed would otherwise be kept up to date for nothing.
            let is_own = |&index: &usize| self.is_own(self.engine.schema.relation_of(index));
            spare.extend(race.leader().indexes().filter(is_own));
            race.entrants.swap(0, winner);
        }
        spare.retain(|&index| race.leader().indexes().all(|needed| needed != index));
        self.discard_spare(&spare);
        Ok(steps)
    }

    /// The place of the best entrant, and the steps that it should take.
    fn best_entrant(&mut self, race: &Race) -> Result<(usize, f64), Error> {
        let inputs = self.engine.input_rows(&self.stratum.rules[race.rule], race.source);
        let effort = (TRIAL_SHARE * race.spent + inputs).max(LEAST_EFFORT);
        let trial = |limit: f64| Firing::Trial { effort, limit };
        let leading = self.fire(race.rule, race.leader(), race.source, trial(f64::INFINITY))?;
        let mut best = (0, leading.steps);
        let is_restless = self.context.options.racing == Racing::Restless;
        for (place, rival) in race.entrants.iter().enumerate().skip(1) {
            let at_stake = best.1 + race.spent;
            let is_affordable =
                PAYBACK * self.engine.price_of_entry(rival, race.source) <= at_stake;
            if is_restless || is_affordable && best.1 >= TELLING {
                let to_beat = (best.1 + self.engine.upkeep(race.entrants[best.0])) / MARGIN
                    - self.engine.upkeep(rival);
                let work = self.fire(race.rule, rival, race.source, trial(to_beat))?;
                if work.is_complete && work.steps <= to_beat {
                    best = (place, work.steps);
                }
            }
        }
        Ok(best)
    }

    /// Drops some indexes, but for those that a firing cannot do without. Any other is built again
    /// when it is next needed.
    fn discard_spare(&mut self, indexes: &[usize]) {
        for &index in indexes {
            let relation = self.engine.schema.relation_of(index);
            let mut variants = self.stratum.rules.iter().flat_map(|rule| &rule.variants);
            let has_delta =
                self.is_own(relation) && variants.any(|variant| variant.scan == Some(index));
            let is_ordered = self.engine.schema.indexes[index].is_ordered;
            if index != relation
                && !has_delta
                && !is_ordered
                && self.engine.variables[index].is_built
            {
                self.engine.discard(index);
                self.context.forget();
            }
        }
    }
}
