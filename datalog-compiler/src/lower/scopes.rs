//! Decides what each name inside an aggregate or a Rust block refers to.
//!
//! A name that an aggregate shares with its surroundings is:
//! - in its *group*, if the surroundings bind it without the aggregate's help;
//! - a *witness*, if only the body of a `min` or `max` binds it. A copy of that body, equated
//!   with the result, then binds it outside;
//! - *local*, like every name that is not shared, if it depends on the aggregate's own result or
//!   is the folded term itself, as `x` is in `x = min x : { a(x) }`.

use std::rc::Rc;

use super::Lowering;
use super::flow::{self, Mode, Names};
use super::portability::difference;
use crate::diagnostic::Lint;
use crate::program::{Comparison, Fold};
use crate::syntax::ast::{Code, Literal, Rule, Term, TermKind};
use crate::syntax::{Node, Role, Visit};

/// `None` if the rule grows past the limit.
pub(super) fn lower(rule: &mut Rule, is_inline: bool, lowering: &mut Lowering) -> Option<()> {
    let mut given = flow::given(rule);
    if is_inline {
        // What the rule cannot bind of its head, each use of it must.
        let mut alone = rule.clone();
        resolve(&mut alone.body, &mut alone.head.arguments, &given, lowering)?;
        let bound = flow::bound_by(&mut alone.body, Names::new());
        given.extend(alone.head.names(false).into_iter().filter(|name| !bound.contains(name)));
        let modes = flow::modes(&mut alone.body);
        let computed: Names = modes.into_iter().flatten().flat_map(|mode| mode.gives).collect();
        let inputs: Names = given.difference(&computed).cloned().collect();
        if !inputs.is_empty() {
            given = inputs;
        }
    }
    let length = rule.body.len();
    resolve(&mut rule.body, &mut rule.head.arguments, &given, lowering)?;
    // A `.plan` does not know of the atoms that bind witnesses.
    if rule.body.len() != length {
        rule.plans.clear();
    }
    Some(())
}

/// Resolves one scope: a body, and the head or folded term that it yields.
fn resolve(
    body: &mut Vec<Literal>,
    mut result: &mut [Term],
    outer: &Names,
    lowering: &mut Lowering,
) -> Option<()> {
    let mut resolved = vec![false; body.len()];
    while needs_work(body, result, &resolved) {
        let visible = visible([body, &mut result], outer);
        let modes = flow::modes(body);
        let scope = Scope {
            everything: Mode::closure(modes.iter().flatten(), outer.clone()),
            modes: &modes,
            visible: &visible,
            outer,
        };
        // Witnesses may be in the groups of other folds, so those wait for them.
        let mut open: Vec<_> = (0..body.len())
            .filter(|&position| !resolved[position] && is_aggregate(&body[position]))
            .collect();
        if open.iter().any(|&position| has_witnesses(&body[position])) {
            open.retain(|&position| has_witnesses(&body[position]));
        } else if open.is_empty() {
            break;
        }
        for position in open.into_iter().rev() {
            let copy = scope.aggregate(&mut body[position], position, lowering)?;
            resolved.splice(position..=position, (0..=copy.len()).map(|offset| offset == 0));
            body.splice(position + 1..position + 1, copy);
        }
    }
    release_own_names(body, outer);
    Some(())
}

/// In `y = { list.iter().map(|y| y + 1).sum() }` the block cannot mean the rule's `y`, which is
/// not bound before it. If it does after all, rustc says so.
fn release_own_names(body: &mut [Literal], outer: &Names) {
    for position in 0..body.len() {
        let mut has_binders = false;
        blocks(&mut body[position], &mut |code| has_binders |= code.has_binders);
        if has_binders {
            let bound = flow::bound_by(body, outer.clone());
            blocks(&mut body[position], &mut |code| {
                code.names.retain(|(_, name)| bound.contains(&name.text))
            });
        }
    }
}

/// Visits the Rust blocks that are not inside an aggregate.
fn blocks(part: &mut dyn Visit, visit: &mut dyn FnMut(&mut Code)) {
    part.walk(&mut |node| {
        let Node::Term(term) = node else {
            return true;
        };
        if let TermKind::Rust(code) = &mut term.kind {
            visit(code);
        }
        !matches!(term.kind, TermKind::Aggregate(_))
    });
}

/// Whether any aggregate is still open, or any Rust block may name what is no variable.
fn needs_work(body: &mut [Literal], result: &mut [Term], resolved: &[bool]) -> bool {
    let mut found =
        (body.iter().zip(resolved)).any(|(literal, done)| !done && is_aggregate(literal));
    let mut look = |_: &mut Rc<str>, _, role| found |= role == Role::Mention;
    body.variables(false, &mut look);
    result.variables(false, &mut look);
    found
}

/// The variables of a scope. Rust blocks forget every other identifier.
fn visible(mut parts: [&mut dyn Visit; 2], outer: &Names) -> Names {
    let mut visible = outer.clone();
    for part in &mut parts {
        part.variables(false, &mut |name, _, role| {
            if role == Role::Variable {
                visible.insert(name.clone());
            }
        });
    }
    for part in parts {
        blocks(part, &mut |code| code.names.retain(|(_, name)| visible.contains(&name.text)));
    }
    visible
}

fn is_aggregate(literal: &Literal) -> bool {
    literal.as_aggregate().is_some()
}

fn has_witnesses(literal: &Literal) -> bool {
    literal.as_aggregate().is_some_and(|aggregate| matches!(aggregate.fold, Fold::Min | Fold::Max))
}

struct Scope<'a> {
    /// Those of each literal.
    modes: &'a [Vec<Mode>],
    outer: &'a Names,
    visible: &'a Names,
    /// What the scope binds with the results of all its aggregates.
    everything: Names,
}

impl Scope<'_> {
    /// Resolves the aggregate at `position`, and returns the literals that bind its witnesses.
    fn aggregate(
        &self,
        literal: &mut Literal,
        position: usize,
        lowering: &mut Lowering,
    ) -> Option<Vec<Literal>> {
        let exports = has_witnesses(literal);
        let Literal::Define(result, term) = literal else {
            return None;
        };
        let mut shared = term.names(true);
        shared.retain(|name| self.visible.contains(name));
        shared.sort_unstable();
        shared.dedup();
        let TermKind::Aggregate(aggregate) = &mut term.kind else {
            return None;
        };
        let (body, folded) = (&mut aggregate.body, &mut term.arguments);
        let others = self.modes[..position].iter().chain(&self.modes[position + 1..]);
        let outside = Mode::closure(others.flatten(), self.outer.clone());
        let inside = bound_inside(body, &shared, &outside, folded);
        let (mut group, mut witnesses) = (Names::new(), Names::new());
        for name in &shared {
            let is_folded = folded.first().and_then(Term::name) == Some(name);
            if !inside.contains(name) || outside.contains(name) && !is_folded {
                group.insert(name.clone());
            } else if !self.everything.contains(name) {
                let kind = if exports { &mut witnesses } else { &mut group };
                kind.insert(name.clone());
            }
        }
        // A file may have been written for Soufflé.
        if term.place.site.is_some() {
            let groups_term =
                folded.names(true).iter().any(|name| group.contains(name) && inside.contains(name));
            if let Some(warning) = difference(&aggregate.fold, body, groups_term, term.place) {
                lowering.report.warn(Lint::Difference, warning);
            }
        }
        let mut copy = Vec::new();
        if !witnesses.is_empty() {
            copy = lowering.copy(body, term.place)?;
            let mut value = folded[0].clone();
            let is_local = |name: &Rc<str>| !group.contains(name) && !witnesses.contains(name);
            lowering.rename(&mut [&mut copy, &mut value], &is_local);
            copy.push(Literal::Compare(result.clone(), Comparison::Equal, value));
        }
        lowering.rename(&mut [body, folded], &|name| !group.contains(name));
        resolve(body, folded, &group, lowering)?;
        shared.retain(|name| group.contains(name));
        aggregate.group = shared;
        Some(copy)
    }
}

/// What an aggregate's body can bind with help from outside, the folded variable aside.
fn bound_inside(
    body: &mut [Literal],
    shared: &[Rc<str>],
    outside: &Names,
    folded: &[Term],
) -> Names {
    let mut modes: Vec<_> = flow::modes(body).into_iter().flatten().collect();
    let gives: Names = modes.iter().flat_map(|mode| mode.gives.iter().cloned()).collect();
    // Rust blocks have not yet forgotten the identifiers that are no variables.
    for mode in &mut modes {
        mode.needs.retain(|name| gives.contains(name) || shared.contains(name));
    }
    let folded = folded.first().and_then(Term::name);
    let helps = |name: &&Rc<str>| outside.contains(*name) && folded != Some(name);
    Mode::closure(&modes, shared.iter().filter(helps).cloned().collect())
}
