//! Inlines a relation that cannot stand alone where its atom cannot just give way to each of its
//! bodies in turn: under `!`, in an aggregate, and beside `autoinc`.
//!
//! There each row must count once, however many matches of however many rules derive it. So the
//! atom becomes the first of these that fits:
//! - the body of its one rule, if matches are rows or nothing counts them;
//! - a test that some body has a match, if the other literals bind its arguments;
//! - an atom of a new relation, which holds the rows for the values that the other literals give.

use super::Inliner;
use crate::diagnostic::{Diagnostic, Place};
use crate::lower::flow::{self, Names};
use crate::program::{Comparison, Constant, Fold, Operator};
use crate::syntax::Visit;
use crate::syntax::ast::{Atom, Declaration, Literal, Name, Rule, Term, TermKind};

/// What a body lies in.
struct Scope<'a> {
    /// The rule, without its body.
    rule: &'a Rule,
    /// The variables that are bound outside.
    outer: Names,
    /// The other literals of the bodies around it.
    context: Vec<Literal>,
    /// Whether the number of its matches matters.
    is_counted: bool,
}

impl Inliner<'_, '_> {
    /// The rule with no atom left that must be inlined, and the rules of the relations that took.
    pub(super) fn expand_nested(&mut self, mut rule: Rule) -> Option<Vec<Rule>> {
        if !self.must_inline_within(&rule.body) {
            return Some(vec![rule]);
        }
        rule.has_inlined = true;
        rule.plans.clear();
        let (outer, mut body) = (flow::given(&mut rule), std::mem::take(&mut rule.body));
        let mut rules = Vec::new();
        let scope = Scope { rule: &rule, outer, context: Vec::new(), is_counted: true };
        self.scope(&mut body, &scope, &mut rules)?;
        let rule = Rule { body, ..rule };
        rules.push(self.lowering.is_short(&rule).then_some(rule)?);
        Some(rules)
    }

    fn must_inline(&self, atom: &Atom) -> bool {
        self.definition(atom).is_some_and(|definition| !definition.is_safe)
    }

    fn must_inline_within(&self, body: &[Literal]) -> bool {
        body.iter().any(|literal| match literal {
            Literal::Atom(atom) | Literal::Negated(atom) => self.must_inline(atom),
            _ => literal.as_aggregate().is_some_and(|inner| self.must_inline_within(&inner.body)),
        })
    }

    fn is_pending(&self, literal: &Literal) -> bool {
        matches!(literal, Literal::Atom(atom) if self.must_inline(atom))
    }

    fn scope(&mut self, body: &mut Vec<Literal>, scope: &Scope, new: &mut Vec<Rule>) -> Option<()> {
        while body.iter().any(|literal| self.is_pending(literal)) {
            let (position, literals) = self.replace_one(body, scope, new)?;
            body.splice(position..=position, literals);
        }
        for literal in std::mem::take(body) {
            match literal {
                Literal::Negated(atom) if self.must_inline(&atom) => {
                    body.extend(self.test(atom, true)?)
                }
                other => body.push(other),
            }
        }
        for position in 0..body.len() {
            if !self.must_inline_within(&body[position..=position]) {
                continue;
            }
            let context = [&scope.context, &body[..position], &body[position + 1..]].concat();
            if let Literal::Define(_, Term { kind: TermKind::Aggregate(aggregate), .. }) =
                &mut body[position]
            {
                let outer = aggregate.group.iter().cloned().collect();
                let is_counted =
                    !aggregate.negation && !matches!(aggregate.fold, Fold::Min | Fold::Max);
                let inner = Scope { rule: scope.rule, outer, context, is_counted };
                self.scope(&mut aggregate.body, &inner, new)?;
            }
        }
        Some(())
    }

    /// The position of the pending atom that is the cheapest to replace, and its replacement.
    fn replace_one(
        &mut self,
        body: &[Literal],
        scope: &Scope,
        new: &mut Vec<Rule>,
    ) -> Option<(usize, Vec<Literal>)> {
        let mut others: Vec<_> =
            body.iter().filter(|other| !self.is_pending(other)).cloned().collect();
        let bound = flow::bound_by(&mut others, scope.outer.clone());
        let is_bound =
            |term: &Term| term.name().map_or(!term.is_wildcard(), |name| bound.contains(name));
        let pending = body.iter().enumerate().filter_map(|(position, literal)| match literal {
            Literal::Atom(atom) if self.must_inline(atom) => Some((position, atom.clone())),
            _ => None,
        });
        let pending: Vec<_> = pending.collect();
        let has_plain_body = |atom: &Atom| {
            self.definition(atom).is_some_and(|definition| {
                definition.is_one_to_one || definition.rules.len() == 1 && !scope.is_counted
            })
        };
        if let Some((position, atom)) = pending.iter().find(|(_, atom)| has_plain_body(atom)) {
            return Some((*position, self.positive(atom.clone())?.concat()));
        }
        let is_test = |atom: &Atom| atom.arguments.iter().all(is_bound);
        if let Some((position, atom)) = pending.iter().find(|(_, atom)| is_test(atom)) {
            return Some((*position, self.test(atom.clone(), false)?));
        }
        let (position, atom) = pending.into_iter().next()?;
        let context = [&scope.context[..], &others].concat();
        Some((position, vec![Literal::Atom(self.store(atom, context, scope.rule, new)?)]))
    }

    /// Literals that hold if some rule derives `atom`, whose variables are bound; or if none does.
    fn test(&mut self, mut atom: Atom, is_negated: bool) -> Option<Vec<Literal>> {
        let place = atom.relation.place;
        let constants = atom.arguments.iter_mut().filter(|term| !term.is_wildcard());
        let mut literals: Vec<_> = constants.filter_map(|term| self.lowering.name(term)).collect();
        let mut group = atom.names(false);
        group.sort_unstable();
        group.dedup();
        let (mut counts, instances) = (Vec::new(), self.instances(&atom)?);
        literals.push(Literal::Typed(atom));
        for instance in instances {
            let count = self.lowering.fresh(place);
            let matches = Term::count(instance, group.clone(), is_negated, place);
            literals.push(Literal::Define(count.clone(), matches));
            match is_negated {
                true => literals.push(compare_with_zero(count, Comparison::Equal, place)),
                false => counts.push(count),
            }
        }
        if !is_negated {
            counts.push(Term::constant(Constant::Integer(0), place));
            let most = Term::new(TermKind::Apply(Operator::Max, "max"), counts, place);
            literals.push(compare_with_zero(most, Comparison::Greater, place));
        }
        Some(literals)
    }

    /// An atom of a new relation with the rows of `atom` that `context` asks for.
    fn store(
        &mut self,
        atom: Atom,
        context: Vec<Literal>,
        user: &Rule,
        new: &mut Vec<Rule>,
    ) -> Option<Atom> {
        let Name { text: name, place } = atom.relation.clone();
        let relation = Name::new(format!("{name}{}", self.lowering.suffix()), place);
        let declared = self.declarations.iter().find(|declared| declared.name.text == name)?;
        self.declarations.push(Declaration::new(relation.clone(), declared.columns.clone()));

        // The new relation must be complete before the rule runs.
        let (mut body, mut is_whole) = (Vec::new(), user.given == 0);
        for mut literal in context {
            let mut is_late =
                literal.applies(Operator::AutoIncrement) || literal.applies(Operator::Round);
            literal.atoms(&mut |read| {
                is_late |= self.recursion.joins(&read.relation.text, &user.head.relation.text);
            });
            is_whole &= !is_late;
            body.extend((!is_late).then_some(literal));
        }
        let mut body = self.lowering.copy(&mut flow::runnable(body), place)?;
        let mut read = atom.clone();
        for wildcard in read.arguments.iter_mut().filter(|term| term.is_wildcard()) {
            *wildcard = self.lowering.fresh(place);
        }
        let head = Atom { relation: relation.clone(), arguments: read.arguments.clone() };
        body.push(Literal::Atom(read));
        for mut rule in
            self.expand(Rule { head, body, given: 0, retracts: false, ..user.clone() })?
        {
            if !is_whole && !flow::stands_alone(&mut rule) {
                let message = format!(
                    "cannot inline `{name}` here: its rows must be listed before the rule runs, \
                     but depend on the rule's own recursion or on a query's arguments"
                );
                let help = format!("let the rules of `{name}` bind all their variables");
                self.lowering.report.error(Diagnostic::new(place, message).help(help));
                return None;
            }
            new.extend(self.expand_nested(rule)?);
        }
        Some(Atom { relation, ..atom })
    }
}

fn compare_with_zero(term: Term, comparison: Comparison, place: Place) -> Literal {
    Literal::Compare(term, comparison, Term::constant(Constant::Integer(0), place))
}
