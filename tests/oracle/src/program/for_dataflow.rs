//! A program like a given one, but with nothing that the dataflow engine refuses.

use super::*;

impl Program {
    /// The query loses its rule, subsumption becomes a merged column, and a `choice-domain` keeps
    /// all rows.
    pub fn for_dataflow(mut self) -> Self {
        for (id, relation) in self.relations.iter_mut().enumerate() {
            // A second cost would become part of the key, and might then grow for ever.
            let may_diverge = matches!(relation.policy, Policy::Ties { .. });
            for stratum in &mut self.strata {
                let is_refused =
                    |rule: &Rule| relation.query.is_some() || may_diverge && rule.reads(id);
                stratum.retain(|rule| !(rule.derives(id) && is_refused(rule)));
            }
            relation.policy = match relation.policy {
                Policy::Subsume(cost, extreme) | Policy::Ties { cost, extreme, .. } => {
                    Policy::Merge(cost, extreme)
                }
                Policy::Choice(_) => Policy::Set,
                policy => policy,
            };
        }
        self
    }
}
