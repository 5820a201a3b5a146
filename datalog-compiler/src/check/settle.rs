//! Writes the inferred types into the program, and finishes what depends on them.

use std::collections::HashSet;

use super::infer::Inference;
use super::notes::Notes;
use super::types::Types;
use super::union_find::Slot;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::program::{
    Argument, Atom, Column, Constant, Literal, Mode, Operator, Program, Relation, Term, TermKind,
    Type, Variable, VariableId,
};

/// A type that is still being inferred. Every type in a program under construction is one.
pub fn pending(slot: Slot) -> Type {
    Type::Rust(slot)
}

/// The inverse of [`pending`].
pub fn slot_of(ty: Type) -> Slot {
    match ty {
        Type::Rust(slot) => slot,
        _ => unreachable!("types are pending until they are settled"),
    }
}

struct Settler<'a> {
    inference: &'a Inference,
    types: &'a Types,
    relations: &'a [Relation],
    /// Whether a cast changes bits, so that an equation cannot bind through it.
    reinterprets: bool,
}

pub fn settle(
    program: &mut Program,
    notes: &[Notes],
    inference: &Inference,
    types: &Types,
    report: &mut Diagnostics,
) {
    for column in program.relations.iter_mut().flat_map(|relation| &mut relation.columns) {
        column.ty = inference.type_of(slot_of(column.ty), types);
    }
    if report.has_errors() {
        return;
    }
    for (rule, notes) in program.rules.iter_mut().zip(notes) {
        let mut settler =
            Settler { inference, types, relations: &program.relations, reinterprets: false };
        for variable in &mut rule.variables {
            variable.ty = inference.type_of(slot_of(variable.ty), types);
        }
        settler.atom(&mut rule.head);
        settler.body(&mut rule.body, &rule.variables);
        let given = rule.head.variables().take(notes.given);
        if settler.reinterprets && !can_run(&rule.body, given.collect()) {
            let error = Diagnostic::new(
                notes.place,
                "a cast between two built-in types cannot bind a variable",
            );
            report.error(error.help("bind the variable first, and cast it the other way"));
        }
    }
}

/// Whether some order of `body` has each literal's inputs bound before it.
fn can_run(body: &[Literal], outer: HashSet<VariableId>) -> bool {
    let modes: Vec<_> = body.iter().map(Literal::modes).collect();
    Mode::order(&modes, outer).len() == body.len()
        && body.iter().all(|literal| match literal {
            Literal::Aggregate(inner) => {
                can_run(&inner.body, inner.group.iter().copied().collect())
            }
            _ => true,
        })
}

/// An integer constant may stand for a float.
fn fit(constant: &mut Constant, ty: Type) {
    match (&*constant, ty) {
        (Constant::Integer(value), Type::F32) => {
            *constant = Constant::Float((*value as f32).into())
        }
        (Constant::Integer(value), Type::F64) => *constant = Constant::Float(*value as f64),
        (Constant::Float(value), Type::F32) => *constant = Constant::Float((*value as f32).into()),
        _ => {}
    }
}

fn fit_all(arguments: &mut [Argument], columns: &[Column]) {
    for (argument, column) in arguments.iter_mut().zip(columns) {
        if let Argument::Constant(constant) = argument {
            fit(constant, column.ty);
        }
    }
}

impl Settler<'_> {
    fn atom(&self, atom: &mut Atom) {
        fit_all(&mut atom.arguments, &self.relations[atom.relation].columns);
    }

    fn body(&mut self, body: &mut [Literal], variables: &[Variable]) {
        for literal in body {
            match literal {
                Literal::Atom(atom) | Literal::Negated(atom) => self.atom(atom),
                Literal::Compare(left, _, right) => {
                    [left, right].into_iter().for_each(|side| self.term(side))
                }
                Literal::Test(term) | Literal::Let(_, term) | Literal::For(_, term) => {
                    self.term(term)
                }
                Literal::Range(_, bounds) => bounds.iter_mut().for_each(|bound| self.term(bound)),
                Literal::Record { value, constructor, fields } => {
                    if let Type::Record(family) = variables[*value].ty {
                        *constructor = self.types.families[family].record.unwrap_or(*constructor);
                    }
                    fit_all(fields, &self.types.constructors[*constructor].fields);
                }
                Literal::Aggregate(aggregate) => {
                    aggregate.term.iter_mut().for_each(|folded| self.term(folded));
                    self.body(&mut aggregate.body, variables);
                }
            }
        }
    }

    fn term(&mut self, term: &mut Term) {
        term.ty = self.inference.type_of(slot_of(term.ty), self.types);
        match &mut term.kind {
            TermKind::Constant(constant) => fit(constant, term.ty),
            TermKind::Call(_, arguments) => {
                arguments.iter_mut().for_each(|argument| self.term(argument))
            }
            TermKind::Apply(operator, arguments) => {
                arguments.iter_mut().for_each(|argument| self.term(argument));
                let is_identity = arguments.len() == 1 && arguments[0].ty == term.ty;
                match operator {
                    Operator::Add if term.ty == Type::Symbol => *operator = Operator::Concatenate,
                    Operator::Convert | Operator::Reinterpret | Operator::Concatenate
                        if is_identity =>
                    {
                        term.kind = arguments.remove(0).kind;
                    }
                    Operator::Negate => match arguments[0].kind {
                        TermKind::Constant(Constant::Float(value)) => {
                            term.kind = TermKind::Constant(Constant::Float(-value));
                        }
                        TermKind::Constant(Constant::Integer(0)) => {
                            term.kind = arguments.remove(0).kind
                        }
                        _ => {}
                    },
                    Operator::Reinterpret => self.reinterprets = true,
                    _ => {}
                }
            }
            TermKind::Variable(_) | TermKind::Path(_) | TermKind::Rust(..) => {}
        }
    }
}
