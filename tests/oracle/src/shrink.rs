//! Making a failing case small: whatever can go while it still fails in the same way, goes.

use std::collections::BTreeSet;
use std::panic::catch_unwind;

use crate::case::{Case, Failure};
use crate::history::{Edit, step};
use crate::program::*;

/// The most candidates to try, so that a failure that needs a large input is still reported soon.
const MOST_TRIES: usize = 3_000;
/// A smaller case makes other calls between its edits, so it gets a few sequences of them.
const CALL_SEQUENCES: u64 = 3;

/// The smallest case found that `fails` as this one does.
pub fn shrink(
    mut case: Case,
    mut failure: Failure,
    fails: &dyn Fn(&Case) -> Option<Failure>,
) -> (Case, Failure) {
    let (wanted, mut tries, mut position) = (kind(&failure), 0, 0);
    loop {
        let mut candidates = smaller(&case);
        // Going on from the last success spares the candidates that have just been tried.
        position = position.min(candidates.len());
        candidates.rotate_left(position);
        let count = candidates.len();
        let allowed = candidates.into_iter().enumerate().take(MOST_TRIES - tries);
        let found = allowed.inspect(|_| tries += 1).find_map(|(skipped, change)| {
            let mut candidate = case.clone();
            change(&mut candidate);
            let mut candidate = evaluated(candidate)?;
            let failure = (0..CALL_SEQUENCES).find_map(|sequence| {
                candidate.calls = case.calls.wrapping_add(sequence);
                fails(&candidate).filter(|failure| kind(failure) == wanted)
            })?;
            Some((candidate, failure, (position + skipped) % count))
        });
        match found {
            Some(better) => (case, failure, position) = better,
            None => return (case, failure),
        }
    }
}

/// The first words of a failure, without its names and numbers.
fn kind(failure: &Failure) -> Vec<String> {
    let words =
        failure.difference.split_whitespace().filter(|word| word.chars().all(char::is_alphabetic));
    words.take(2).map(String::from).collect()
}

/// The case with its models worked out anew, unless the change let it overflow or run on.
fn evaluated(mut case: Case) -> Option<Case> {
    let mut inputs = vec![BTreeSet::new(); case.program.relations.len()];
    for old in std::mem::take(&mut case.steps) {
        let program = &case.program;
        let new = catch_unwind(|| step(program, &inputs, old.edits, old.budget)).ok()?.ok()?;
        inputs = new.inputs.clone();
        case.steps.push(new);
    }
    Some(case)
}

type Change = Box<dyn Fn(&mut Case)>;

/// Each way to make a case smaller, those that promise most first.
fn smaller(case: &Case) -> Vec<Change> {
    let mut changes: Vec<Change> = Vec::new();
    if case.form.name != FORMS[0].name {
        changes.push(Box::new(|case| case.form = FORMS[0]));
    }
    if case.threads > 1 {
        changes.push(Box::new(|case| case.threads = 1));
    }
    // A step's edits join those of the next, and the last step's are dropped.
    for number in (0..case.steps.len()).rev().filter(|_| case.steps.len() > 1) {
        changes.push(Box::new(move |case| {
            let edits = case.steps.remove(number).edits;
            if let Some(next) = case.steps.get_mut(number) {
                next.edits.splice(..0, edits);
            }
        }));
    }
    smaller_programs(&case.program, &mut changes);
    for (number, step) in case.steps.iter().enumerate() {
        for (position, edit) in step.edits.iter().enumerate() {
            changes.push(Box::new(move |case| _ = case.steps[number].edits.remove(position)));
            let Edit::Insert(_, rows) = edit else { continue };
            let (count, length) = (rows.len(), rows.len().div_ceil(8));
            for start in (0..count).step_by(length.max(1)) {
                changes.push(Box::new(move |case| {
                    if let Edit::Insert(_, rows) = &mut case.steps[number].edits[position] {
                        rows.drain(start..count.min(start + length));
                    }
                }));
            }
        }
    }
    changes
}

fn smaller_programs(program: &Program, changes: &mut Vec<Change>) {
    for (number, stratum) in program.strata.iter().enumerate().rev() {
        for (position, rule) in stratum.iter().enumerate().filter(|(_, rule)| !rule.is_implied) {
            changes.push(Box::new(move |case| _ = case.program.strata[number].remove(position)));
            for simpler in simpler_rules(program, rule) {
                changes.push(Box::new(move |case| {
                    case.program.strata[number][position] = simpler.clone()
                }));
            }
        }
    }
    for (id, relation) in program.relations.iter().enumerate() {
        if relation.inline {
            changes.push(Box::new(move |case| case.program.relations[id].inline = false));
        }
        if relation.is_public() && !program.mentions(id) {
            changes.push(Box::new(move |case| {
                case.program.relations[id] = Relation::default();
                case.steps
                    .iter_mut()
                    .for_each(|step| step.edits.retain(|edit| edit.relation() != id));
            }));
        }
    }
}

/// The rule without one head, or without one literal that binds nothing which the rest needs.
fn simpler_rules(program: &Program, rule: &Rule) -> Vec<Rule> {
    let mut rules = Vec::new();
    for head in (0..rule.heads.len()).filter(|_| rule.heads.len() > 1) {
        rules.push(rule.clone());
        rules[head].heads.remove(head);
    }
    let is_query = program.relations[rule.heads[0].0].query.is_some();
    let exported: Vec<_> =
        rule.heads.iter().flat_map(|head| &head.1).flat_map(Term::variables).collect();
    let bodies = shorter_bodies(&rule.body, &[], &exported, !is_query);
    rules.extend(bodies.into_iter().map(|body| Rule { body, ..rule.clone() }));
    rules
}

/// `bound` are the variables of what comes before the body, and `needed` those of what comes after.
fn shorter_bodies(
    body: &[Literal],
    bound: &[Variable],
    needed: &[Variable],
    may_be_empty: bool,
) -> Vec<Vec<Literal>> {
    let mut bodies = Vec::new();
    for (position, literal) in body.iter().enumerate().rev() {
        let (before, after) = (&body[..position], &body[position + 1..]);
        let with = |known: &[Variable], literals: &[Literal]| -> Vec<Variable> {
            known.iter().copied().chain(literals.iter().flat_map(Literal::variables)).collect()
        };
        let (bound, needed) = (with(bound, before), with(needed, after));
        let is_spare = |variable| bound.contains(variable) || !needed.contains(variable);
        if literal.variables().iter().all(is_spare) && (may_be_empty || body.len() > 1) {
            bodies.push([before, after].concat());
        }
        if let Literal::Aggregate(result, fold, inner) = literal {
            let bare = Literal::Aggregate(*result, fold.clone(), Vec::new());
            for inner in shorter_bodies(inner, &bound, &with(&needed, &[bare]), false) {
                bodies.push(
                    [before, &[Literal::Aggregate(*result, fold.clone(), inner)], after].concat(),
                );
            }
        }
    }
    bodies
}
