//! Which variables a hoisted body binds, by the [`Mode`]s of its literals.

use std::collections::HashSet;
use std::rc::Rc;

use crate::program::{self, Comparison, Side};
use crate::syntax::Visit;
use crate::syntax::ast::{Literal, Rule, Term, TermKind};

/// A set of variables.
pub type Names = HashSet<Rc<str>>;

/// One way to evaluate a literal whose variables have names.
pub type Mode = program::Mode<Rc<str>>;

/// The variables that a query's caller binds.
pub fn given(rule: &mut Rule) -> Names {
    rule.head.arguments[..rule.given].names(false).into_iter().collect()
}

/// The modes of each literal.
pub fn modes(body: &mut [Literal]) -> Vec<Vec<Mode>> {
    body.iter_mut().map(modes_of).collect()
}

fn modes_of(literal: &mut Literal) -> Vec<Mode> {
    match literal {
        Literal::Atom(atom) => Mode::of_function(Vec::new(), atom.names(false)),
        Literal::Compare(left, Comparison::Equal, right) => {
            let side =
                |term: &mut Term| Side { variables: term.names(false), is_target: is_target(term) };
            Mode::of_equation(side(left), side(right))
        }
        Literal::Let(pattern, term) | Literal::For(pattern, term) => {
            let binds = pattern.names.iter().map(|(_, name)| name.text.clone());
            Mode::of_function(term.names(false), binds.collect())
        }
        Literal::Define(variable, term) => {
            let (value, parts) = (variable.names(false), term.names(false));
            match &term.kind {
                TermKind::Aggregate(aggregate) => Mode::of_function(aggregate.group.clone(), value),
                TermKind::Record(_) => {
                    Mode::of_record(value, parts, term.arguments.iter().any(Term::is_wildcard))
                }
                _ => Mode::of_function(parts, value),
            }
        }
        test => Mode::of_function(test.names(false), Vec::new()),
    }
}

/// Whether an equation can bind this side. Until types are known, a cast is taken to change no bit.
fn is_target(term: &Term) -> bool {
    match term.kind {
        TermKind::Cast(_) => is_target(&term.arguments[0]),
        _ => term.name().is_some(),
    }
}

/// `outer`, and all that `body` binds from it.
pub fn bound_by(body: &mut [Literal], outer: Names) -> Names {
    Mode::closure(modes(body).iter().flatten(), outer)
}

/// The literals of `body` that can run with nothing bound before it, in an order in which they can.
pub fn runnable(mut body: Vec<Literal>) -> Vec<Literal> {
    let order = Mode::order(&modes(&mut body), Names::new());
    let mut body: Vec<_> = body.into_iter().map(Some).collect();
    order.into_iter().filter_map(|position| body[position].take()).collect()
}

/// Whether `body` binds all of its own variables and those of `result`, given `outer`.
fn is_safe(body: &mut [Literal], result: &mut [Term], outer: Names) -> bool {
    let bound = bound_by(body, outer);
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

/// Whether the rule is safe with no variable given.
pub fn stands_alone(rule: &mut Rule) -> bool {
    is_safe(&mut rule.body, &mut rule.head.arguments, Names::new())
}
