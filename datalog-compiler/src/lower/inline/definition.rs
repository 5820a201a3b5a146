//! The rules of one inline relation, and their copies for an atom.

use std::collections::HashMap;
use std::rc::Rc;

use crate::lower::{Lowering, flow};
use crate::program::Comparison;
use crate::syntax::Visit;
use crate::syntax::ast::{Atom, Literal, Rule, Term, TermKind};

/// The rules of an `inline` relation, with their own positive inline atoms replaced.
pub(super) struct Definition {
    pub(super) rules: Vec<Rule>,
    /// Whether they can stand alone.
    pub(super) is_safe: bool,
    /// Whether each row comes from just one match of a body.
    pub(super) is_one_to_one: bool,
}

impl Definition {
    pub(super) fn new(mut rules: Vec<Rule>) -> Self {
        let is_safe = rules.iter_mut().all(flow::stands_alone);
        if is_safe {
            // In `y = 9 / x, nonzero(x)` the division must still wait, though a caller binds `x`.
            for rule in &mut rules {
                rule.body = flow::runnable(std::mem::take(&mut rule.body));
            }
        }
        let is_one_to_one = matches!(&rules[..], [rule] if head_fixes_match(rule));
        Self { rules, is_safe, is_one_to_one }
    }

    /// The body of each rule, for an atom whose arguments are variables or `_`.
    pub(super) fn instances(
        &mut self,
        atom: &Atom,
        lowering: &mut Lowering,
    ) -> Option<Vec<Vec<Literal>>> {
        self.rules.iter_mut().map(|rule| instance(rule, atom, lowering)).collect()
    }
}

/// Whether all that can take several values in the body is in the head.
fn head_fixes_match(rule: &Rule) -> bool {
    let is_fixed = |term: &Term| match term.name() {
        Some(name) => rule.head.arguments.iter().any(|argument| argument.name() == Some(name)),
        None => !term.is_wildcard(),
    };
    rule.body.iter().all(|literal| match literal {
        Literal::Atom(atom) => atom.arguments.iter().all(is_fixed),
        Literal::Define(variable, Term { kind: TermKind::Range, .. }) => is_fixed(variable),
        Literal::For(..) => false,
        _ => true,
    })
}

fn instance(rule: &mut Rule, atom: &Atom, lowering: &mut Lowering) -> Option<Vec<Literal>> {
    let mut body = lowering.copy(&mut rule.body, atom.relation.place)?;
    let mut passed = HashMap::new();
    for (parameter, argument) in rule.head.arguments.iter().zip(&atom.arguments) {
        if let (Some(parameter), Some(argument)) = (parameter.name(), argument.name()) {
            passed.entry(parameter.clone()).or_insert(argument.clone());
        }
    }
    let (mut head, suffix) = (rule.head.arguments.clone(), lowering.suffix());
    let rename = |name: &mut Rc<str>| {
        *name = passed.get(name).cloned().unwrap_or_else(|| format!("{name}{suffix}").into());
    };
    head.variables(true, &mut |name, _, _| rename(name));
    body.variables(true, &mut |name, _, _| rename(name));
    body.terms(&mut |term| {
        if let TermKind::Aggregate(aggregate) = &mut term.kind {
            aggregate.group.iter_mut().for_each(rename);
            aggregate.group.sort_unstable();
            aggregate.group.dedup();
        }
    });
    let pairs = atom.arguments.iter().cloned().zip(head);
    let open = pairs
        .filter(|(argument, value)| !argument.is_wildcard() && argument.name() != value.name());
    body.extend(open.map(|(argument, value)| Literal::Compare(argument, Comparison::Equal, value)));
    Some(body)
}
