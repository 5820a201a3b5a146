//! Replaces the atoms of `inline` relations with the bodies of their rules.
//!
//! A relation whose rules are safe can also be computed like any other. It is, wherever inlining
//! would multiply the rules: under negation, in an aggregate, and when it has many rules.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::{Lowering, Rules, disjunction, flow};
use crate::diagnostic::{Diagnostic, Place};
use crate::program::{Comparison, Constant, Operator, components};
use crate::syntax::ast::{Atom, DirectiveKind, Items, Literal, Name, Rule, Term, TermKind};
use crate::syntax::{Role, Visit};

/// Inlining that is a matter of choice stops at this many rules for one, or literals in a body.
const WORTHWHILE: usize = 32;

/// The rules of an `inline` relation, with their own inline atoms replaced.
struct Definition {
    rules: Vec<Rule>,
    is_safe: bool,
    /// A variable that some rule has only in its body.
    own_variable: Option<Name>,
}

struct Inliner<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    definitions: HashMap<Rc<str>, Definition>,
}

pub(super) fn lower(rules: Vec<Rule>, items: &Items, lowering: &mut Lowering) -> Rules {
    let names = inline_relations(items, &rules, lowering);
    let (mut kept, mut templates) = (Vec::new(), Vec::new());
    if names.is_empty() {
        let kept = rules;
        return Rules { kept, templates };
    }
    let index: HashMap<_, _> = (names.iter().map(|it| it.text.clone()).zip(0..)).collect();
    let (mut own, mut users) = (vec![Vec::new(); names.len()], Vec::new());
    let mut edges = vec![Vec::new(); names.len()];
    for mut rule in rules {
        let Some(&head) = index.get(&rule.head.relation.text) else {
            users.push(rule);
            continue;
        };
        (rule.body).atoms(&mut |atom| edges[head].extend(index.get(&atom.relation.text).copied()));
        own[head].push(rule);
    }
    let definitions = HashMap::new();
    let mut inliner = Inliner { lowering, definitions };
    for component in components(&edges) {
        let first = component[0];
        if component.len() > 1 || edges[first].contains(&first) {
            let cycle: Vec<_> = component.iter().map(|&it| &*names[it].text).collect();
            let message = format!("cannot inline a recursion: `{}`", cycle.join("`, `"));
            let error = Diagnostic::new(names[first].place, message);
            (inliner.lowering.report).error(error.help("remove `inline` from one of them"));
            templates.extend(component.iter().flat_map(|&it| std::mem::take(&mut own[it])));
            continue;
        }
        let Some(definition) = inliner.define(std::mem::take(&mut own[first])) else {
            continue;
        };
        let home = if definition.is_safe { &mut kept } else { &mut templates };
        home.extend(definition.rules.iter().cloned());
        inliner.definitions.insert(names[first].text.clone(), definition);
    }
    kept.extend(users.into_iter().flat_map(|it| inliner.rule(it).unwrap_or_default()));
    Rules { kept, templates }
}

/// The relations that are marked `inline` and are nothing more than their rules.
fn inline_relations<'a>(
    items: &'a Items,
    rules: &[Rule],
    lowering: &mut Lowering,
) -> Vec<&'a Name> {
    let mut excluded: HashSet<&str> = items.pragma("inline-exclude").collect();
    excluded.extend(rules.iter().filter(|it| it.retracts).map(|it| &*it.head.relation.text));
    let directives = items.directives.iter().map(|it| (&*it.relation.text, it.kind));
    let directives: HashMap<_, _> = directives.collect();
    let mut names = Vec::new();
    for relation in &items.relations {
        let name = &*relation.name.text;
        let is_plain = relation.choices.is_empty() && relation.merge.is_none();
        let forbids = ["no_inline", "eqrel"].map(|word| relation.qualifier(word).is_some());
        let Some(word) = relation.qualifier("inline") else {
            continue;
        };
        if !is_plain || forbids.contains(&true) || !excluded.insert(name) {
            continue;
        }
        match directives.get(name) {
            None => names.push(&relation.name),
            Some(DirectiveKind::LimitSize) => {}
            Some(_) => {
                let message =
                    format!("`{name}` is an input or an output, so it cannot be `inline`");
                (lowering.report)
                    .error(Diagnostic::new(word.place, message).help("remove `inline`"));
            }
        }
    }
    names
}

impl Inliner<'_, '_> {
    /// `None` after an error, which leaves the relation as a plain one without rules.
    fn define(&mut self, mut rules: Vec<Rule>) -> Option<Definition> {
        let mut own_variable = None;
        for rule in &mut rules {
            let in_head = rule.head.names(true);
            rule.body.variables(false, &mut |name, place, role| {
                if role == Role::Variable && !in_head.contains(name) {
                    own_variable.get_or_insert_with(|| Name::new(name.clone(), place));
                }
            });
        }
        let (mut expanded, mut is_safe) = (Vec::new(), true);
        for rule in rules {
            expanded.extend(self.rule(rule)?);
        }
        for mut rule in expanded.iter().cloned() {
            self.lowering.normalize(&mut rule).then_some(())?;
            is_safe &= flow::is_safe(&mut rule.body, &mut rule.head.arguments, flow::Names::new());
        }
        Some(Definition { rules: expanded, is_safe, own_variable })
    }

    fn rule(&mut self, mut rule: Rule) -> Option<Vec<Rule>> {
        let mut complete = Some(());
        // The bodies that are put in have had their own aggregates expanded already.
        rule.terms(&mut |term| {
            if let TermKind::Aggregate(aggregate) = &mut term.kind {
                match self.body(std::mem::take(&mut aggregate.body), true, term.place) {
                    Some(bodies) => aggregate.body = bodies.into_iter().flatten().collect(),
                    None => complete = None,
                }
            }
        });
        complete?;
        let place = rule.head.relation.place;
        let bodies = self.body(std::mem::take(&mut rule.body), false, place)?;
        let rules = bodies.into_iter().map(|body| Rule { body, ..rule.clone() });
        Some(rules.collect())
    }

    /// The alternatives of a body; exactly one for an aggregate's.
    fn body(
        &mut self,
        body: Vec<Literal>,
        folded: bool,
        place: Place,
    ) -> Option<Vec<Vec<Literal>>> {
        let mut bodies = vec![Vec::new()];
        for literal in body {
            let more = self.literal(literal, folded, bodies.len())?;
            bodies = disjunction::product(bodies, more, place, self.lowering)?;
        }
        Some(bodies)
    }

    fn literal(
        &mut self,
        literal: Literal,
        folded: bool,
        so_far: usize,
    ) -> Option<Vec<Vec<Literal>>> {
        let (Literal::Atom(atom) | Literal::Negated(atom)) = &literal else {
            return Some(vec![vec![literal]]);
        };
        let Some(definition) = self.definitions.get(&atom.relation.text) else {
            return Some(vec![vec![literal]]);
        };
        let (negated, place) = (matches!(literal, Literal::Negated(_)), atom.relation.place);
        if let Some(variable) = definition.own_variable.as_ref().filter(|_| negated) {
            let message = format!("cannot inline `{}` under `!`", atom.relation.text);
            let note = format!("`{}` is only in the body of its rule", variable.text);
            let error = Diagnostic::new(place, message).note(note, variable.place);
            self.lowering.report.error(error.help("remove `inline`"));
        }
        let rules = &definition.rules;
        let is_small = (1..=WORTHWHILE).contains(&(so_far * rules.len()))
            && rules.iter().all(|it| it.body.len() <= WORTHWHILE);
        let fits = rules.iter().all(|it| it.head.arguments.len() == atom.arguments.len());
        if !fits || definition.is_safe && (negated || folded || !is_small) {
            return Some(vec![vec![literal]]);
        }
        let as_test = negated || folded && rules.len() > 1;
        let (mut before, mut atom) = (Vec::new(), atom.clone());
        for argument in atom.arguments.iter_mut().filter(|it| !(negated && it.is_wildcard())) {
            before.extend(self.lowering.name(argument));
        }
        let instances = self.instances(&atom)?;
        before.push(Literal::Typed(atom));
        if !as_test {
            return disjunction::product(vec![before], instances, place, self.lowering);
        } else if negated {
            before.extend(instances.into_iter().map(|body| Literal::none(body, place)));
        } else {
            let counts = instances.into_iter().map(|body| Term::count(body, false, place));
            let most = Term::new(TermKind::Apply(Operator::Max, "max"), counts.collect(), place);
            let zero = Term::constant(Constant::Integer(0), place);
            before.push(Literal::Compare(most, Comparison::Greater, zero));
        }
        Some(vec![before])
    }

    /// The body of each rule, for an atom whose arguments are variables or `_`.
    fn instances(&mut self, atom: &Atom) -> Option<Vec<Vec<Literal>>> {
        let mut instances = Vec::new();
        for rule in &mut self.definitions.get_mut(&atom.relation.text)?.rules {
            let mut body = self.lowering.copy(&mut rule.body, atom.relation.place)?;
            let mut renamed = HashMap::new();
            for (parameter, argument) in rule.head.arguments.iter().zip(&atom.arguments) {
                if let (Some(parameter), Some(argument)) = (parameter.name(), argument.name()) {
                    renamed.entry(parameter.clone()).or_insert(argument.clone());
                }
            }
            let (mut head, suffix) = (rule.head.arguments.clone(), self.lowering.suffix());
            let mut rename = |name: &mut Rc<str>, _, _| {
                *name = (renamed.get(name).cloned())
                    .unwrap_or_else(|| format!("{name}{suffix}").into());
            };
            body.variables(true, &mut rename);
            head.variables(true, &mut rename);
            let pairs = atom.arguments.iter().cloned().zip(head);
            let open = pairs.filter(|(argument, value)| {
                !argument.is_wildcard() && argument.name() != value.name()
            });
            body.extend(
                open.map(|(argument, value)| Literal::Compare(argument, Comparison::Equal, value)),
            );
            instances.push(body);
        }
        Some(instances)
    }
}
