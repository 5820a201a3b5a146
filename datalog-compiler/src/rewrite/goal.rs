//! Relations with adornments.

use std::borrow::Cow;

use super::passing::in_evaluation_order;
use super::rectify::unify;
use crate::program::{Argument, Atom, Column, RelationId, Rule, VariableId};

/// What a subgoal knows of one column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    /// A query's caller supplies it, and knows it without being told again.
    Parameter,
    Bound,
    Free,
    /// It is free, but equal to this earlier column.
    Repeats(usize),
}

/// A way of asking for a relation's rows.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Goal {
    pub(super) relation: RelationId,
    pub(super) columns: Vec<Binding>,
    /// How many negations and aggregates it is asked under. Goals at different depths are kept
    /// apart, since one that served both sides of a negation would depend on its own negation.
    pub(super) depth: usize,
}

impl Goal {
    /// The goal that asks for exactly what `atom` needs.
    pub(super) fn of(atom: &Atom, is_bound: &dyn Fn(VariableId) -> bool, depth: usize) -> Self {
        let binding = |(at, argument): (usize, &Argument)| match *argument {
            Argument::Wildcard => Binding::Free,
            Argument::Variable(variable) if !is_bound(variable) => {
                let earlier = atom.arguments[..at].iter().position(|other| other == argument);
                earlier.map_or(Binding::Free, Binding::Repeats)
            }
            _ => Binding::Bound,
        };
        let columns = atom.arguments.iter().enumerate().map(binding).collect();
        Self { relation: atom.relation, columns, depth }
    }

    /// Such as `path^bf`, `path^f1` for a second column that repeats the first, and `path^bf'`
    /// under a negation.
    pub(super) fn name(&self, relation: &str) -> String {
        let letter = |binding: &Binding| match binding {
            Binding::Parameter | Binding::Bound => "b".to_owned(),
            Binding::Free => "f".to_owned(),
            Binding::Repeats(column) => (column + 1).to_string(),
        };
        let adornment: String = self.columns.iter().map(letter).collect();
        format!("{relation}^{adornment}{}", "'".repeat(self.depth))
    }

    pub(super) fn is_free(&self) -> bool {
        self.columns.iter().all(|&column| column == Binding::Free)
    }

    /// Makes it keep every column.
    pub(super) fn forget_repeats(&mut self) {
        let repeats =
            self.columns.iter_mut().filter(|column| matches!(column, Binding::Repeats(_)));
        repeats.for_each(|column| *column = Binding::Free);
    }

    /// Whether it can answer wherever `other` could.
    pub(super) fn covers(&self, other: &Self) -> bool {
        let mut pairs = self.columns.iter().zip(&other.columns);
        pairs.all(|(ours, theirs)| ours == theirs || *ours == Binding::Free)
    }

    /// Of one item for each column, those of its input relation.
    pub(super) fn inputs<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.select(items, |column| matches!(column, Binding::Parameter | Binding::Bound))
    }

    /// Of one item for each column, those of its answer relation.
    pub(super) fn outputs<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.select(items, |column| matches!(column, Binding::Bound | Binding::Free))
    }

    fn select<T: Clone>(&self, items: &[T], keeps: fn(Binding) -> bool) -> Vec<T> {
        let kept = items.iter().zip(&self.columns).filter(|pair| keeps(*pair.1));
        kept.map(|pair| pair.0.clone()).collect()
    }

    /// One of its relation's rules, restricted to the rows that repeat as it does.
    pub(super) fn rectify<'r>(&self, mut rule: Cow<'r, Rule>, columns: &[Column]) -> Cow<'r, Rule> {
        for (at, binding) in self.columns.iter().enumerate() {
            if let Binding::Repeats(earlier) = *binding {
                let [left, right] = [earlier, at].map(|column| rule.head.arguments[column].clone());
                let rule = rule.to_mut();
                rule.body = in_evaluation_order(rule);
                unify(rule, left, right, columns[at].ty);
            }
        }
        rule
    }
}
