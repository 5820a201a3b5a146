//! Subsumption that keeps a least or greatest value is a `merge`, which needs no join.
//!
//! ```text
//! distance(x, longer) <= distance(x, shorter) :- shorter < longer.
//! .decl distance(to, length) merge min(length)
//! ```
//!
//! With more columns, all rows that have the best value stay. Outside a recursion, that is a `merge`
//! and then one join:
//!
//! ```text
//! offer(x, dearer, _) <= offer(x, cheaper, _) :- cheaper < dearer.
//! offer(x, price, shop) :- offer:all(x, price, shop), offer:best(x, price).
//! ```

use std::collections::BTreeMap;

use crate::program::{
    Argument, Atom, Combine, Comparison, Literal, Policy, Program, Relation, RelationId, Rule,
    VariableId,
};

/// What a subsumptive rule does.
#[derive(PartialEq)]
enum Effect {
    /// Nothing: it asks that two values be both equal and different.
    None,
    Keeps(Best),
    Other,
}

/// Of the rows that agree on the `keys`, those with the best value in `column`.
#[derive(PartialEq)]
struct Best {
    keys: Vec<usize>,
    column: usize,
    combine: Combine,
}

/// Replaces each relation's subsumptive rules by a `merge`, if they all keep the same best value.
pub(super) fn merge_instead(program: &mut Program) {
    let mut effects = BTreeMap::new();
    for rule in program.rules.iter().filter(|rule| rule.retracts) {
        let so_far = effects.remove(&rule.head.relation).unwrap_or(Effect::None);
        let together = match (so_far, effect(rule).unwrap_or(Effect::Other)) {
            (Effect::None, only) | (only, Effect::None) => only,
            (first, second) if first == second => first,
            _ => Effect::Other,
        };
        effects.insert(rule.head.relation, together);
    }
    if effects.is_empty() {
        return;
    }
    let stratum_of = program.stratum_of_each();
    let mut is_recursive = vec![false; program.relations.len()];
    for rule in program.rules.iter().filter(|rule| !rule.retracts) {
        let own = stratum_of[rule.head.relation];
        is_recursive[rule.head.relation] |=
            rule.positive_atoms().any(|(_, atom)| stratum_of[atom.relation] == own);
    }
    for (relation, effect) in effects {
        let Effect::Keeps(best) = effect else { continue };
        let has_one_best = best.keys.len() + 1 == program.relations[relation].columns.len();
        if has_one_best || !is_recursive[relation] {
            let is_subsumptive = |rule: &mut Rule| rule.retracts && rule.head.relation == relation;
            let written: Vec<_> = program.rules.extract_if(.., is_subsumptive).collect();
            match has_one_best {
                true => {
                    program.relations[relation].policy =
                        Policy::Merge { column: best.column, combine: best.combine }
                }
                false => select_afterwards(program, relation, &best, &written[0]),
            }
        }
    }
}

/// Gives a relation's rules to a new one, from which it takes the best rows.
fn select_afterwards(program: &mut Program, relation: RelationId, best: &Best, written: &Rule) {
    let (declared, all) = (program.relations[relation].clone(), program.relations.len());
    let merged: Vec<_> = best.keys.iter().copied().chain([best.column]).collect();
    let helper = |name: &str, columns| {
        Relation::private(format!("{}:{name}", declared.name), columns, &declared.origin)
    };
    program.relations.push(helper("all", declared.columns.clone()));
    program.relations.push(Relation {
        policy: Policy::Merge { column: best.keys.len(), combine: best.combine },
        ..helper("best", merged.iter().map(|&column| declared.columns[column].clone()).collect())
    });
    for rule in program.rules.iter_mut().filter(|rule| rule.head.relation == relation) {
        rule.head.relation = all;
    }
    let mut copy = Rule {
        origin: written.origin.clone(),
        ..Rule::copy(&declared, all, relation, written.text.clone())
    };
    let is_best =
        Atom { relation: all + 1, arguments: merged.into_iter().map(Argument::Variable).collect() };
    program.rules.push(Rule { head: is_best.clone(), ..copy.clone() });
    copy.body.push(Literal::Atom(is_best));
    program.rules.push(copy);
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
    let mut is_strict = false;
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
                is_strict |= matches!(comparison, Comparison::Less | Comparison::Greater);
                let least_wins = left_is_less == (left == winner[column]);
                orders.push((column, if least_wins { Combine::Min } else { Combine::Max }));
            }
        }
    }
    if differing.iter().any(|&column| is_equal[column]) {
        return Some(Effect::None);
    }
    let &(column, combine) = orders.first()?;
    let keys: Vec<_> = (0..pairs.len()).filter(|&other| is_equal[other]).collect();
    let is_only_order = orders.iter().all(|&order| order == (column, combine))
        && differing.iter().all(|&other| other == column)
        && !is_equal[column];
    (is_only_order && (is_strict || differing.contains(&column))).then_some(Effect::Keeps(Best {
        keys,
        column,
        combine,
    }))
}

/// An atom's arguments, if each is a variable of its own.
fn distinct_variables(atom: &Atom) -> Option<Vec<VariableId>> {
    let variables: Vec<_> = atom.variables().collect();
    let is_first_use = |(position, variable)| !variables[..position].contains(variable);
    (variables.len() == atom.arguments.len() && variables.iter().enumerate().all(is_first_use))
        .then_some(variables)
}
