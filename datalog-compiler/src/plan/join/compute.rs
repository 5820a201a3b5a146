//! Placing the literals that are no atoms: filters, bindings, loops and aggregates.

use super::pending::{Pending, PendingLiteral};
use super::planner::Planner;
use super::refine::{keep_extreme, refine};
use crate::plan::step::{Computation, Keep, Local, Step};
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
    pub(super) fn run_other(&mut self, pending: &mut Pending<'a>, most: Effort) -> bool {
        let ranks = pending
            .atoms
            .iter()
            .map(|atom| atom.rank)
            .chain(pending.others.iter().map(|other| other.rank));
        let first = ranks.min();
        let is_ready = |other: &PendingLiteral<'_>| {
            (!other.can_fail || Some(other.rank) == first)
                && other.literal.is_ready(&|variable| self.is_bound(variable))
        };
        let effort = |other: &PendingLiteral<'_>| match other.literal {
            Literal::For(..) | Literal::Range(..)
                if !other.variables.iter().all(|&variable| self.is_bound(variable)) =>
            {
                Effort::Loop
            }
            Literal::For(..) | Literal::Range(..) | Literal::Aggregate(_) => Effort::Costly,
            _ if other.can_fail => Effort::Costly,
            _ if other.variables.iter().all(|&variable| self.is_bound(variable)) => Effort::Filter,
            _ => Effort::Binder,
        };
        let ready = pending.others.iter().enumerate().filter(|(_, other)| is_ready(other));
        let choice = ready.map(|(at, other)| (effort(other), other.can_fail, at)).min();
        let Some((_, _, at)) = choice.filter(|choice| choice.0 <= most) else {
            return false;
        };
        let other = pending.others.remove(at);
        self.compute(pending, &other);
        true
    }

    /// Adds the step that evaluates a ready literal.
    pub(super) fn compute(&mut self, pending: &mut Pending<'a>, other: &PendingLiteral<'a>) {
        let (mut uses, mut binds): (Vec<_>, Vec<_>) =
            other.variables.iter().partition(|&&variable| self.is_bound(variable));
        for variables in [&mut uses, &mut binds] {
            variables.sort_unstable();
            variables.dedup();
        }
        let has_no_word = |&variable: &Local| self.rule.variables[variable].ty == Type::Inferred;
        let (is_pinned, can_remember) = (
            other.can_fail || binds.iter().any(has_no_word),
            !other.variables.iter().any(has_no_word),
        );
        let (mut steps, mut remembers) = (Vec::new(), false);
        if let Literal::Aggregate(aggregate) = other.literal {
            let recurs = aggregate.group.is_empty()
                || self.context.recursion.is_cyclic[self.rule.head.relation]
                || self.looped.iter().any(|variable| !aggregate.group.contains(variable));
            steps = self.aggregate(aggregate);
            let is_costly = |step: &Step| {
                step.is_loop()
                    || matches!(step, Step::Leap { .. } | Step::Accumulate { set: Some(_), .. })
            };
            remembers = can_remember && recurs && !is_seek(&steps) && steps.iter().any(is_costly);
        }
        let is_loop = matches!(other.literal, Literal::For(..) | Literal::Range(..));
        self.bind(&binds);
        if is_loop {
            self.looped.extend(&binds);
        }
        self.variant.literals.push(other.literal.clone());
        pending.steps.push(Step::Compute(Computation {
            literal: self.variant.literals.len() - 1,
            uses,
            binds,
            is_loop,
            is_pinned,
            steps,
            remembers,
        }));
    }

    fn aggregate(&mut self, aggregate: &'a Aggregate) -> Vec<Step> {
        let mut body = Pending { is_nested: true, ..self.pending(&aggregate.body, None) };
        self.nested(|planner| planner.solve(&mut body));
        let uses = aggregate.term.iter().flat_map(Term::variables).collect();
        body.steps.push(Step::Accumulate { uses, set: None });
        let extreme = match aggregate.fold {
            Fold::Min => Some(Keep::Least),
            Fold::Max => Some(Keep::Greatest),
            _ => None,
        };
        // A value that is met twice changes neither a minimum nor a maximum.
        let counts = matches!(aggregate.fold, Fold::Count);
        let mut steps = refine(body.steps, extreme.is_none(), counts, &mut || self.fresh());
        if let Some((extreme, folded)) =
            extreme.zip(aggregate.term.as_ref().and_then(Term::variable))
        {
            keep_extreme(&mut steps, folded, extreme);
        }
        steps
    }
}

/// Whether the only loop of some steps is over the one value that a range keeps.
fn is_seek(steps: &[Step]) -> bool {
    let keeps_one = |step: &Step| matches!(step, Step::Range { keep, .. } if *keep != Keep::All);
    steps.iter().any(keeps_one) && steps.iter().filter(|step| step.is_loop()).count() == 1
}
