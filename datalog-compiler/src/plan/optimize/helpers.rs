//! Adding helper relations to a program, and putting them in the place of literals.

use std::collections::HashMap;
use std::fmt::Write;

use crate::plan::prepare::{FILLER, erase_singletons, filler_column};
use crate::plan::recursion::Recursion;
use crate::plan::storage::{Purpose, Storage};
use crate::program::{
    Argument, Atom, Column, Literal, Program, Relation, RelationId, Rule, Type, VariableId,
};
use crate::rewrite::Entries;

/// A program that is being rewritten.
pub(super) struct Optimizer<'a> {
    pub(super) program: &'a mut Program,
    /// This and the next two know of every helper.
    pub(super) storage: Vec<Storage>,
    pub(super) recursion: Recursion,
    /// Whether a relation serves only a query or a proof, and so holds few rows for a short time.
    pub(super) is_transient: Vec<bool>,
    /// The relations of pairs for choices, which have rows only while the engine tests them.
    pairs: Vec<RelationId>,
    /// The helpers that other rules may share, by [`signature`].
    shared: HashMap<(Purpose, String), RelationId>,
}

impl<'a> Optimizer<'a> {
    pub(super) fn new(program: &'a mut Program, entries: &Entries) -> Self {
        let mut is_transient = vec![false; program.relations.len()];
        is_transient[entries.first_for_proofs..].fill(true);
        for route in entries.routes.iter().flatten() {
            is_transient[route.relations.clone()].fill(true);
        }
        let recursion = Recursion::of(program);
        let storage = |is_closure| Storage { is_closure, ..Storage::default() };
        Self {
            storage: recursion.closures(program).into_iter().map(storage).collect(),
            recursion,
            is_transient,
            program,
            pairs: entries.pairings.iter().map(|pairing| pairing.pairs).collect(),
            shared: HashMap::new(),
        }
    }

    pub(super) fn purpose(&self, atom: &Atom) -> Purpose {
        self.storage[atom.relation].purpose
    }

    /// Whether a rule may be given helpers. Naive and top-down evaluation would not update them.
    pub(super) fn may_rewrite(&self, rule: &Rule) -> bool {
        let is_top_down = |group: &Vec<RelationId>| group.contains(&rule.head.relation);
        let reads_pairs =
            rule.positive_atoms().any(|(_, atom)| self.pairs.contains(&atom.relation));
        rule.is_orderly()
            && !reads_pairs
            && !self.program.header.naive
            && !self.program.top_down.iter().any(is_top_down)
    }

    /// Whether a literal means the same in a helper as in `rule`, whenever it runs there.
    pub(super) fn is_movable(&self, rule: &Rule, literal: &Literal) -> bool {
        let has_word = |&variable: &VariableId| rule.variables[variable].ty != Type::Inferred;
        match literal {
            Literal::Atom(atom) => !self.recursion.may_be_stale(rule, atom),
            Literal::Negated(_) | Literal::Record { .. } => true,
            Literal::Compare(..) | Literal::Test(_) => {
                !literal.can_fail() && literal.variables().iter().all(has_word)
            }
            _ => false,
        }
    }

    /// Lets no later rule share a helper so far. Packing changes what the same atoms mean.
    pub(super) fn forget_shared(&mut self) {
        self.shared.clear();
    }

    /// Adds an empty helper that serves `rule`. It is in that rule's stratum if `is_recursive`.
    pub(super) fn relation(
        &mut self,
        purpose: Purpose,
        rule: &Rule,
        columns: Vec<Column>,
        is_recursive: bool,
    ) -> RelationId {
        let (head, helper) = (rule.head.relation, self.program.relations.len());
        let number = 1 + self.storage.iter().filter(|other| other.purpose == purpose).count();
        let name = format!("{purpose:?}#{number}").to_lowercase();
        self.program.relations.push(Relation::private(name, columns, &rule.origin));
        self.storage.push(Storage { purpose, ..Storage::default() });
        self.is_transient.push(self.is_transient[head]);
        let recursion = &mut self.recursion;
        recursion.component.push(if is_recursive { recursion.component[head] } else { helper });
        recursion.is_replacing.push(false);
        helper
    }

    /// An atom that holds for the values that `variables` of `rule` take in `body`.
    pub(super) fn helper(
        &mut self,
        purpose: Purpose,
        rule: &Rule,
        variables: &[VariableId],
        body: Vec<Literal>,
    ) -> Atom {
        let mut columns: Vec<_> = variables.iter().map(|&variable| rule.column(variable)).collect();
        let mut arguments: Vec<_> = variables.iter().copied().map(Argument::Variable).collect();
        if variables.is_empty() {
            (columns, arguments) = (vec![filler_column()], vec![FILLER]);
        }
        let head = Atom { relation: rule.head.relation, arguments };
        let mut definition = Rule { head, body, orders: Vec::new(), ..rule.clone() };
        definition.retracts = false;
        erase_singletons(&mut definition);

        let key = signature(&definition).map(|signature| (purpose, signature));
        if let Some(&relation) = key.as_ref().and_then(|key| self.shared.get(key)) {
            return Atom { relation, ..definition.head };
        }
        let is_recursive = self.recursion.atoms(&definition).next().is_some();
        definition.head.relation = self.relation(purpose, rule, columns, is_recursive);
        self.shared.extend(key.map(|key| (key, definition.head.relation)));
        self.program.rules.push(definition.clone());
        definition.head
    }
}

/// A text that two rules share if they differ only in their heads' relations and their variables'
/// names. Terms cannot be compared, so a rule that has any has no signature.
fn signature(rule: &Rule) -> Option<String> {
    let (mut text, mut seen) = (String::new(), Vec::new());
    let mut note = |kind: String, arguments: &[Argument]| {
        text += &kind;
        for argument in arguments {
            seen.extend(argument.variable());
            let first_use = seen.iter().position(|&other| Some(other) == argument.variable());
            _ = write!(text, " {:?}", first_use.ok_or(argument));
        }
    };
    note(String::new(), &rule.head.arguments);
    for literal in &rule.body {
        match literal {
            Literal::Atom(atom) => note(format!(",{}", atom.relation), &atom.arguments),
            Literal::Negated(atom) => note(format!(",!{}", atom.relation), &atom.arguments),
            Literal::Record { value, constructor, fields } => {
                let arguments = [&[Argument::Variable(*value)], &fields[..]].concat();
                note(format!(",${constructor}"), &arguments);
            }
            _ => return None,
        }
    }
    Some(text)
}

/// Copies of some literals of a body.
pub(super) fn select(body: &[Literal], positions: &[usize]) -> Vec<Literal> {
    positions.iter().map(|&position| body[position].clone()).collect()
}

/// Puts `atom` in the place of the first of the `replaced` literals, and drops the others. Whatever
/// had to wait for one of them then waits for the atom.
pub(super) fn replace(rule: &mut Rule, replaced: &[usize], atom: Atom) {
    let first = replaced[0];
    let moved = |position: usize| match replaced.contains(&position) {
        true => first,
        false => position - replaced[1..].iter().filter(|&&gone| gone < position).count(),
    };
    for order in &mut rule.orders {
        order.delta = moved(order.delta);
        order.atoms.iter_mut().for_each(|position| *position = moved(*position));
    }
    rule.body[first] = Literal::Atom(atom);
    replaced[1..].iter().rev().for_each(|&position| drop(rule.body.remove(position)));
}
