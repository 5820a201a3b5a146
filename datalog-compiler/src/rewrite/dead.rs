//! Removing the rules that nothing needs, which would only cost build time.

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
