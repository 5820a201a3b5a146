//! Turning inequalities on a variable into a seek in the set that proposes it.

use std::ops::Bound;

use super::pending::Pending;
use super::planner::Planner;
use crate::plan::step::{Keep, Local, RangeColumn, Stability, Step, Test, Word};
use crate::program::{Comparison, TermKind, Type};

impl Planner<'_> {
    /// The places among the pending literals of a lower and an upper bound on `variable`, if their
    /// limits are known.
    pub(super) fn bounds(&self, pending: &Pending<'_>, variable: Local) -> [Option<usize>; 2] {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        [[Greater, GreaterOrEqual], [Less, LessOrEqual]].map(|comparisons| {
            pending.others.iter().position(|other| {
                other.literal.bound_on(variable).is_some_and(|(comparison, limit)| {
                    let is_known = match &limit.kind {
                        TermKind::Variable(limit) => self.is_bound(*limit),
                        TermKind::Constant(constant) => constant.has_fixed_word(limit.ty),
                        _ => false,
                    };
                    is_known
                        && comparisons.contains(&comparison)
                        && !matches!(limit.ty, Type::Record(_))
                })
            })
        })
    }

    /// At how many ends `variable` is bounded.
    pub(super) fn count_bounds(&self, pending: &Pending<'_>, variable: Local) -> usize {
        self.bounds(pending, variable).into_iter().flatten().count()
    }

    /// The part of `source` within the bounds on `variable`, which are then no longer pending. The
    /// set is one of the atom at `at`.
    pub(super) fn seek(
        &mut self,
        pending: &mut Pending<'_>,
        variable: Local,
        at: usize,
        source: Local,
    ) -> Local {
        let places = self.bounds(pending, variable);
        if places == [None; 2] {
            return source;
        }
        let atom = &pending.atoms[at];
        let (relation, column) = (atom.relation, atom.column_of(variable));
        let bounds = places.map(|place| {
            let bound = place.and_then(|place| pending.others[place].literal.bound_on(variable));
            let Some((comparison, limit)) = bound else { return Bound::Unbounded };
            let word = match &limit.kind {
                TermKind::Constant(constant) => self.constant(constant, relation, column),
                _ => Word::Local(limit.variable().expect("a limit is a constant or a variable")),
            };
            match comparison {
                Comparison::Less | Comparison::Greater => Bound::Excluded(word),
                _ => Bound::Included(word),
            }
        });
        let component = &self.context.recursion.component;
        let stability = match component[relation] == component[self.rule.head.relation] {
            _ if atom.is_scanned => Stability::None,
            true => Stability::Firing,
            false => Stability::Stratum,
        };
        let compared =
            places.iter().flatten().flat_map(|&place| pending.others[place].literal.terms());
        let span = compared.map(|term| term.span).next().expect("it has a bound");
        self.variant.ranges.push(RangeColumn { relation, column, stability, span });
        let (set, range) = (self.fresh(), self.variant.ranges.len() - 1);
        pending.steps.push(Step::Range { set, source, range, bounds, keep: Keep::All });
        pending.steps.push(Step::Require(Test::Occupied(set), true));
        let mut place = 0..;
        pending.others.retain(|_| !places.contains(&place.next()));
        set
    }
}
