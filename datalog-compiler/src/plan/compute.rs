//! Placing the literals that are no atoms: filters, bindings, loops and aggregates.

use super::body::Planner;
use super::goals::{Goals, OtherGoal};
use super::refine::refine;
use super::{Computation, Local, Step};
use crate::program::{Aggregate, Fold, Literal, Term, Type};

/// The kinds of literals that are no atoms, in the order in which ready ones run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    Filter,
    Binder,
    Costly,
    Loop,
}

impl<'a> Planner<'a> {
    /// Runs the cheapest ready literal that is no atom, if it takes at most this effort.
    pub(super) fn run_other(&mut self, goals: &mut Goals<'a>, most: Effort) -> bool {
        let ranks =
            goals.atoms.iter().map(|it| it.rank).chain(goals.others.iter().map(|it| it.rank));
        let first = ranks.min();
        let is_ready = |goal: &OtherGoal<'_>| {
            (!goal.can_fail || Some(goal.rank) == first)
                && goal.literal.is_ready(&|it| self.is_bound(it))
        };
        let effort = |goal: &OtherGoal<'_>| match goal.literal {
            Literal::For(..) | Literal::Range(..)
                if !goal.variables.iter().all(|&it| self.is_bound(it)) =>
            {
                Effort::Loop
            }
            Literal::For(..) | Literal::Range(..) | Literal::Aggregate(_) => Effort::Costly,
            _ if goal.can_fail => Effort::Costly,
            _ if goal.variables.iter().all(|&it| self.is_bound(it)) => Effort::Filter,
            _ => Effort::Binder,
        };
        let ready = goals.others.iter().enumerate().filter(|(_, goal)| is_ready(goal));
        let choice = ready.map(|(at, goal)| (effort(goal), goal.can_fail, at)).min();
        let Some((_, _, at)) = choice.filter(|choice| choice.0 <= most) else {
            return false;
        };
        let goal = goals.others.remove(at);
        let computation = self.compute(&goal);
        goals.steps.push(Step::Compute(computation));
        true
    }

    fn compute(&mut self, goal: &OtherGoal<'a>) -> Computation {
        let (mut uses, mut binds): (Vec<_>, Vec<_>) =
            goal.variables.iter().partition(|&&it| self.is_bound(it));
        for variables in [&mut uses, &mut binds] {
            variables.sort_unstable();
            variables.dedup();
        }
        let has_no_word = |&variable: &Local| self.rule.variables[variable].ty == Type::Inferred;
        let (is_pinned, can_remember) = (
            goal.can_fail || binds.iter().any(has_no_word),
            !goal.variables.iter().any(has_no_word),
        );
        let (mut steps, mut remembers) = (Vec::new(), false);
        if let Literal::Aggregate(aggregate) = goal.literal {
            let recurs = aggregate.group.is_empty()
                || self.recursion.is_cyclic[self.rule.head.relation]
                || self.looped.iter().any(|it| !aggregate.group.contains(it));
            steps = self.aggregate(aggregate);
            let is_costly = |step: &Step| {
                step.is_loop()
                    || matches!(step, Step::Leap { .. } | Step::Accumulate { set: Some(_), .. })
            };
            remembers = can_remember && recurs && steps.iter().any(is_costly);
        }
        let is_loop = matches!(goal.literal, Literal::For(..) | Literal::Range(..));
        self.bind(&binds);
        if is_loop {
            self.looped.extend(&binds);
        }
        self.variant.literals.push(goal.literal.clone());
        Computation {
            literal: self.variant.literals.len() - 1,
            uses,
            binds,
            is_loop,
            is_pinned,
            steps,
            remembers,
        }
    }

    fn aggregate(&mut self, aggregate: &'a Aggregate) -> Vec<Step> {
        let (bound, looped, loops) =
            (self.bound_at.clone(), self.looped.len(), self.variant.loops.len());
        let mut goals = self.goals(&aggregate.body, None);
        self.solve(&mut goals);
        let uses = aggregate.term.iter().flat_map(Term::variables).collect();
        goals.steps.push(Step::Accumulate { uses, set: None });
        self.bound_at[..bound.len()].copy_from_slice(&bound);
        self.looped.truncate(looped);
        self.variant.loops.truncate(loops);
        let counts = matches!(aggregate.fold, Fold::Count);
        refine(goals.steps, true, counts, &mut || self.fresh())
    }
}
