//! Subsumption that keeps a least or greatest value is a `merge`, which needs no join.
//!
//! ```text
//! distance(x, longer) <= distance(x, shorter) :- shorter < longer.
//! .decl distance(to, length) merge min(length)
//! ```

use std::collections::BTreeMap;

use crate::program::{Atom, Combine, Comparison, Literal, Policy, Program, Rule, VariableId};

/// What a subsumptive rule does.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    /// Nothing: it asks that two values be both equal and different.
    None,
    /// Of the rows that differ only in this column, it keeps the best.
    Keeps(usize, Combine),
    Other,
}

/// Replaces each relation's subsumptive rules by a policy, if they all keep the same best value.
pub(super) fn merge_instead(program: &mut Program) {
    let mut effects = BTreeMap::new();
    for rule in program.rules.iter().filter(|rule| rule.retracts) {
        let so_far = effects.entry(rule.head.relation).or_insert(Effect::None);
        *so_far = match (*so_far, effect(rule).unwrap_or(Effect::Other)) {
            (Effect::None, only) | (only, Effect::None) => only,
            (first, second) if first == second => first,
            _ => Effect::Other,
        };
    }
    for (relation, effect) in effects {
        if let Effect::Keeps(column, combine) = effect {
            program.relations[relation].policy = Policy::Merge { column, combine };
            program.rules.retain(|rule| !(rule.retracts && rule.head.relation == relation));
        }
    }
}

/// `None` for any rule but one of two rows and comparisons between their columns.
fn effect(rule: &Rule) -> Option<Effect> {
    let [Literal::Atom(loser), Literal::Atom(winner), conditions @ ..] = &rule.body[..] else {
        return None;
    };
    let (loser, winner) = (distinct_variables(loser)?, distinct_variables(winner)?);
    let pairs: Vec<_> = loser.iter().copied().zip(winner.iter().copied()).collect();
    // In `p(a, b) <= p(b, c)`, one column is tied to another.
    if pairs.iter().any(|(own, other)| own != other && winner.contains(own)) {
        return None;
    }
    let mut is_equal: Vec<_> = pairs.iter().map(|(own, other)| own == other).collect();
    let (mut differing, mut orders) = (Vec::new(), Vec::new());
    for literal in conditions {
        let Literal::Compare(left, comparison, right) = literal else { return None };
        let (left, right) = (left.variable()?, right.variable()?);
        let column =
            pairs.iter().position(|&pair| pair == (left, right) || pair == (right, left))?;
        match comparison {
            Comparison::Equal => is_equal[column] = true,
            Comparison::NotEqual => differing.push(column),
            _ => {
                let left_is_less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
                let least_wins = left_is_less == (left == winner[column]);
                orders.push((column, if least_wins { Combine::Min } else { Combine::Max }));
            }
        }
    }
    if differing.iter().any(|&column| is_equal[column]) {
        return Some(Effect::None);
    }
    let &(column, combine) = orders.first()?;
    let is_key = |other: usize| is_equal[other] != (other == column);
    let is_only_order = orders.iter().all(|&order| order == (column, combine));
    (is_only_order && (0..pairs.len()).all(is_key)).then_some(Effect::Keeps(column, combine))
}

/// An atom's arguments, if each is a variable of its own.
fn distinct_variables(atom: &Atom) -> Option<Vec<VariableId>> {
    let variables: Vec<_> = atom.variables().collect();
    let is_first_use = |(position, variable)| !variables[..position].contains(variable);
    (variables.len() == atom.arguments.len() && variables.iter().enumerate().all(is_first_use))
        .then_some(variables)
}
