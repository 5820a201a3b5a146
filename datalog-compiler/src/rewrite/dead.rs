//! Removing the rules that nothing needs or that never hold, which would only cost build time.

use super::Survey;
use super::survey::reached;
use crate::program::{
    Comparison, Constant, Fold, Literal, Program, RelationId, Rule, Term, TermKind, Type,
};

/// Keeps the rules that `roots` are derived from. Rust code that was never needed stays too, and
/// is never run, so that rustc still checks it and sees what it uses.
pub(super) fn remove(survey: &Survey, roots: &[RelationId], program: &mut Program) {
    let is_needed = reached(&program.dependencies(), roots.iter().copied());
    if program.rules.iter().all(|rule| is_needed[rule.head.relation]) {
        return;
    }
    let asked = survey.program.queries.iter().map(|query| query.relation);
    let was_needed = reached(&survey.program.dependencies(), asked.chain(survey.public.clone()));
    program.rules.retain(|rule| {
        let head = rule.head.relation;
        is_needed[head] || was_needed.get(head) == Some(&false) && has_rust(rule)
    });
}

/// For each rule, whether any input could make it hold: it does not contradict itself, and none of
/// its positive atoms reads a relation that stays empty. A code base with options has many relations
/// that only some option fills.
fn can_hold(program: &Program) -> Vec<bool> {
    let mut readers = vec![Vec::new(); program.relations.len()];
    let mut obstacles = vec![0; program.rules.len()];
    let is_input = |relation: &RelationId| !program.relations[*relation].inputs.is_empty();
    let mut filled: Vec<_> = (0..readers.len()).filter(is_input).collect();
    for (number, rule) in program.rules.iter().enumerate() {
        obstacles[number] += usize::from(is_contradictory(rule));
        for (_, atom) in rule.positive_atoms() {
            readers[atom.relation].push(number);
            obstacles[number] += 1;
        }
        filled.extend((obstacles[number] == 0).then_some(rule.head.relation));
    }
    while let Some(relation) = filled.pop() {
        for reader in std::mem::take(&mut readers[relation]) {
            obstacles[reader] -= 1;
            filled.extend((obstacles[reader] == 0).then_some(program.rules[reader].head.relation));
        }
    }
    obstacles.into_iter().map(|count| count == 0).collect()
}

/// Whether its equations give a variable two different constants, as they do where an `inline`
/// relation of facts meets another.
fn is_contradictory(rule: &Rule) -> bool {
    // One number has several spellings, but only one word.
    let constant = |term: &Term| match &term.kind {
        TermKind::Constant(text) if term.ty == Type::Symbol => Some(text.clone()),
        TermKind::Constant(other) => Some(Constant::Integer(other.inline_word(term.ty)?.into())),
        _ => None,
    };
    let mut values = vec![None; rule.variables.len()];
    for literal in &rule.body {
        let Literal::Compare(left, Comparison::Equal, right) = literal else { continue };
        let value =
            |term: &Term| term.variable().map_or_else(|| constant(term), |it| values[it].clone());
        match (value(left), value(right)) {
            (Some(left), Some(right)) if left != right => return true,
            (Some(value), _) | (_, Some(value)) => {
                let variables = [left, right].into_iter().filter_map(Term::variable);
                variables.for_each(|variable| values[variable] = Some(value.clone()));
            }
            (None, None) => {}
        }
    }
    false
}

/// Removes the rules that never hold, and returns for each relation whether it bears on an output, a
/// printed size or a query.
///
/// Those with Rust code stay for rustc to check, and all stay where `why_not` or a trace would show them.
pub(super) fn remove_void(program: &mut Program) -> Vec<bool> {
    let can_hold = can_hold(program);
    let asked: Vec<_> = program.queries.iter().map(|query| query.relation).collect();
    let mut dependencies = vec![Vec::new(); program.relations.len()];
    for (rule, _) in program.rules.iter().zip(&can_hold).filter(|&(_, &can_hold)| can_hold) {
        let read = &mut dependencies[rule.head.relation];
        for literal in &rule.body {
            literal.visit_atoms(&mut |atom, polarity| read.push((atom.relation, polarity)));
        }
    }
    if !program.header.explain && !program.header.naive {
        let mut can_hold = can_hold.into_iter();
        program.rules.retain(|rule| {
            can_hold.next() == Some(true) || has_rust(rule) || asked.contains(&rule.head.relation)
        });
    }
    let results = (0..dependencies.len()).filter(|&id| program.relations[id].is_result());
    reached(&dependencies, results.chain(asked))
}

fn has_rust(rule: &Rule) -> bool {
    let mut found = false;
    let mut visit = |literal: &Literal| {
        found |= matches!(literal, Literal::Let(..))
            || matches!(literal, Literal::Aggregate(inner) if matches!(inner.fold, Fold::Function(_)));
        for term in literal.terms() {
            term.walk(&mut |term| {
                found |= matches!(
                    term.kind,
                    TermKind::Call(..) | TermKind::Path(_) | TermKind::Rust(..)
                );
            });
        }
    };
    rule.body.iter().for_each(|literal| literal.walk(&mut visit));
    found
}
