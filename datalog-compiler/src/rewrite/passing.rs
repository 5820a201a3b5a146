//! Sideways information passing: the order in which a body hands bindings from literal to literal.
//!
//! A rule is safe without its head's bindings, and its author guarded it on that assumption. So a
//! literal that can fail or that makes new values waits for all that it would wait for in a full
//! evaluation, and sees only values that it would see there. That is also why demand is finite
//! wherever the model is.

use crate::program::{
    Argument, Comparison, Literal, Rule, Term, TermKind, VariableId, evaluation_order,
};

/// The literals of `body` in the order that makes the most of the `bound` variables, of which only
/// the `trusted` ones may be computed with at once.
pub(super) fn order<'a>(body: &'a [Literal], trusted: &[bool], bound: &[bool]) -> Vec<&'a Literal> {
    let positions = evaluation_order(body, trusted.to_vec());
    let mut waiting: Vec<_> = positions.into_iter().map(|at| &body[at]).collect();
    let (mut bound, mut ordered) = (bound.to_vec(), Vec::new());
    while !waiting.is_empty() {
        let merit = |&at: &usize| merit(waiting[at], at == 0, &|variable| bound[variable]);
        let next = waiting.remove((0..waiting.len()).min_by_key(merit).unwrap_or(0));
        mark(&mut bound, next.variables());
        ordered.push(next);
    }
    ordered
}

/// A rule's body, in the order that a full evaluation waits in.
pub(super) fn in_evaluation_order(rule: &Rule) -> Vec<Literal> {
    let positions = evaluation_order(&rule.body, vec![false; rule.variables.len()]);
    positions.into_iter().map(|at| rule.body[at].clone()).collect()
}

/// Whether a value for the variable can narrow the search for the body's rows. One that the body
/// only computes can do no more than be compared with each result.
pub(super) fn narrows(body: &[Literal], variable: VariableId) -> bool {
    let passes = |literal: &&Literal| match literal {
        Literal::Atom(_) | Literal::Record { .. } => true,
        Literal::Compare(left, Comparison::Equal, right) => is_plain(left) && is_plain(right),
        _ => false,
    };
    let mut passing = body.iter().filter(passes);
    passing.any(|literal| literal.variables().contains(&variable))
}

fn is_plain(term: &Term) -> bool {
    matches!(term.kind, TermKind::Variable(_) | TermKind::Constant(_))
}

pub(super) fn mark(bound: &mut [bool], variables: impl IntoIterator<Item = VariableId>) {
    variables.into_iter().for_each(|variable| bound[variable] = true);
}

/// Why to take a literal next; the first reason is the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Merit {
    Filters,
    Copies,
    IsDue,
    Joins,
    Selects,
    IsFirst,
    Waits,
}

fn merit(literal: &Literal, is_first: bool, is_bound: &dyn Fn(VariableId) -> bool) -> Merit {
    let is_constant = |argument: &Argument| matches!(argument, Argument::Constant(_));
    match literal {
        _ if !literal.can_fail() && literal.variables().into_iter().all(is_bound) => Merit::Filters,
        Literal::Compare(left, Comparison::Equal, right)
            if is_plain(left) && is_plain(right) && literal.is_ready(is_bound) =>
        {
            Merit::Copies
        }
        Literal::Record { value, .. } if is_bound(*value) => Merit::Copies,
        Literal::Atom(atom) if atom.variables().any(is_bound) => Merit::Joins,
        Literal::Atom(atom) if atom.arguments.iter().any(is_constant) => Merit::Selects,
        Literal::Atom(_) if is_first => Merit::IsFirst,
        _ if is_first => Merit::IsDue,
        _ => Merit::Waits,
    }
}
