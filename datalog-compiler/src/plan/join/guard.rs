//! Computing a key that can fail, before the atom that it selects from.
//!
//! In `a(x), a(y), y = x / d`, the division may run only once `a(y)` has held. But it does not
//! matter for which `y`: the planner tests that there is one, divides, and looks the result up.

use super::pending::{Pending, PendingLiteral};
use super::planner::Planner;
use super::refine::refine_test;
use crate::plan::step::{Local, Step, Test};
use crate::program::Literal;

impl<'a> Planner<'a> {
    /// Runs a waiting literal, if there is one, that gives a key or a bound to the atom at `proposer`
    /// or to one that joins with it.
    pub(super) fn compute_key(&mut self, pending: &mut Pending<'a>, proposer: usize) -> bool {
        let proposed: Vec<_> = self.unbound(&pending.atoms[proposer]).collect();
        let joined = pending
            .atoms
            .iter()
            .filter(|atom| self.unbound(atom).any(|variable| proposed.contains(&variable)));
        let wanted: Vec<_> = joined.flat_map(|atom| self.unbound(atom)).collect();
        let selects = |result: Local| {
            let limits = |other: &PendingLiteral<'_>| {
                let limit = other.literal.bound_on(result).and_then(|(_, limit)| limit.variable());
                limit.is_some_and(|limited| wanted.contains(&limited))
            };
            !self.is_bound(result)
                && (wanted.contains(&result) || pending.others.iter().any(limits))
        };
        let is_key = |other: &PendingLiteral<'_>| {
            matches!(other.literal, Literal::Compare(..) | Literal::Let(..) | Literal::Aggregate(_))
                && other.literal.is_ready(&|variable| self.is_bound(variable))
                && other.variables.iter().copied().any(selects)
        };
        // A guard ends at its first match, so a guard of its own would gain little.
        let Some(at) = pending.others.iter().position(is_key).filter(|_| !pending.is_guard) else {
            return false;
        };
        let mut guard = guard(pending, pending.others[at].rank);
        // A filter on demand may wait for a key that only an atom after the guard gives.
        if guard.atoms.iter().any(|atom| self.is_premature(atom)) {
            return false;
        }
        let key = pending.others.remove(at);
        self.nested(|planner| planner.solve(&mut guard));
        guard.steps.push(Step::Found);
        let steps = refine_test(guard.steps, &mut || self.fresh());
        if steps != [Step::Found] {
            pending.steps.push(Step::Require(Test::Exists(steps), true));
        }
        self.compute(pending, &key);
        true
    }
}

/// What the literal of this rank waits for.
fn guard<'a>(pending: &Pending<'a>, rank: usize) -> Pending<'a> {
    Pending {
        atoms: pending.atoms.iter().filter(|atom| atom.rank < rank).cloned().collect(),
        others: pending.others.iter().filter(|other| other.rank < rank).cloned().collect(),
        is_nested: pending.is_nested,
        is_guard: true,
        ..Pending::default()
    }
}
