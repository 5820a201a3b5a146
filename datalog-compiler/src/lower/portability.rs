//! The aggregates that mean something else to Soufflé.

use std::collections::HashSet;

use crate::diagnostic::{Diagnostic, Place};
use crate::program::Fold;
use crate::syntax::ast::{Literal, Term};

/// How Soufflé would read this aggregate differently, if it would.
/// `groups_term` says whether a variable of the folded term is in the group.
pub(super) fn difference(
    fold: &Fold,
    body: &[Literal],
    groups_term: bool,
    place: Place,
) -> Option<Diagnostic> {
    if groups_term {
        let message = "Soufflé makes each variable of a folded term local, but here one \
            is bound outside and forms the group";
        let help = "rename it inside the aggregate, or compute the term in the body: `v = …`";
        return Some(Diagnostic::new(place, message).help(help));
    }
    let atoms = body.iter().filter_map(|literal| match literal {
        Literal::Atom(atom) => Some(&atom.arguments),
        _ => None,
    });
    let mut arguments = atoms.clone().flatten();
    let names: Vec<_> = arguments.clone().filter_map(Term::name).collect();
    let repeats = names.iter().collect::<HashSet<_>>().len() < names.len();
    let is_join =
        atoms.count() > 1 || repeats || body.iter().any(|literal| literal.as_aggregate().is_some());
    let differs =
        matches!(fold, Fold::Sum | Fold::Mean) && is_join && arguments.any(Term::is_wildcard);
    let message = "Soufflé folds matches that differ only in `_` once, but here each counts";
    let help = "name the `_` to count each match, or project it away in a relation of its own";
    differs.then(|| Diagnostic::new(place, message).help(help))
}
