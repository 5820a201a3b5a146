//! Every variable must be bound: by a positive atom, or from variables that are.

use std::collections::HashMap;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::lower::flow::{self, Mode, Names};
use crate::syntax::Visit;
use crate::syntax::ast::{Literal, Rule, Term, TermKind, written};

/// How many unsafe variables of one scope are reported.
const MOST_REPORTED: usize = 32;

/// The kinds of occurrence, from the one that best explains why a variable is not bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Occurrence {
    Aggregate,
    Negation,
    Comparison,
    Expression,
    Result,
}

/// Reports the variables that nothing binds; not those that only depend on one of them.
pub fn check(rule: &mut Rule, report: &mut Diagnostics) {
    let given = flow::given(rule);
    let mut checker = Checker { report, split: rule.split, is_fact: rule.is_fact };
    checker.scope(&mut rule.body, &mut rule.head.arguments, given, "it occurs only in the head");
}

struct Checker<'a> {
    report: &'a mut Diagnostics,
    split: bool,
    is_fact: bool,
}

impl Checker<'_> {
    fn scope(&mut self, body: &mut [Literal], result: &mut [Term], outer: Names, in_result: &str) {
        let modes: Vec<_> = flow::modes(body).into_iter().flatten().collect();
        let mut bound = Mode::closure(&modes, outer);
        let mut unbound: Vec<_> =
            body.names(false).into_iter().chain(result.names(false)).collect();
        unbound.retain(|name| !bound.contains(name));
        if !unbound.is_empty() {
            let occurrences = occurrences(body, result);
            let given: Names = modes.iter().flat_map(|mode| mode.gives.iter().cloned()).collect();
            unbound.sort_by_key(|name| (written(name).is_empty(), given.contains(name)));
            for _ in 0..MOST_REPORTED {
                let Some(name) = unbound.iter().find(|name| !bound.contains(*name)) else {
                    break;
                };
                let in_cycle = given.contains(name);
                self.report.error(self.explain(
                    name,
                    occurrences[name],
                    in_cycle,
                    in_result,
                    &bound,
                ));
                bound.insert(name.clone());
                bound = Mode::closure(&modes, bound);
            }
        }
        for literal in body {
            if let Literal::Define(_, Term { kind: TermKind::Aggregate(inner), arguments, .. }) =
                literal
            {
                let group = inner.group.iter().cloned().collect();
                self.scope(&mut inner.body, arguments, group, "it occurs only in the folded term");
            }
        }
    }

    fn explain(
        &self,
        name: &str,
        (occurrence, place): (Occurrence, Place),
        in_cycle: bool,
        in_result: &str,
        bound: &Names,
    ) -> Diagnostic {
        let name = match written(name) {
            "" => "_",
            name => name,
        };
        let bind = format!("bind it with a positive atom, or with `{name} = …`");
        let (why, help) = match occurrence {
            _ if self.is_fact => (
                "a fact holds only constants",
                format!("a symbol is written in quotes: \"{name}\""),
            ),
            Occurrence::Aggregate if in_cycle => {
                ("the aggregates that bind it need each other's results", bind)
            }
            Occurrence::Aggregate => (
                "it is bound only inside an aggregate",
                "bind it outside too, to group by it; only `min` and `max` export variables".into(),
            ),
            Occurrence::Negation => {
                ("it occurs only under `!`", format!("write `_` for any value, or {bind}"))
            }
            _ if in_cycle => ("it is only equated with what is not bound either", bind),
            Occurrence::Comparison => ("it occurs only in a comparison", bind),
            Occurrence::Expression => ("it occurs only inside an expression", bind),
            Occurrence::Result => (in_result, bind),
        };
        let alternative = if self.split { " in one alternative" } else { "" };
        let error =
            Diagnostic::new(place, format!("the variable `{name}` is unsafe{alternative}: {why}"));
        let others = bound
            .iter()
            .map(|other| written(other))
            .filter(|other| *other != name && other.len() > 2);
        error.help(help).suggest(name, others)
    }
}

/// The most telling occurrence of each variable of a scope.
fn occurrences(body: &mut [Literal], result: &mut [Term]) -> HashMap<Rc<str>, (Occurrence, Place)> {
    let mut found = HashMap::new();
    let mut add = |name: &Rc<str>, occurrence, place| {
        let best = found.entry(name.clone()).or_insert((occurrence, place));
        if occurrence < best.0 {
            *best = (occurrence, place);
        }
    };
    for literal in body {
        let occurrence = match literal {
            Literal::Negated(_) => Occurrence::Negation,
            Literal::Compare(left, ..)
                if !left.name().is_some_and(|side| written(side).is_empty()) =>
            {
                Occurrence::Comparison
            }
            _ => Occurrence::Expression,
        };
        literal.variables(false, &mut |name, place, _| add(name, occurrence, place));
        if let Literal::Define(_, Term { kind: TermKind::Aggregate(inner), .. }) = literal {
            let occurrence =
                if inner.negation { Occurrence::Negation } else { Occurrence::Aggregate };
            (inner.body).variables(true, &mut |name, place, _| add(name, occurrence, place));
        }
    }
    result.variables(false, &mut |name, place, _| add(name, Occurrence::Result, place));
    found
}
