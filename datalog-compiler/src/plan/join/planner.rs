//! The state of planning one variant.

use super::pending::{Pending, PendingAtom, PendingLiteral};
use crate::plan::catalog::{Catalog, IndexId};
use crate::plan::recursion::Recursion;
use crate::plan::step::{Local, Variant, Word};
use crate::plan::storage::Storage;
use crate::program::{
    Argument, Atom, Constant, Literal, Program, RelationId, Rule, evaluation_order,
};

/// What is known of a program when its joins are planned.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Context<'a> {
    pub(in crate::plan) program: &'a Program,
    pub(in crate::plan) recursion: &'a Recursion,
    pub(in crate::plan) storage: &'a [Storage],
    /// Whether the program has so many rules that each gets fewer variants.
    pub(in crate::plan) is_large: bool,
}

impl Context<'_> {
    /// Whether each round must join the new rows of this atom with the rest of `rule`.
    pub(in crate::plan) fn has_delta(&self, rule: &Rule, atom: &Atom) -> bool {
        self.recursion.is_recursive(rule, atom) && self.storage[atom.relation].purpose.has_delta()
    }
}

/// How to choose the next variable.
pub(in crate::plan) enum Strategy {
    /// The one with the fewest expected values. The head's set comes last, unless only a detour
    /// could put it off.
    Direct,
    /// The same, with the head's set last even after detours.
    SetLast,
    /// The same, with the head's set taken like any other variable.
    RowByRow,
    /// One of the first atom that has a key, in this order of their positions.
    Atoms(Vec<usize>),
}

pub(super) struct Planner<'a> {
    pub(super) context: Context<'a>,
    pub(super) catalog: &'a mut Catalog,
    pub(super) rule: &'a Rule,
    pub(super) strategy: &'a Strategy,
    /// For each local, when it was bound. Only rule variables ever are.
    bound_at: Vec<Option<usize>>,
    clock: usize,
    /// What the enclosing loops bind.
    pub(super) looped: Vec<Local>,
    pub(super) variant: Variant,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        context: Context<'a>,
        catalog: &'a mut Catalog,
        rule: &'a Rule,
        strategy: &'a Strategy,
    ) -> Self {
        Self {
            context,
            catalog,
            rule,
            strategy,
            bound_at: vec![None; rule.variables.len()],
            clock: 0,
            looped: Vec::new(),
            variant: Variant { has_distinct_keys: true, ..Variant::default() },
        }
    }

    /// All literals of a body, of which the atom at position `scanned` is given by the engine.
    pub(super) fn pending(&mut self, body: &'a [Literal], scanned: Option<usize>) -> Pending<'a> {
        let (context, rule) = (self.context, self.rule);
        let has_delta =
            |at: usize| matches!(&body[at], Literal::Atom(atom) if context.has_delta(rule, atom));
        let delta = scanned.filter(|&position| has_delta(position));
        let order = evaluation_order(body, self.bound_at.iter().map(Option::is_some).collect());
        let mut pending = Pending::default();
        for (rank, position) in order.into_iter().enumerate() {
            let literal = &body[position];
            let (Literal::Atom(atom) | Literal::Negated(atom)) = literal else {
                let (variables, can_fail) = (literal.variables(), literal.can_fail());
                pending.others.push(PendingLiteral { literal, rank, variables, can_fail });
                continue;
            };
            let may_be_stale = has_delta(position) && context.recursion.may_be_stale(rule, atom);
            pending.atoms.push(PendingAtom {
                relation: atom.relation,
                arguments: self.words(atom),
                position,
                rank,
                is_negated: matches!(literal, Literal::Negated(_)),
                is_scanned: scanned == Some(position),
                is_old: has_delta(position)
                    && !may_be_stale
                    && delta.is_some_and(|delta| delta < position),
                may_be_stale,
                is_walked: false,
                is_recheck: false,
                open: None,
            });
        }
        pending.atoms.sort_by_key(|atom| atom.position);
        pending
    }

    /// The word of each argument that is no wildcard.
    pub(super) fn words(&mut self, atom: &Atom) -> Vec<Option<Word>> {
        let word = |(column, argument): (usize, &Argument)| match argument {
            Argument::Variable(variable) => Some(Word::Local(*variable)),
            Argument::Wildcard => None,
            Argument::Constant(value) => Some(self.constant(value, atom.relation, column)),
        };
        atom.arguments.iter().enumerate().map(word).collect()
    }

    /// The word of a constant in a column of a relation.
    pub(super) fn constant(
        &mut self,
        value: &Constant,
        relation: RelationId,
        column: usize,
    ) -> Word {
        let ty = self.context.program.relations[relation].columns[column].ty;
        let constant = self.catalog.constant(ty, value, (relation, column));
        Word::Constant(position_of(constant, &mut self.variant.constants))
    }

    /// Plans something whose bindings and loops end with it.
    pub(super) fn nested<R>(&mut self, plan: impl FnOnce(&mut Self) -> R) -> R {
        let (bound, looped, loops) =
            (self.bound_at.clone(), self.looped.len(), self.variant.loops.len());
        let result = plan(self);
        self.bound_at[..bound.len()].copy_from_slice(&bound);
        self.looped.truncate(looped);
        self.variant.loops.truncate(loops);
        result
    }

    pub(super) fn is_bound(&self, variable: Local) -> bool {
        self.bound_at[variable].is_some()
    }

    pub(super) fn bind(&mut self, variables: &[Local]) {
        self.clock += 1;
        variables.iter().for_each(|&variable| self.bound_at[variable] = Some(self.clock));
    }

    /// When the latest of some variables was bound, if any is.
    pub(super) fn latest(&self, variables: impl IntoIterator<Item = Local>) -> Option<usize> {
        variables.into_iter().filter_map(|variable| self.bound_at[variable]).max()
    }

    /// When an atom last got a key; `None` if reading it would be a cross product.
    pub(super) fn anchor(&self, atom: &PendingAtom) -> Option<usize> {
        let latest = self.latest(atom.variables()).filter(|_| !self.is_premature(atom));
        latest.or(atom.is_walked.then_some(0))
    }

    /// Whether an atom should have no say yet; see [`Storage::asked_by`].
    pub(super) fn is_premature(&self, atom: &PendingAtom) -> bool {
        let asked = &atom.arguments[..self.context.storage[atom.relation].asked_by];
        !atom.is_scanned
            && asked
                .iter()
                .flatten()
                .filter_map(Word::local)
                .any(|variable| !self.is_bound(variable))
    }

    /// An atom's unbound variables, with repeats.
    pub(super) fn unbound(&self, atom: &PendingAtom) -> impl Iterator<Item = Local> {
        atom.variables().filter(|&variable| !self.is_bound(variable))
    }

    /// The columns of an atom that have a word by now.
    pub(super) fn known_columns(&self, atom: &PendingAtom) -> Vec<usize> {
        let is_known = |word: Word| word.local().is_none_or(|variable| self.is_bound(variable));
        (0..atom.arguments.len())
            .filter(|&column| atom.arguments[column].is_some_and(is_known))
            .collect()
    }

    pub(super) fn fresh(&mut self) -> Local {
        self.bound_at.push(None);
        self.bound_at.len() - 1
    }

    /// The position among the variant's tables of an index, or of its recent rows.
    pub(super) fn table(&mut self, index: IndexId, is_recent: bool) -> usize {
        position_of((index, is_recent), &mut self.variant.tables)
    }
}

fn position_of<T: PartialEq>(item: T, items: &mut Vec<T>) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
