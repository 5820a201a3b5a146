//! Specialising a rule to a subgoal that repeats a variable or has a constant.

use crate::program::{Argument, Comparison, Literal, Rule, Term, TermKind, Type};

/// Restricts a rule to where two arguments of type `ty` are equal. Its atoms then show the one in
/// place of the other, so that their own subgoals are specialised in turn.
///
/// The body must be in evaluation order, or a variable that is now bound sooner could let a literal
/// run before its guards.
pub(super) fn unify(rule: &mut Rule, left: Argument, right: Argument, ty: Type) {
    if left == right && left.variable().is_some() {
        return;
    }
    let (old, new) = match right {
        Argument::Variable(_) => (right, left),
        _ => (left, right),
    };
    if old.variable().is_some() {
        let atoms = rule.body.iter_mut().filter_map(|literal| match literal {
            Literal::Atom(atom) => Some(atom),
            _ => None,
        });
        let arguments = atoms.chain([&mut rule.head]).flat_map(|atom| &mut atom.arguments);
        arguments.filter(|argument| **argument == old).for_each(|argument| *argument = new.clone());
    }
    let term = |argument| Term {
        kind: match argument {
            Argument::Variable(variable) => TermKind::Variable(variable),
            Argument::Constant(constant) => TermKind::Constant(constant),
            Argument::Wildcard => unreachable!("a head holds no wildcard"),
        },
        ty,
        span: rule.origin.span,
    };
    rule.body.insert(0, Literal::Compare(term(old), Comparison::Equal, term(new)));
}
