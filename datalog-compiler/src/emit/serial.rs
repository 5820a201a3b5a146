//! Finding the rules that must run on one thread, so that `ord` and `autoinc` give the same values on
//! every run.
//!
//! `ord` shows a value's word, and a dictionary gives words in order of arrival. So a rule that only
//! reads `ord(x)` may run on all threads, and one that *makes* values of that type, say with `cat`,
//! is *serial*: it runs on one thread, over its rows in the order of their words. A rule that applies
//! `autoinc` is serial too.
//!
//! The words of the rows that a serial rule reads decide that order, so they must be repeatable in turn.

use std::collections::BTreeSet;

use super::types::representative;
use crate::plan::Plan;
use crate::program::{
    Combine, Fold, Literal, Operator, Policy, Program, Relation, Rule, Term, TermKind, Type,
};

/// Some types that have dictionaries, with one record type standing for all.
type Dictionaries = BTreeSet<Type>;

/// What must happen in a fixed order.
pub(super) struct Serial {
    /// For each rule.
    pub(super) rules: Vec<bool>,
    /// The types whose words must be the same on every run.
    repeatable: Dictionaries,
}

impl Serial {
    pub(super) fn of(plan: &Plan) -> Self {
        let program = &plan.program;
        let mut repeatable = dictionaries(program.rules.iter().flat_map(shown));
        let made: Vec<_> = program.rules.iter().map(|rule| made(program, rule)).collect();
        let mut rules = vec![false; made.len()];
        loop {
            let before = repeatable.len();
            for ((rule, made), is_serial) in program.rules.iter().zip(&made).zip(&mut rules) {
                if !*is_serial && (counts(rule) || !made.is_disjoint(&repeatable)) {
                    *is_serial = true;
                    repeatable.extend(read(plan, rule));
                }
            }
            // Lattice values are joined in the order of their keys.
            for relation in &program.relations {
                if lattice(relation).is_some_and(|ty| repeatable.contains(&representative(ty))) {
                    repeatable
                        .extend(dictionaries(relation.columns.iter().map(|column| column.ty)));
                }
            }
            if repeatable.len() == before {
                return Self { rules, repeatable };
            }
        }
    }

    /// Whether the order in which a relation takes its new rows may show: it decides the
    /// representatives of classes, and the words of joined lattice values.
    pub(super) fn admits_in_order(&self, relation: &Relation) -> bool {
        relation.policy == Policy::Classes && self.rules.contains(&true)
            || lattice(relation).is_some_and(|ty| self.repeatable.contains(&representative(ty)))
    }
}

/// Whether a rule applies `autoinc`.
pub(super) fn counts(rule: &Rule) -> bool {
    rule.body.iter().any(|literal| literal.applies(Operator::AutoIncrement))
}

fn dictionaries(types: impl IntoIterator<Item = Type>) -> Dictionaries {
    let has_dictionary = |&ty: &Type| !ty.is_inline() && ty != Type::Inferred;
    types.into_iter().filter(has_dictionary).map(representative).collect()
}

/// The type of the column that a relation merges with `join`, which can make new values.
fn lattice(relation: &Relation) -> Option<Type> {
    match relation.policy {
        Policy::Merge { column, combine: Combine::Join | Combine::Functor(_) } => {
            Some(relation.columns[column].ty)
        }
        _ => None,
    }
}

fn visit_terms(rule: &Rule, mut visit: impl FnMut(&Term)) {
    for literal in &rule.body {
        literal.walk(&mut |inner| inner.terms().into_iter().for_each(|term| term.walk(&mut visit)));
    }
}

/// The types of a rule's variables, and of the columns that it passes over with `_`.
fn read(plan: &Plan, rule: &Rule) -> Dictionaries {
    let mut types: Vec<_> = rule.variables.iter().map(|variable| variable.ty).collect();
    for literal in &rule.body {
        literal.visit_atoms(&mut |atom, _| {
            let declared = plan.storage[atom.relation].declared.as_ref();
            let columns = declared.unwrap_or(&plan.program.relations[atom.relation].columns);
            types.extend(columns.iter().map(|column| column.ty));
        });
    }
    dictionaries(types)
}

/// The types whose words a rule turns into numbers, or back.
fn shown(rule: &Rule) -> Vec<Type> {
    let mut types = Vec::new();
    visit_terms(rule, |term| match &term.kind {
        TermKind::Apply(Operator::Ordinal, arguments) => types.push(arguments[0].ty),
        TermKind::Apply(Operator::Reinterpret, arguments) => {
            let is_cast_as_word = |ty: &Type| matches!(ty, Type::Symbol | Type::Record(_));
            types.extend([arguments[0].ty, term.ty].into_iter().filter(is_cast_as_word));
        }
        _ => {}
    });
    types
}

/// The types of which a rule may make a value that has no word yet.
fn made(program: &Program, rule: &Rule) -> Dictionaries {
    let mut types = Vec::from_iter(lattice(&program.relations[rule.head.relation]));
    let mut runs_rust = false;
    visit_terms(rule, |term| match term.kind {
        TermKind::Variable(_) => {}
        // The program's symbols get their words before any run.
        TermKind::Constant(_) if term.ty == Type::Symbol => {}
        TermKind::Constant(_) | TermKind::Apply(..) => types.push(term.ty),
        _ => {
            types.push(term.ty);
            runs_rust = true;
        }
    });
    let type_of = |variable: usize| rule.variables[variable].ty;
    for literal in &rule.body {
        literal.walk(&mut |literal| match literal {
            Literal::Atom(_) | Literal::Negated(_) | Literal::Compare(..) | Literal::Test(_) => {}
            Literal::Record { value, .. } | Literal::Range(value, _) => types.push(type_of(*value)),
            Literal::Aggregate(aggregate) => {
                if !matches!(aggregate.fold, Fold::Min | Fold::Max) {
                    types.push(type_of(aggregate.result));
                }
                runs_rust |= matches!(aggregate.fold, Fold::Function(_));
            }
            _ => types.extend(literal.variables().into_iter().map(type_of)),
        });
    }
    // A record from Rust brings values for its fields.
    if runs_rust && types.iter().any(|ty| matches!(ty, Type::Record(_))) {
        let fields = program.constructors.iter().flat_map(|constructor| &constructor.fields);
        types.extend(fields.map(|field| field.ty));
    }
    dictionaries(types)
}
