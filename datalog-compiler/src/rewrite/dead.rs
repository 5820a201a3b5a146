//! Removing the rules that nothing needs or that never hold, which would only cost build time.

use super::Survey;
use super::survey::reached;
use crate::program::{Fold, Literal, Program, RelationId, Rule, TermKind};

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

/// For each rule, whether any input could make it hold: none of its positive atoms reads a relation
/// that stays empty. A code base with options has many relations that only some option fills.
fn can_hold(program: &Program) -> Vec<bool> {
    let mut readers = vec![Vec::new(); program.relations.len()];
    let mut empty_atoms = vec![0; program.rules.len()];
    let is_input = |relation: &RelationId| !program.relations[*relation].inputs.is_empty();
    let mut filled: Vec<_> = (0..readers.len()).filter(is_input).collect();
    for (number, rule) in program.rules.iter().enumerate() {
        for (_, atom) in rule.positive_atoms() {
            readers[atom.relation].push(number);
            empty_atoms[number] += 1;
        }
        filled.extend((empty_atoms[number] == 0).then_some(rule.head.relation));
    }
    while let Some(relation) = filled.pop() {
        for reader in std::mem::take(&mut readers[relation]) {
            empty_atoms[reader] -= 1;
            filled
                .extend((empty_atoms[reader] == 0).then_some(program.rules[reader].head.relation));
        }
    }
    empty_atoms.into_iter().map(|count| count == 0).collect()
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
