//! Bringing a program to the narrower form that the rest of the planner assumes.
//!
//! - Every relation has a column: one without any gets one that is always 0.
//! - No positive atom repeats a variable, and no atom has a constant that needs code to encode.
//! - A variable that stands once is a wildcard, except where an aggregate or `autoinc` counts it,
//!   or its atom may meet a row that the recursion has replaced.

use super::catalog::is_poolable;
use super::layout::Recursion;
use crate::program::{
    Argument, Atom, Column, Comparison, Constant, Fold, Literal, Operator, Program, Relation, Rule,
    Term, TermKind, Type, Variable,
};

/// Rewrites a program, keeping the numbers of its relations and rules.
pub(super) fn prepare(mut program: Program) -> Program {
    for relation in program.relations.iter_mut().filter(|it| it.columns.is_empty()) {
        relation.columns.push(Column { name: String::new(), ty: Type::Unsigned });
    }
    for rule in &mut program.rules {
        let mut body = std::mem::take(&mut rule.body);
        let counts_rows = body.iter().any(|it| it.applies(Operator::AutoIncrement));
        let mut rewriter = Rewriter {
            relations: &program.relations,
            variables: &mut rule.variables,
            span: rule.origin.span,
        };
        body = rewriter.body(body, false);
        rewriter.atom(&mut rule.head, false, &mut body);
        rule.body = body;
        if !counts_rows {
            erase_singletons(rule);
        }
    }
    name_stale_columns(&mut program);
    program
}

/// Only the primary index drops a replaced row at once, and asking it takes the whole row.
fn name_stale_columns(program: &mut Program) {
    let recursion = Recursion::of(program);
    for rule in &mut program.rules {
        let mut rewriter = Rewriter {
            relations: &program.relations,
            variables: &mut rule.variables,
            span: rule.origin.span,
        };
        for literal in &mut rule.body {
            if let Literal::Atom(atom) = literal
                && recursion.is_replacing[atom.relation]
                && recursion.component[atom.relation] == recursion.component[rule.head.relation]
            {
                rewriter.name_wildcards(atom);
            }
        }
    }
}

struct Rewriter<'a> {
    relations: &'a [Relation],
    variables: &'a mut Vec<Variable>,
    span: proc_macro2::Span,
}

impl Rewriter<'_> {
    fn body(&mut self, literals: Vec<Literal>, counts_rows: bool) -> Vec<Literal> {
        let mut body = Vec::with_capacity(literals.len());
        for mut literal in literals {
            match &mut literal {
                Literal::Atom(atom) => {
                    if counts_rows {
                        self.name_wildcards(atom);
                    }
                    self.atom(atom, true, &mut body);
                }
                Literal::Negated(atom) => self.atom(atom, false, &mut body),
                Literal::Aggregate(it) => {
                    let counts = !matches!(it.fold, Fold::Min | Fold::Max);
                    it.body = self.body(std::mem::take(&mut it.body), counts);
                }
                _ => {}
            }
            body.push(literal);
        }
        body
    }

    fn name_wildcards(&mut self, atom: &mut Atom) {
        for (argument, column) in
            atom.arguments.iter_mut().zip(&self.relations[atom.relation].columns)
        {
            if *argument == Argument::Wildcard {
                *argument = Argument::Variable(self.fresh(column.ty));
            }
        }
    }

    /// Replaces awkward arguments by fresh variables, whose equations it adds to `body`.
    fn atom(&mut self, atom: &mut Atom, is_positive: bool, body: &mut Vec<Literal>) {
        if atom.arguments.is_empty() {
            atom.arguments.push(Argument::Constant(Constant::Integer(0)));
        }
        for (at, column) in self.relations[atom.relation].columns.iter().enumerate() {
            let (before, argument) = (&atom.arguments[..at], &atom.arguments[at]);
            let value = match argument {
                Argument::Variable(it) if is_positive && before.contains(argument) => {
                    TermKind::Variable(*it)
                }
                Argument::Constant(it) if !is_poolable(column.ty, it) => {
                    TermKind::Constant(it.clone())
                }
                _ => continue,
            };
            let fresh = self.fresh(column.ty);
            let term = |kind| Term { kind, ty: column.ty, span: self.span };
            body.push(Literal::Compare(
                term(TermKind::Variable(fresh)),
                Comparison::Equal,
                term(value),
            ));
            atom.arguments[at] = Argument::Variable(fresh);
        }
    }

    fn fresh(&mut self, ty: Type) -> usize {
        self.variables.push(Variable { name: None, ty });
        self.variables.len() - 1
    }
}

fn erase_singletons(rule: &mut Rule) {
    let mut uses = vec![0; rule.variables.len()];
    let mentions = rule.body.iter().flat_map(Literal::variables);
    mentions.chain(rule.head.variables()).for_each(|variable| uses[variable] += 1);
    for literal in &mut rule.body {
        if let Literal::Atom(atom) = literal {
            let is_single = |it: &&mut Argument| it.variable().is_some_and(|it| uses[it] == 1);
            atom.arguments.iter_mut().filter(is_single).for_each(|it| *it = Argument::Wildcard);
        }
    }
}
