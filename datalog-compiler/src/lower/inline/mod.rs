//! Replaces the atoms of `inline` relations with the bodies of their rules.
//!
//! This changes no result. Scopes are resolved before, so a variable keeps its meaning wherever
//! its body goes. A relation whose rules are safe can also be computed like any other, and it is
//! wherever inlining might show or would multiply the rules: under negation, in an aggregate,
//! beside a counter, and when it has many rules. Other relations must be inlined everywhere, and
//! `nested` does so in those places.

mod definition;
mod marked;
mod nested;
mod recursion;

use std::collections::HashMap;
use std::rc::Rc;

use super::{Lowering, Rules, disjunction};
use crate::diagnostic::Diagnostic;
use crate::program::{Operator, components};
use crate::syntax::Visit;
use crate::syntax::ast::{Atom, Declaration, Items, Literal, Name, Rule};
use definition::Definition;
pub(super) use marked::marked;
use recursion::Recursion;

/// Inlining that is a matter of choice stops at this many rules for one, or literals in a body.
const WORTHWHILE: usize = 32;

struct Inliner<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    definitions: HashMap<Rc<str>, Definition>,
    recursion: Recursion,
    declarations: &'a mut Vec<Declaration>,
}

pub(super) fn lower(
    mut rules: Vec<Rule>,
    marked: &[Name],
    items: &mut Items,
    lowering: &mut Lowering,
) -> Rules {
    let (mut kept, mut templates) = (Vec::new(), Vec::new());
    if marked.is_empty() {
        return Rules { kept: rules, templates };
    }
    let recursion = Recursion::of(&mut rules, items);
    let index: HashMap<_, _> = marked.iter().map(|name| &name.text).zip(0..).collect();
    let (mut own, mut users) = (vec![Vec::new(); marked.len()], Vec::new());
    let mut edges = vec![Vec::new(); marked.len()];
    for mut rule in rules {
        let Some(&head) = index.get(&rule.head.relation.text) else {
            users.push(rule);
            continue;
        };
        (rule.body).atoms(&mut |atom| edges[head].extend(index.get(&atom.relation.text).copied()));
        own[head].push(rule);
    }
    let declarations = &mut items.relations;
    let mut inliner = Inliner { lowering, definitions: HashMap::new(), recursion, declarations };
    for component in components(&edges) {
        let first = component[0];
        let written = component.iter().flat_map(|&member| std::mem::take(&mut own[member]));
        if component.len() > 1 || edges[first].contains(&first) {
            let cycle: Vec<_> = component.iter().map(|&member| &*marked[member].text).collect();
            let message = format!("cannot inline a recursion: `{}`", cycle.join("`, `"));
            let error = Diagnostic::new(marked[first].place, message);
            (inliner.lowering.report).error(error.help("remove `inline` from one of them"));
            templates.extend(written);
            continue;
        }
        // After an error the relation is left as a plain one without rules.
        let Some(expanded) = written.map(|rule| inliner.expand(rule)).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let expanded = expanded.concat();
        let definition = Definition::new(expanded.clone());
        if definition.is_safe { &mut kept } else { &mut templates }.extend(expanded);
        inliner.definitions.insert(marked[first].text.clone(), definition);
    }
    kept.extend(users.into_iter().flat_map(|rule| inliner.expand(rule).unwrap_or_default()));
    let kept = kept.into_iter().flat_map(|rule| inliner.expand_nested(rule).unwrap_or_default());
    Rules { kept: kept.collect(), templates }
}

impl Inliner<'_, '_> {
    /// The rules of the relation of `atom`, if it is inline and the atom has its arity.
    fn definition(&self, atom: &Atom) -> Option<&Definition> {
        let fits = |rule: &Rule| rule.head.arguments.len() == atom.arguments.len();
        self.definitions.get(&atom.relation.text).filter(|found| found.rules.iter().all(fits))
    }

    /// One rule for each choice among the rules of its positive inline atoms.
    fn expand(&mut self, mut rule: Rule) -> Option<Vec<Rule>> {
        // A counter would number every match of an inlined body, and not every row of its relation.
        if rule.applies(Operator::AutoIncrement) {
            return Some(vec![rule]);
        }
        let shows_rounds = self.recursion.shows_rounds(&rule.head.relation.text);
        let place = rule.head.relation.place;
        let mut bodies = vec![Vec::new()];
        for literal in std::mem::take(&mut rule.body) {
            let mut choices = None;
            if let Literal::Atom(atom) = &literal
                && let Some(definition) = self.definition(atom)
            {
                // Soufflé's `.plan` counts the atoms that its own inlining leaves.
                rule.plans.clear();
                let is_small = (1..=WORTHWHILE).contains(&(bodies.len() * definition.rules.len()))
                    && definition.rules.iter().all(|rule| rule.body.len() <= WORTHWHILE);
                let takes_rounds = shows_rounds || self.recursion.shows_rounds(&atom.relation.text);
                if !definition.is_safe || is_small && !takes_rounds {
                    rule.has_inlined = true;
                    choices = Some(self.positive(atom.clone())?);
                }
            }
            let choices = choices.unwrap_or_else(|| vec![vec![literal]]);
            bodies = disjunction::product(bodies, choices, place, self.lowering)?;
        }
        let rules = bodies.into_iter().map(|body| Rule { body, ..rule.clone() });
        rules.map(|rule| self.lowering.is_short(&rule).then_some(rule)).collect()
    }

    /// For each rule of the relation of `atom`, what holds if that rule derives it.
    fn positive(&mut self, mut atom: Atom) -> Option<Vec<Vec<Literal>>> {
        let arguments = atom.arguments.iter_mut();
        let mut before: Vec<_> = arguments.filter_map(|term| self.lowering.name(term)).collect();
        let instances = self.instances(&atom)?;
        let place = atom.relation.place;
        before.push(Literal::Typed(atom));
        disjunction::product(vec![before], instances, place, self.lowering)
    }

    fn instances(&mut self, atom: &Atom) -> Option<Vec<Vec<Literal>>> {
        self.definitions.get_mut(&atom.relation.text)?.instances(atom, self.lowering)
    }
}
