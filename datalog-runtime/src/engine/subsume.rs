//! Removing the rows that subsumptive rules find dominated.
//!
//! Such a rule runs after a round's rows were stored, and puts the dominated ones in `to_add`. New
//! rows lose first, and only those that survive displace old ones. So under
//! `p(k, c, _) <= p(k, d, _) :- d <= c.` a new `p(1, 5, b)` goes, and the old `p(1, 5, a)` stays.

use super::fixpoint::Fixpoint;
use super::policy::InsertPolicy;
use super::race::Race;
use crate::Error;

impl Fixpoint<'_> {
    /// Applies the subsumptive rules, through these races, to the recent rows.
    pub(super) fn subsume(&mut self, races: &mut [Race]) -> Result<(), Error> {
        // Starting from the new row, the search for one that dominates it can end at the first.
        self.engine.ignores_recency = true;
        let outcome = self.fire_subsuming(races, true);
        self.engine.ignores_recency = false;
        outcome?;
        self.retract();
        self.fire_subsuming(races, false)?;
        self.retract();
        Ok(())
    }

    /// Runs the races that scan a rule's first atom, which is the dominated row, or else all others.
    fn fire_subsuming(&mut self, races: &mut [Race], scans_dominated: bool) -> Result<(), Error> {
        for races in races.chunk_by_mut(|left, right| left.rule == right.rule) {
            let (schema, head) = (self.engine.schema, self.stratum.rules[races[0].rule].head);
            // What the first pass left of the new rows is not dominated.
            let variable = &self.engine.variables[head];
            if !scans_dominated && variable.stable.len() == variable.recent.len() {
                continue;
            }
            let scans_head = |race: &Race| {
                race.leader().scan.is_some_and(|scan| schema.relation_of(scan) == head)
            };
            let first = races.iter().position(scans_head);
            for (position, race) in races.iter_mut().enumerate() {
                if (Some(position) == first) == scans_dominated {
                    self.fire_recent(std::slice::from_mut(race))?;
                }
            }
        }
        Ok(())
    }

    /// Removes the rows in `to_add` from their relations.
    fn retract(&mut self) {
        for (&relation, policy) in self.stratum.relations.iter().zip(&mut self.policies) {
            if let InsertPolicy::Subsumed { stale } = policy {
                let variable = &mut self.engine.variables[relation];
                let dominated = variable.to_add.take();
                dominated.for_each_row(|row| variable.remove(row));
                *stale += dominated.len();
            }
        }
    }

    /// Builds anew the indexes in which most rows are stale. A retracted row leaves only the first
    /// index, and joins pass over it in the others. No join may still need the recent rows.
    pub(super) fn renew_stale_indexes(&mut self) {
        let engine = &mut *self.engine;
        for (&relation, policy) in self.stratum.relations.iter().zip(&mut self.policies) {
            if let InsertPolicy::Subsumed { stale } = policy
                && *stale > engine.variables[relation].stable.len()
            {
                *stale = 0;
                for index in engine.schema.relations[relation].indexes.clone() {
                    if engine.variables[index].is_built {
                        engine.discard(index);
                        engine.build(index, &self.context.threads);
                    }
                }
            }
        }
    }
}
