//! Which variables a hoisted body binds, in any order of its literals.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::program::Comparison;
use crate::syntax::Visit;
use crate::syntax::ast::{Literal, Rule, Term, TermKind};

/// A set of variables.
pub type Names = HashSet<Rc<str>>;

/// One way for a literal to bind variables.
pub struct Step {
    pub needs: Vec<Rc<str>>,
    pub gives: Vec<Rc<str>>,
    /// For an aggregate, its position in the body.
    pub aggregate: Option<usize>,
}

/// The variables that a query's caller binds.
pub fn given(rule: &mut Rule) -> Names {
    rule.head.arguments[..rule.given].names(false).into_iter().collect()
}

/// Every way in which `body` binds variables.
pub fn steps(body: &mut [Literal]) -> Vec<Step> {
    let mut steps = Vec::new();
    for (position, literal) in body.iter_mut().enumerate() {
        let mut add = |needs, gives, aggregate| steps.push(Step { needs, gives, aggregate });
        match literal {
            Literal::Atom(atom) => add(Vec::new(), atom.names(false), None),
            Literal::Compare(left, Comparison::Equal, right) => {
                let (on_left, on_right) = (left.names(false), right.names(false));
                for (side, gives, needs) in
                    [(left, &on_left, &on_right), (right, &on_right, &on_left)]
                {
                    if is_target(side) && gives != needs {
                        add(needs.clone(), gives.clone(), None);
                    }
                }
            }
            Literal::Let(pattern, term) | Literal::For(pattern, term) => {
                let binds = pattern.names.iter().map(|it| it.1.text.clone());
                add(term.names(false), binds.collect(), None);
            }
            Literal::Define(variable, term) => {
                let (value, parts) = (variable.names(false), term.names(false));
                match &term.kind {
                    TermKind::Aggregate(it) => add(it.group.clone(), value, Some(position)),
                    TermKind::Record(_) => {
                        if !term.arguments.iter().any(Term::is_wildcard) {
                            add(parts.clone(), value.clone(), None);
                        }
                        add(value, parts, None);
                    }
                    _ => add(parts, value, None),
                }
            }
            _ => {}
        }
    }
    steps
}

/// Whether an equation can bind this side.
fn is_target(term: &Term) -> bool {
    match term.kind {
        TermKind::Cast(_) => is_target(&term.arguments[0]),
        _ => term.name().is_some(),
    }
}

/// `bound`, and all that the steps bind from it.
pub fn closure<'a>(steps: impl IntoIterator<Item = &'a Step>, mut bound: Names) -> Names {
    let mut waiting: HashMap<&str, Vec<(&Step, usize)>> = HashMap::new();
    // Each step, with how many of its needs are known to be met.
    let mut ready: Vec<_> = steps.into_iter().map(|step| (step, 0)).collect();
    ready.reverse();
    while let Some((step, met)) = ready.pop() {
        match step.needs.get(met) {
            Some(need) if bound.contains(need) => ready.push((step, met + 1)),
            Some(need) => waiting.entry(need).or_default().push((step, met + 1)),
            None => {
                for name in &step.gives {
                    if bound.insert(name.clone()) && !waiting.is_empty() {
                        ready.extend(waiting.remove(&**name).into_iter().flatten());
                    }
                }
            }
        }
    }
    bound
}

/// Whether `body` binds all of its own variables and those of `result`, given `outer`.
pub fn is_safe(body: &mut [Literal], result: &mut [Term], outer: Names) -> bool {
    let bound = closure(&steps(body), outer);
    let mut names = body.names(false).into_iter().chain(result.names(false));
    names.all(|name| bound.contains(&name))
        && body.iter_mut().all(|literal| match literal {
            Literal::Define(_, Term { kind: TermKind::Aggregate(inner), arguments, .. }) => {
                let group = inner.group.iter().cloned().collect();
                is_safe(&mut inner.body, arguments, group)
            }
            _ => true,
        })
}
