//! Builds the checked form of each rule, resolving names and constraining types on the way.

use std::collections::HashMap;
use std::rc::Rc;

use super::infer::{Expected, Inference, Knowledge, Meeting};
use super::needs::Need;
use super::notes::{Notes, Read};
use super::relations::Schema;
use super::settle::{pending, slot_of};
use super::types::{Position, Types};
use super::union_find::Slot;
use crate::diagnostic::{Diagnostic, Diagnostics, Place, plural};
use crate::program::{
    self, Argument, Atom, Comparison, Constant, Literal, Pattern, Polarity, Policy, Rule, Term,
    Type, Variable, VariableId,
};
use crate::syntax::ast::{self, TermKind};

/// How a value meets a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    From,
    Into,
    /// It is only looked up, under negation.
    Past,
}

/// Until [`settle`](super::settle::settle), the types in the rules that it builds are pending.
pub struct Builder<'a> {
    pub(super) schema: &'a Schema,
    pub(super) types: &'a mut Types,
    pub(super) inference: &'a mut Inference,
    pub(super) report: &'a mut Diagnostics,
    pub(super) counter: Option<Place>,
    variables: Vec<Variable>,
    names: HashMap<Rc<str>, VariableId>,
    /// Those that must come before the literal being built.
    equations: Vec<Literal>,
    pub(super) reads: Vec<Read>,
}

impl<'a> Builder<'a> {
    pub fn new(
        schema: &'a Schema,
        types: &'a mut Types,
        inference: &'a mut Inference,
        report: &'a mut Diagnostics,
    ) -> Self {
        Self {
            schema,
            types,
            inference,
            report,
            counter: None,
            variables: Vec::new(),
            names: HashMap::new(),
            equations: Vec::new(),
            reads: Vec::new(),
        }
    }

    /// `None` if its head is wrong. A wrong literal is left out.
    pub fn rule(&mut self, rule: &ast::Rule) -> Option<(Rule, Notes)> {
        self.names.clear();
        let first_slot = self.inference.slots();
        let mut body = self.body(&rule.body);
        let head = self.atom(&rule.head, Flow::Into);
        body.append(&mut self.equations);
        if rule.has_inlined {
            let slots = first_slot..self.inference.slots();
            self.inference.subtypes.excuse(slots);
        }
        let variables = std::mem::take(&mut self.variables);
        let place = rule.head.relation.place;
        let notes = Notes {
            place,
            given: rule.given,
            is_fact: rule.is_fact,
            reads: std::mem::take(&mut self.reads),
            plans: rule.plans.clone(),
            counter: self.counter.take(),
        };
        let head = head?;
        if rule.retracts && self.schema.relations[head.relation].policy != Policy::Set {
            let message = "subsumption does not go with `merge`, `choice-domain` or `eqrel`";
            self.report.error(Diagnostic::new(place, message));
        }
        let rule = Rule {
            head,
            body,
            variables,
            retracts: rule.retracts,
            is_given: rule.is_fact,
            orders: Vec::new(),
            text: rule.text.to_string(),
            origin: self.report.sources.origin(place),
        };
        Some((rule, notes))
    }

    pub(super) fn variable(&mut self, name: &Rc<str>) -> (VariableId, Slot) {
        let variable = *self.names.entry(name.clone()).or_insert_with(|| {
            let written = ast::written(name);
            self.variables.push(Variable {
                name: (!written.is_empty()).then(|| written.to_owned()),
                ty: pending(self.inference.slot(Knowledge::Nothing)),
            });
            self.variables.len() - 1
        });
        (variable, slot_of(self.variables[variable].ty))
    }

    /// Gives `term`, whose slot is `slot`, the type of `other` too.
    pub(super) fn unify(&mut self, term: &ast::Term, slot: Slot, other: Slot) {
        let meeting = Meeting {
            place: term.place,
            variable: term.name().map_or("", |name| ast::written(name)),
            types: self.types,
            report: self.report,
        };
        self.inference.unify(slot, other, meeting);
    }

    /// Puts `term`, whose slot is `slot`, at a column, a field or a parameter.
    pub(super) fn put(&mut self, term: &ast::Term, slot: Slot, position: &Position, flow: Flow) {
        let expected = self.inference.slot_at(position, term.place);
        self.unify(term, slot, expected);
        if flow != Flow::Past && !matches!(term.kind, TermKind::Constant(..)) {
            (self.inference.subtypes).add(slot, position, flow == Flow::Into, term.place);
        }
    }

    pub(super) fn argument(&mut self, term: &ast::Term) -> (Argument, Option<Slot>) {
        match &term.kind {
            TermKind::Variable(name) => {
                let (variable, slot) = self.variable(name);
                (Argument::Variable(variable), Some(slot))
            }
            TermKind::Constant(value, ty) => {
                let slot = self.constant(value, *ty, term.place);
                (Argument::Constant(value.clone()), Some(slot))
            }
            _ => (Argument::Wildcard, None),
        }
    }

    /// A constant as a variable and an equation, whose term tells rustc where it was written.
    fn placed(&mut self, constant: &ast::Term) -> (Argument, Option<Slot>) {
        let value = self.term(constant);
        let (variable, ty) = (self.variables.len(), value.ty);
        self.variables.push(Variable { name: None, ty });
        let kind = program::TermKind::Variable(variable);
        let target = Term { kind, ..value };
        self.equations.push(Literal::Compare(target, Comparison::Equal, value));
        (Argument::Variable(variable), Some(slot_of(ty)))
    }

    /// Keeps the arguments of something that is wrong from causing further errors.
    pub(super) fn abandon(&mut self, arguments: &[ast::Term]) {
        for term in arguments {
            if let (_, Some(slot)) = self.argument(term) {
                self.inference.learn(slot, Knowledge::Broken);
            }
        }
    }

    fn atom(&mut self, atom: &ast::Atom, flow: Flow) -> Option<Atom> {
        let (name, given) = (&atom.relation, atom.arguments.len());
        let schema = self.schema;
        let found = schema.find(name, self.report).filter(|&relation| {
            let (declared, columns) = &schema.signatures[relation];
            if columns.len() != given {
                let message =
                    format!("`{}` has {}, not {given}", name.text, plural(columns.len(), "column"));
                let names: Vec<_> =
                    schema.relations[relation].columns.iter().map(|column| &*column.name).collect();
                let error = Diagnostic::new(name.place, message).note("it is declared", *declared);
                let help =
                    format!("write one argument for each: `{}({})`", name.text, names.join(", "));
                self.report.unknown(&name.text, || error.help(help));
            }
            columns.len() == given
        });
        let Some(relation) = found else {
            self.abandon(&atom.arguments);
            return None;
        };
        let columns = atom.arguments.iter().zip(&schema.signatures[relation].1);
        let arguments = columns.map(|(term, expected)| {
            let (argument, slot) = match (&term.kind, expected) {
                (TermKind::Constant(..), Expected::Declared(position)) if position.is_rust() => {
                    self.placed(term)
                }
                _ => self.argument(term),
            };
            match (slot, expected) {
                (Some(slot), Expected::Declared(position)) => self.put(term, slot, position, flow),
                (Some(slot), Expected::Inferred(column)) => self.unify(term, slot, *column),
                (None, _) => {}
            }
            argument
        });
        let arguments = arguments.collect();
        Some(Atom { relation, arguments })
    }

    fn read(&mut self, atom: &ast::Atom, polarity: Polarity) -> Option<Atom> {
        let flow = if polarity == Polarity::Positive { Flow::From } else { Flow::Past };
        let checked = self.atom(atom, flow)?;
        self.reads.push(Read {
            relation: checked.relation,
            polarity,
            is_extremum: false,
            place: atom.relation.place,
        });
        Some(checked)
    }

    pub(super) fn body(&mut self, body: &[ast::Literal]) -> Vec<Literal> {
        let mut checked = Vec::with_capacity(body.len());
        for literal in body {
            let literal = self.literal(literal);
            checked.extend(self.equations.drain(..).chain(literal));
        }
        checked
    }

    fn literal(&mut self, literal: &ast::Literal) -> Option<Literal> {
        Some(match literal {
            ast::Literal::Atom(atom) => Literal::Atom(self.read(atom, Polarity::Positive)?),
            ast::Literal::Negated(atom) => Literal::Negated(self.read(atom, Polarity::Negated)?),
            ast::Literal::Typed(atom) => return self.atom(atom, Flow::Past).and(None),
            ast::Literal::Compare(left, comparison, right) => {
                let (a, b) = (self.term(left), self.term(right));
                let (first, second) = (slot_of(a.ty), slot_of(b.ty));
                match right.name() {
                    Some(_) if left.name().is_none() => self.unify(right, second, first),
                    _ => self.unify(left, first, second),
                }
                self.inference.subtypes.same(first, second);
                match comparison {
                    Comparison::Equal if left.name().is_some() && left.name() == right.name() => {
                        return None;
                    }
                    Comparison::Equal | Comparison::NotEqual => {}
                    _ => self.inference.need(first, Need::Ordered("<"), left.place),
                }
                Literal::Compare(a, *comparison, b)
            }
            ast::Literal::Test(term) => match term.kind {
                TermKind::Constant(Constant::Bool(true), _) => return None,
                _ => Literal::Test(self.term_of(term, Type::Bool, "a condition")),
            },
            ast::Literal::Let(code, term) => Literal::Let(self.pattern(code), self.term(term)),
            ast::Literal::For(code, term) => Literal::For(self.pattern(code), self.term(term)),
            ast::Literal::Define(variable, term) => self.definition(variable, term)?,
            ast::Literal::Any(_) | ast::Literal::Not(_) => return None,
        })
    }

    fn pattern(&mut self, code: &ast::Code) -> Pattern {
        let binds = code.names.iter().map(|(identifier, name)| {
            let (variable, slot) = self.variable(&name.text);
            if matches!(self.inference.knowledge(slot), Knowledge::Nothing) {
                self.inference.learn(slot, Knowledge::Rust);
            }
            (identifier.clone(), variable)
        });
        Pattern { tokens: code.tokens.clone(), binds: binds.collect() }
    }
}
