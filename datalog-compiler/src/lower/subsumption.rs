//! `a(x) <= a(y) :- body.` becomes "retract `a(x)` if `a(x), a(y), x != y, body`".

use super::Lowering;
use crate::diagnostic::Diagnostic;
use crate::program::Comparison;
use crate::syntax::ast::{Literal, Rule};

/// False if the rule is wrong, and must be left out.
pub(super) fn lower(rule: &mut Rule, lowering: &mut Lowering) -> bool {
    let Some(mut dominant) = rule.dominant.take() else {
        return true;
    };
    let (name, other) = (&rule.head.relation.text, &dominant.relation);
    if *name != other.text || dominant.arguments.is_empty() {
        let message = match *name == other.text {
            true => format!("`{name}` has no columns, so no row of it can subsume another"),
            false => format!("a row of `{}` cannot subsume a row of `{name}`", other.text),
        };
        let help = "both sides of `<=` are rows of one relation with at least one column";
        (lowering.report).error(Diagnostic::new(other.place, message).help(help));
        return false;
    }
    // The two rows are compared, so each of their columns needs a name.
    let mut equations = Vec::new();
    for argument in rule.head.arguments.iter_mut().chain(&mut dominant.arguments) {
        equations.extend(lowering.name(argument));
    }
    let differences = (rule.head.arguments.iter().zip(&dominant.arguments))
        .filter(|(a, b)| a.name() != b.name())
        .map(|(a, b)| vec![Literal::Compare(a.clone(), Comparison::NotEqual, b.clone())]);
    // That makes a rule for each column, which is needless after `shorter < longer`.
    let is_strict = |literal: &Literal| match literal {
        Literal::Compare(
            left,
            Comparison::Less | Comparison::Greater | Comparison::NotEqual,
            right,
        ) => {
            let (left, right) = (left.name(), right.name());
            let mut columns = rule.head.arguments.iter().zip(&dominant.arguments);
            columns.any(|(a, b)| [(left, right), (right, left)].contains(&(a.name(), b.name())))
        }
        _ => false,
    };
    let differ = (!rule.body.iter().any(is_strict)).then(|| Literal::Any(differences.collect()));
    let rows = [Literal::Atom(rule.head.clone()), Literal::Atom(dominant)];
    rule.body.splice(..0, rows.into_iter().chain(equations).chain(differ));
    rule.retracts = true;
    true
}
