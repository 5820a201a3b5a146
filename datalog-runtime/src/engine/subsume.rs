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
        self.fire_recent(races)?;
        let (mut has_new, mut has_old) = (false, false);
        for &relation in &self.stratum.relations {
            let variable = &self.engine.variables[relation];
            variable.to_add.for_each_row(|row| {
                *(if variable.recent.contains(row) { &mut has_new } else { &mut has_old }) = true;
            });
        }
        if has_new && has_old {
            self.retract(true);
            self.fire_recent(races)?;
        }
        self.retract(false);
        Ok(())
    }

    /// Empties `to_add`, and removes its rows from their relations, or only those that are recent.
    fn retract(&mut self, only_recent: bool) {
        for (&relation, policy) in self.stratum.relations.iter().zip(&mut self.policies) {
            let InsertPolicy::Subsumed { stale } = policy else { continue };
            let variable = &mut self.engine.variables[relation];
            variable.to_add.take().for_each_row(|row| {
                if !only_recent || variable.recent.contains(row) {
                    variable.remove(row);
                    *stale += 1;
                }
            });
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
