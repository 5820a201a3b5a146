//! Bringing a program to the narrower form that the rest of the planner assumes.
//!
//! - A literal stands after all that it must wait for, so a rewrite need only keep the order.
//! - Every relation has a column: one without any gets one that is always 0.
//! - No positive atom repeats a variable, and no atom has a constant that needs code to encode.
//! - A comparison that links two atoms has a variable on each side, so that an index can serve it.
//! - A variable that stands once is a wildcard, except where an aggregate or `autoinc` counts it,
//!   or its atom may meet a row that the recursion has replaced.

use std::mem::take;

use proc_macro2::Span;

use super::recursion::Recursion;
use crate::program::{
    Argument, Atom, Column, Comparison, Constant, Fold, Literal, Operator, Program, Relation, Rule,
    Term, TermKind, Type, Variable, VariableId, WrittenOrder, evaluation_order,
};

/// The value of a [`filler_column`].
pub(super) const FILLER: Argument = Argument::Constant(Constant::Integer(0));

/// The column of a relation that was declared without any.
pub(super) fn filler_column() -> Column {
    Column { name: String::new(), ty: Type::Unsigned }
}

/// Rewrites a program, keeping the numbers of its relations and rules.
pub(super) fn prepare(program: &mut Program) {
    for relation in program.relations.iter_mut().filter(|relation| relation.columns.is_empty()) {
        relation.columns.push(filler_column());
    }
    for rule in &mut program.rules {
        let positions = put_guards_first(&mut rule.body, vec![false; rule.variables.len()]);
        follow(&mut rule.orders, &positions);
        Rewriter::apply(rule, &program.relations);
        erase_singletons(rule);
    }
}

/// Puts each literal after those that bind its inputs, and each that can fail after the filters whose
/// variables are bound or can be computed by then. Returns where each went.
///
/// `g(a, b), c = a % b, b != 0` becomes `g(a, b), b != 0, c = a % b`.
fn put_guards_first(body: &mut Vec<Literal>, mut is_bound: Vec<bool>) -> Vec<usize> {
    let mut waiting = evaluation_order(body, is_bound.clone());
    let (mut written, mut positions) = (take(body), vec![0; waiting.len()]);
    while let Some(&first) = waiting.first() {
        let is_guard = |&at: &usize| match &written[at] {
            literal if literal.can_fail() => false,
            Literal::Atom(_) | Literal::For(..) | Literal::Range(..) => {
                written[at].variables().iter().all(|&variable| is_bound[variable])
            }
            literal => literal.is_ready(&|variable| is_bound[variable]),
        };
        let guard = written[first].can_fail().then(|| waiting.iter().position(is_guard)).flatten();
        let next = waiting.remove(guard.unwrap_or(0));
        if let Literal::Aggregate(aggregate) = &mut written[next] {
            put_guards_first(&mut aggregate.body, is_bound.clone());
        }
        written[next].variables().into_iter().for_each(|variable| is_bound[variable] = true);
        positions[next] = body.len();
        body.push(written[next].clone());
    }
    positions
}

/// Mends the orders of a `.plan` after its literals went to these positions.
fn follow(orders: &mut [WrittenOrder], positions: &[usize]) {
    for order in orders {
        let listed = order.atoms.iter_mut().chain([&mut order.delta]);
        listed.for_each(|position| *position = positions[*position]);
    }
}

/// Restores, in a prepared rule, that no positive atom repeats a variable.
pub(super) fn split_repeats(rule: &mut Rule) {
    Rewriter::apply(rule, &[]);
}

/// Only the first index drops a replaced row at once, and asking it takes the whole row.
pub(super) fn name_stale_columns(program: &mut Program, recursion: &Recursion) {
    for rule in &mut program.rules {
        let stale = recursion.atoms(rule).filter(|(_, atom)| recursion.may_be_stale(rule, atom));
        for position in stale.map(|(position, _)| position).collect::<Vec<_>>() {
            let (variables, span) = (&mut rule.variables, rule.origin.span);
            if let Literal::Atom(atom) = &mut rule.body[position] {
                Rewriter { relations: &program.relations, variables, span }.name_wildcards(atom);
            }
        }
    }
}

struct Rewriter<'a> {
    /// Empty if only variables are to be looked at.
    relations: &'a [Relation],
    variables: &'a mut Vec<Variable>,
    span: Span,
}

impl Rewriter<'_> {
    fn apply(rule: &mut Rule, relations: &[Relation]) {
        let mut rewriter =
            Rewriter { relations, variables: &mut rule.variables, span: rule.origin.span };
        let written = take(&mut rule.body);
        let positions = rewriter.body(written, false, &mut rule.body);
        rewriter.atom(&mut rule.head, false, &mut rule.body);
        follow(&mut rule.orders, &positions);
    }

    /// Adds the rewritten literals to `body`, and returns where each went.
    fn body(
        &mut self,
        literals: Vec<Literal>,
        counts_rows: bool,
        body: &mut Vec<Literal>,
    ) -> Vec<usize> {
        let atoms = literals.iter().filter(|literal| matches!(literal, Literal::Atom(_)));
        let atoms: Vec<_> = atoms.map(Literal::variables).collect();
        let rewrite = |mut literal: Literal| {
            if let Literal::Compare(left, Comparison::Equal, right) = &literal
                && let Some((left, right)) = balanced(left, right).or_else(|| balanced(right, left))
                && is_link(&left, Comparison::Equal, &right, &atoms)
            {
                literal = Literal::Compare(left, Comparison::Equal, right);
            }
            match &mut literal {
                Literal::Atom(atom) => {
                    if counts_rows {
                        self.name_wildcards(atom);
                    }
                    self.atom(atom, true, body);
                }
                Literal::Negated(atom) => self.atom(atom, false, body),
                Literal::Compare(left, comparison, right)
                    if is_link(left, *comparison, right, &atoms) =>
                {
                    // An equation needs a variable on one side only.
                    if *comparison != Comparison::Equal || right.variable().is_none() {
                        self.name(left, body);
                    }
                    if *comparison != Comparison::Equal {
                        self.name(right, body);
                    }
                }
                Literal::Aggregate(aggregate) => {
                    let counts = !matches!(aggregate.fold, Fold::Min | Fold::Max);
                    self.body(take(&mut aggregate.body), counts, &mut aggregate.body);
                }
                _ => {}
            }
            body.push(literal);
            body.len() - 1
        };
        literals.into_iter().map(rewrite).collect()
    }

    fn columns(&self, atom: &Atom) -> Vec<Type> {
        let columns =
            self.relations.get(atom.relation).into_iter().flat_map(|relation| &relation.columns);
        columns.map(|column| column.ty).collect()
    }

    fn name_wildcards(&mut self, atom: &mut Atom) {
        for (ty, argument) in self.columns(atom).into_iter().zip(&mut atom.arguments) {
            if *argument == Argument::Wildcard {
                *argument = Argument::Variable(self.fresh(ty));
            }
        }
    }

    /// Replaces awkward arguments by fresh variables, whose equations it adds to `body`.
    fn atom(&mut self, atom: &mut Atom, is_positive: bool, body: &mut Vec<Literal>) {
        if atom.arguments.is_empty() {
            atom.arguments.push(FILLER);
        }
        let types = self.columns(atom);
        for at in 0..atom.arguments.len() {
            let (before, argument) = (&atom.arguments[..at], &atom.arguments[at]);
            let (kind, ty) = match (argument, types.get(at)) {
                (&Argument::Variable(variable), _) if is_positive && before.contains(argument) => {
                    (TermKind::Variable(variable), self.variables[variable].ty)
                }
                (Argument::Constant(constant), Some(&ty)) if !constant.has_fixed_word(ty) => {
                    (TermKind::Constant(constant.clone()), ty)
                }
                _ => continue,
            };
            atom.arguments[at] =
                Argument::Variable(self.define(Term { kind, ty, span: self.span }, body));
        }
    }

    /// Replaces a computed term by a fresh variable.
    fn name(&mut self, term: &mut Term, body: &mut Vec<Literal>) {
        if term.variable().is_none() {
            term.kind = TermKind::Variable(self.define(term.clone(), body));
        }
    }

    fn define(&mut self, value: Term, body: &mut Vec<Literal>) -> VariableId {
        let fresh = self.fresh(value.ty);
        let name = Term { kind: TermKind::Variable(fresh), ty: value.ty, span: value.span };
        body.push(Literal::Compare(name, Comparison::Equal, value));
        fresh
    }

    fn fresh(&mut self, ty: Type) -> VariableId {
        self.variables.push(Variable { name: None, ty });
        self.variables.len() - 1
    }
}

/// The sides of an equation with a constant, once it has variables on both: `y - x = 4` becomes
/// `y = 4 + x`. The two agree only where arithmetic wraps.
fn balanced(side: &Term, constant: &Term) -> Option<(Term, Term)> {
    let TermKind::Apply(operator, operands) = &side.kind else { return None };
    let inverse = match operator {
        Operator::Add => Operator::Subtract,
        Operator::Subtract => Operator::Add,
        _ => return None,
    };
    let [kept, moved] = &operands[..] else { return None };
    let wraps =
        matches!(side.ty, Type::Number | Type::Unsigned | Type::Number64 | Type::Unsigned64);
    (wraps && !side.can_fail() && matches!(constant.kind, TermKind::Constant(_))).then(|| {
        let kind = TermKind::Apply(inverse, vec![constant.clone(), moved.clone()]);
        (kept.clone(), Term { kind, ty: side.ty, span: side.span })
    })
}

/// Whether a comparison could join atoms with these variables, and does not only filter one.
fn is_link(left: &Term, comparison: Comparison, right: &Term, atoms: &[Vec<VariableId>]) -> bool {
    let (own, other) = (left.variables(), right.variables());
    let has_all =
        |atom: &Vec<VariableId>| own.iter().chain(&other).all(|variable| atom.contains(variable));
    comparison != Comparison::NotEqual
        && left.ty != Type::Inferred
        && !own.is_empty()
        && !other.is_empty()
        && own.iter().all(|variable| !other.contains(variable))
        && !atoms.is_empty()
        && !atoms.iter().any(has_all)
}

/// Makes a wildcard of each variable that stands once and is not counted.
pub(super) fn erase_singletons(rule: &mut Rule) {
    if rule.body.iter().any(|literal| literal.applies(Operator::AutoIncrement)) {
        return;
    }
    let mut uses = vec![0; rule.variables.len()];
    rule.head.variables().for_each(|variable| uses[variable] += 1);
    for literal in &rule.body {
        literal.walk(&mut |literal| {
            let mut mentions = literal.variables();
            if let Literal::Aggregate(aggregate) = literal {
                mentions.extend(aggregate.term.iter().flat_map(Term::variables));
            }
            mentions.into_iter().for_each(|variable| uses[variable] += 1);
        });
    }
    erase(&mut rule.body, &uses);
}

fn erase(body: &mut [Literal], uses: &[usize]) {
    for literal in body {
        let arguments = match literal {
            Literal::Atom(atom) => &mut atom.arguments,
            Literal::Aggregate(aggregate) if matches!(aggregate.fold, Fold::Min | Fold::Max) => {
                erase(&mut aggregate.body, uses);
                continue;
            }
            _ => continue,
        };
        let is_single = |argument: &&mut Argument| {
            argument.variable().is_some_and(|variable| uses[variable] == 1)
        };
        arguments.iter_mut().filter(is_single).for_each(|argument| *argument = Argument::Wildcard);
    }
}
