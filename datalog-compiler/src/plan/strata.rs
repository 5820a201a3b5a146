//! Grouping the planned rules into strata, and choosing how each reaches its fixpoint.

use std::collections::BTreeSet;

use super::join::Context;
use super::planned::{PlannedRule, Schedule, Stratum};
use super::step::Variant;
use super::storage::Purpose;
use crate::program::{Polarity, RelationId, components};
use crate::rewrite::Entries;

/// The strata that have rules, in order. `variants` has those of each rule.
pub(super) fn strata(
    context: Context<'_>,
    entries: &Entries,
    mut variants: Vec<Vec<Variant>>,
) -> Vec<Stratum> {
    let Context { program, recursion, .. } = context;
    let stratum = |relations: &Vec<RelationId>| {
        let numbers = rule_order(context, relations);
        let (mut monotone, mut nonmonotone) = (BTreeSet::new(), BTreeSet::new());
        for rule in numbers.iter().map(|&number| &program.rules[number]) {
            for literal in &rule.body {
                literal.visit_atoms(&mut |atom, polarity| match polarity {
                    Polarity::Positive if recursion.is_recursive(rule, atom) => {}
                    Polarity::Positive => _ = monotone.insert(atom.relation),
                    Polarity::Negated | Polarity::Aggregated => {
                        _ = nonmonotone.insert(atom.relation)
                    }
                });
            }
        }
        let is_plain = relations.iter().all(|&relation| recursion.is_plain[relation]);
        let is_declared = entries.is_derived.get(relations[0]) == Some(&true);
        let schedule = if program.top_down.iter().any(|group| group.contains(&relations[0])) {
            Schedule::TopDown
        } else if program.header.naive && is_plain && is_declared {
            Schedule::Naive
        } else {
            Schedule::SemiNaive
        };
        let planned =
            |rule: usize| PlannedRule { rule, variants: std::mem::take(&mut variants[rule]) };
        Stratum {
            relations: relations.clone(),
            monotone_inputs: monotone.into_iter().collect(),
            nonmonotone_inputs: nonmonotone.into_iter().collect(),
            rules: numbers.into_iter().map(planned).collect(),
            resumable: is_plain && schedule == Schedule::SemiNaive,
            schedule,
            carries_key: recursion.moving_column[relations[0]].is_some(),
        }
    };
    recursion.strata.iter().map(stratum).collect()
}

/// See [`Stratum::rules`]. The others keep their written order.
fn rule_order(
    Context { program, recursion, storage, .. }: Context<'_>,
    relations: &[RelationId],
) -> Vec<usize> {
    let (declared, helpers): (Vec<_>, Vec<_>) =
        relations.iter().partition(|&&relation| storage[relation].purpose == Purpose::Declared);
    // A helper only looks up numbers that earlier rounds assigned, so it need not wait for a packing.
    let reads = |&helper: &RelationId| {
        let atoms = recursion.rules[helper]
            .iter()
            .flat_map(|&number| program.rules[number].positive_atoms());
        let awaited = atoms.filter(|(_, atom)| storage[atom.relation].purpose != Purpose::Packing);
        awaited.filter_map(|(_, atom)| helpers.binary_search(&atom.relation).ok()).collect()
    };
    let order = components(&helpers.iter().map(reads).collect::<Vec<_>>()).into_iter().flatten();
    let first = order.flat_map(|place| &recursion.rules[helpers[place]]).copied();
    let mut numbers: Vec<_> = first.chain(recursion.rules_of(&declared)).collect();
    numbers.retain(|&number| !program.rules[number].body.is_empty());
    numbers
}
