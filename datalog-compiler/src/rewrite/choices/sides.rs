//! Dividing the body of a rule for a `choice-domain` into what gives its keys and what gives its values.

use std::collections::BTreeSet;

use crate::program::{
    Argument, Atom, Comparison, Literal, Policy, Program, Rule, Term, TermKind, Type, Variable,
    VariableId, evaluation_order,
};

/// A body in three parts.
pub(super) struct Sides {
    /// The rule, with only variables in its head.
    pub(super) rule: Rule,
    pub(super) keys: Side,
    pub(super) values: Side,
    /// The variables that both sides bind.
    pub(super) links: Vec<VariableId>,
    /// The literals that need both sides.
    pub(super) filters: Vec<Literal>,
    /// Variables of the keys below or above which the filters refuse the first column of the values.
    pub(super) lower_bounds: Vec<VariableId>,
    pub(super) upper_bounds: Vec<VariableId>,
    /// Whether neither side is recursive. At most one is.
    pub(super) is_static: bool,
}

/// Some literals that are safe on their own.
#[derive(Default)]
pub(super) struct Side {
    pub(super) body: Vec<Literal>,
    bound: BTreeSet<VariableId>,
    /// What the head, and then the filters, need of it besides the links.
    pub(super) columns: Vec<VariableId>,
}

impl Side {
    pub(super) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(as_atom)
    }

    fn can_take(&self, literal: &Literal) -> bool {
        literal.is_ready(&|variable| self.bound.contains(&variable))
    }

    /// Whether it has at most one row for each value of the links, so that it multiplies nothing.
    fn follows_from(&self, links: &[VariableId], program: &Program) -> bool {
        let [atom] = self.atoms().collect::<Vec<_>>()[..] else { return false };
        let is_known = |column: usize| match atom.arguments[column] {
            Argument::Variable(variable) => links.contains(&variable),
            ref other => *other != Argument::Wildcard,
        };
        match &program.relations[atom.relation].policy {
            Policy::Choice(domains) => {
                domains.iter().any(|domain| domain.iter().copied().all(is_known))
            }
            Policy::Merge { column, .. } => {
                (0..atom.arguments.len()).all(|other| other == *column || is_known(other))
            }
            _ => false,
        }
    }
}

fn as_atom(literal: &Literal) -> Option<&Atom> {
    match literal {
        Literal::Atom(atom) => Some(atom),
        _ => None,
    }
}

/// Whether it can give a variable many values.
fn is_generator(literal: &Literal) -> bool {
    matches!(literal, Literal::Atom(_) | Literal::Range(..) | Literal::For(..))
}

impl Sides {
    /// The sides of a rule, if pairing them lazily is sure to cost no more than joining them.
    pub(super) fn of(
        program: &Program,
        rule: &Rule,
        is_recursive: &dyn Fn(&Atom) -> bool,
    ) -> Option<Self> {
        let Policy::Choice(domains) = &program.relations[rule.head.relation].policy else {
            return None;
        };
        if !rule.is_orderly()
            || rule.body.iter().filter(|literal| is_generator(literal)).count() < 2
        {
            return None;
        }
        let rule = with_variable_head(program, rule);
        // Rows are taken in order, which wastes least work if the keys are their first columns.
        let mut domains: Vec<_> = domains.iter().collect();
        domains.sort_by_key(|domain| domain.iter().min());
        domains.into_iter().find_map(|domain| {
            let mut sides = Self::divide(&rule, domain)?;
            sides.find_bounds()?;
            sides.find_columns()?;
            let [keys, values] = [&sides.keys, &sides.values];
            let [keys_recur, values_recur] =
                [keys, values].map(|side| side.atoms().any(is_recursive));
            sides.is_static = !keys_recur && !values_recur;
            // A recursion cannot tell the other side in advance which links it will need.
            let is_unrestricted = |side: &Side| side.atoms().count() > 1 && !sides.links.is_empty();
            let is_unfit = keys_recur && values_recur
                || !sides.is_static && is_unrestricted(values)
                || values_recur && is_unrestricted(keys)
                || [keys, values].iter().any(|side| side.follows_from(&sides.links, program));
            (!is_unfit).then_some(sides)
        })
    }

    /// Gives the keys the generators that their domain is computed from, and the values all others.
    fn divide(rule: &Rule, domain: &[usize]) -> Option<Self> {
        let order = evaluation_order(&rule.body, vec![false; rule.variables.len()]);
        let body: Vec<_> = order.into_iter().map(|position| &rule.body[position]).collect();
        let head: Vec<_> = rule.head.variables().collect();
        let mut wanted: BTreeSet<_> = domain.iter().map(|&column| head[column]).collect();
        if domain.is_empty() {
            wanted.extend(head.first());
        }
        let in_domain = wanted.clone();
        let in_atoms: BTreeSet<_> =
            rule.body.iter().filter_map(as_atom).flat_map(Atom::variables).collect();
        let mut bound = BTreeSet::new();
        let mut computed: Vec<Vec<_>> = Vec::new();
        for literal in &body {
            let variables = literal.variables().into_iter();
            computed.push(
                variables
                    .filter(|variable| bound.insert(*variable) && !in_atoms.contains(variable))
                    .collect(),
            );
        }
        for (literal, computed) in body.iter().zip(&computed).rev() {
            if computed.iter().any(|variable| wanted.contains(variable)) {
                wanted.extend(literal.variables());
            }
        }

        let (mut keys, mut values) = (Side::default(), Side::default());
        let is_for_keys = |literal: &Literal| {
            literal.variables().iter().any(|variable| wanted.contains(variable))
        };
        let mut filters = Vec::new();
        for (position, &literal) in body.iter().enumerate() {
            // What can fail must wait for all literals before it.
            let takes = |side: &Side| {
                side.can_take(literal) && (!literal.can_fail() || side.body.len() == position)
            };
            let prefers_keys = !is_generator(literal) || is_for_keys(literal);
            let side = match (takes(&keys), takes(&values)) {
                (true, _) if prefers_keys => &mut keys,
                (_, true) => &mut values,
                _ => {
                    filters.push(literal.clone());
                    continue;
                }
            };
            side.bound.extend(literal.variables());
            side.body.push(literal.clone());
        }
        // A literal may have been waiting for an atom that comes later on its side.
        filters.retain(|literal| {
            let is_test = |side: &&mut Side| {
                literal.variables().iter().all(|variable| side.bound.contains(variable))
            };
            let side =
                [&mut keys, &mut values].into_iter().find(is_test).filter(|_| !literal.can_fail());
            side.map(|side| side.body.push(literal.clone())).is_none()
        });
        let links = keys.bound.intersection(&values.bound).copied().collect();
        in_domain.is_subset(&keys.bound).then(|| Self {
            rule: rule.clone(),
            keys,
            values,
            links,
            filters,
            lower_bounds: Vec::new(),
            upper_bounds: Vec::new(),
            is_static: true,
        })
    }

    /// Notes the inequalities that bound the first value. `None` if any other filter might refuse
    /// most pairs in a way that an index or an earlier test would have seen at once.
    fn find_bounds(&mut self) -> Option<()> {
        let first =
            self.rule.head.variables().find(|variable| !self.keys.bound.contains(variable))?;
        let (of_keys, of_values) = (self.keys.bound.clone(), self.values.bound.clone());
        let is_within = |variables: Vec<VariableId>, side: &BTreeSet<_>| {
            variables.iter().all(|variable| side.contains(variable))
        };
        let mut known: BTreeSet<_> = of_keys.union(&of_values).copied().collect();
        for literal in &self.filters {
            let defines = !is_within(literal.variables(), &known);
            known.extend(literal.variables());
            match literal {
                _ if is_generator(literal) => return None,
                _ if is_within(literal.variables(), &of_keys)
                    || is_within(literal.variables(), &of_values) =>
                {
                    return None;
                }
                Literal::Negated(_)
                | Literal::Test(_)
                | Literal::Compare(_, Comparison::NotEqual, _) => {}
                _ if defines => {}
                _ => {
                    let (comparison, limit) = literal.bound_on(first)?;
                    if limit.can_fail() || !is_within(limit.variables(), &of_keys) {
                        return None;
                    }
                    let bound = name(limit.clone(), &mut self.rule.variables, &mut self.keys.body);
                    self.keys.bound.insert(bound);
                    match comparison {
                        Comparison::Less | Comparison::LessOrEqual => self.upper_bounds.push(bound),
                        _ => self.lower_bounds.push(bound),
                    }
                }
            }
        }
        Some(())
    }

    /// `None` unless each side gives the head a variable of its own, and both can store what is needed.
    fn find_columns(&mut self) -> Option<()> {
        let head: Vec<_> = self.rule.head.variables().collect();
        let filtered = self.filters.iter().flat_map(Literal::variables);
        let bounds = self.lower_bounds.iter().chain(&self.upper_bounds).copied();
        for variable in head.iter().copied().chain(filtered).chain(bounds) {
            let side = [&mut self.keys, &mut self.values]
                .into_iter()
                .find(|side| side.bound.contains(&variable));
            match side {
                Some(side)
                    if !self.links.contains(&variable) && !side.columns.contains(&variable) =>
                {
                    side.columns.push(variable)
                }
                None if head.contains(&variable) => return None,
                _ => {}
            }
        }
        let multiplies = |side: &Side| {
            side.body.iter().any(is_generator)
                && side.columns.first().is_some_and(|first| head.contains(first))
        };
        let mut stored = self.links.iter().chain(&self.keys.columns).chain(&self.values.columns);
        let is_storable =
            stored.all(|&variable| self.rule.variables[variable].ty != Type::Inferred);
        (multiplies(&self.keys) && multiplies(&self.values) && is_storable).then_some(())
    }
}

/// The same rule, with an equation for each constant of its head.
fn with_variable_head(program: &Program, rule: &Rule) -> Rule {
    let mut rule = Rule { orders: Vec::new(), ..rule.clone() };
    let columns = &program.relations[rule.head.relation].columns;
    for (argument, column) in rule.head.arguments.iter_mut().zip(columns) {
        if let Argument::Constant(constant) = argument {
            let term = Term {
                kind: TermKind::Constant(constant.clone()),
                ty: column.ty,
                span: rule.origin.span,
            };
            *argument = Argument::Variable(name(term, &mut rule.variables, &mut rule.body));
        }
    }
    rule
}

/// A variable with the value of a term, whose equation goes to `body` if it needs one.
fn name(term: Term, variables: &mut Vec<Variable>, body: &mut Vec<Literal>) -> VariableId {
    term.variable().unwrap_or_else(|| {
        let fresh =
            Term { kind: TermKind::Variable(variables.len()), ty: term.ty, span: term.span };
        variables.push(Variable { name: None, ty: term.ty });
        body.push(Literal::Compare(fresh, Comparison::Equal, term));
        variables.len() - 1
    })
}
