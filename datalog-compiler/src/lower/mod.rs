//! One pass for each feature that the core language lacks.
//!
//! The passes over rules run in this order, and each relies on those before it:
//!
//! | Pass | Afterwards |
//! |---|---|
//! | `subsumption` | a subsumptive rule is a plain rule that retracts its head |
//! | `disjunction` | a body is a conjunction, and only atoms are negated |
//! | `hoist` | an argument is a variable, a constant or `_` |
//! | `lattices` | a lattice column is a merged one, and is read like any other |
//! | `scopes` | one name is one variable, and each aggregate knows its group |
//! | `inline` | no rule reads an `inline` relation that cannot stand alone |

mod disjunction;
pub mod flow;
mod hoist;
mod inline;
mod lattices;
mod portability;
mod scopes;
mod subsumption;

use std::collections::HashSet;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::program::Comparison;
use crate::syntax::Visit;
use crate::syntax::ast::{Items, Literal, Rule, Term};

/// How many terms the passes may copy, in the whole program.
const MOST_COPIES: usize = 1_000_000;

/// The code of a rule nests once for each literal, and rustc recurses on that.
const MOST_LITERALS: usize = 500;

/// A program's rules in normal form.
pub struct Rules {
    pub kept: Vec<Rule>,
    /// Those that are safe only where they were inlined. They are checked, and then dropped.
    pub templates: Vec<Rule>,
}

/// Takes the rules out of `items` and lowers them.
pub fn lower(items: &mut Items, report: &mut Diagnostics) -> Rules {
    let mut lowering = Lowering { report, names: 0, copies: 0 };
    let mut rules = std::mem::take(&mut items.rules);
    rules.retain_mut(|rule| subsumption::lower(rule, &mut lowering));
    let mut rules = disjunction::lower(rules, items, &mut lowering);
    let lattices = lattices::Lattices::declare(items, lowering.report);
    let marked = inline::marked(items, &mut rules, lowering.report);
    let inline_names: HashSet<_> = marked.iter().map(|name| &name.text).collect();
    rules.retain_mut(|rule| {
        hoist::lower(rule, &mut lowering);
        lattices.lower(rule, &mut lowering);
        let is_inline = inline_names.contains(&rule.head.relation.text);
        lowering.is_short(rule) && scopes::lower(rule, is_inline, &mut lowering).is_some()
    });
    inline::lower(rules, &marked, items, &mut lowering)
}

/// The size of a hoisted body, with the bodies of its aggregates.
fn literals(body: &[Literal]) -> usize {
    let inner = body.iter().filter_map(Literal::as_aggregate);
    body.len() + inner.map(|aggregate| literals(&aggregate.body)).sum::<usize>()
}

/// What the passes share.
struct Lowering<'a> {
    report: &'a mut Diagnostics,
    names: usize,
    copies: usize,
}

impl Lowering<'_> {
    /// Whether a hoisted rule is within the limit. It is an error if not.
    fn is_short(&mut self, rule: &Rule) -> bool {
        let is_short = literals(&rule.body) <= MOST_LITERALS;
        if !is_short {
            let message = format!("a rule is limited to {MOST_LITERALS} literals");
            let help = "split it; each record and each computed argument counts as one";
            (self.report).error(Diagnostic::new(rule.head.relation.place, message).help(help));
        }
        is_short
    }

    /// A suffix that makes any variable's name unique.
    fn suffix(&mut self) -> String {
        self.names += 1;
        format!("#{}", self.names)
    }

    fn fresh(&mut self, place: Place) -> Term {
        Term::variable(self.suffix().into(), place)
    }

    /// Makes `term` a variable, and returns the equation that says what it was, if one is needed.
    fn name(&mut self, term: &mut Term) -> Option<Literal> {
        if term.name().is_some() {
            return None;
        }
        let value = std::mem::replace(term, self.fresh(term.place));
        (!value.is_wildcard()).then(|| Literal::Compare(term.clone(), Comparison::Equal, value))
    }

    /// Renames the variables for which `select` holds apart from all others.
    fn rename(&mut self, parts: &mut [&mut dyn Visit], select: &dyn Fn(&Rc<str>) -> bool) {
        let suffix = self.suffix();
        for part in parts {
            part.variables(true, &mut |name, _, _| {
                if select(name) {
                    *name = format!("{name}{suffix}").into();
                }
            });
        }
    }

    /// A copy of `body`, unless the program has grown past its limit.
    fn copy(&mut self, body: &mut [Literal], place: Place) -> Option<Vec<Literal>> {
        if self.copies > MOST_COPIES {
            return None;
        }
        body.walk(&mut |_| {
            self.copies += 1;
            true
        });
        if self.copies > MOST_COPIES {
            let message = format!("the rules expand to more than {MOST_COPIES} terms");
            let help = "give a part of this rule a relation of its own, which is not `inline`";
            self.report.error(Diagnostic::new(place, message).help(help));
        }
        Some(body.to_vec())
    }
}
