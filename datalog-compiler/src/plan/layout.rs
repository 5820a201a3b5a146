//! The shape of a program's recursion, and which column each recursive relation keeps as sets.

use super::positive_atoms;
use crate::program::{Atom, Literal, Policy, Program, RelationId, Rule};

/// What the planner knows about strata.
pub(super) struct Recursion {
    /// Those that have rules, in order.
    pub(super) strata: Vec<Vec<RelationId>>,
    /// The rest is by relation. The rules of which it is the head.
    pub(super) rules: Vec<Vec<usize>>,
    pub(super) component: Vec<usize>,
    /// Whether it is derived from itself.
    pub(super) is_cyclic: Vec<bool>,
    /// See [`Program::plain_relations`].
    pub(super) is_plain: Vec<bool>,
    /// Whether a row of it can be superseded.
    pub(super) is_replacing: Vec<bool>,
    /// If its recursion carries all columns but one through unchanged, that one.
    pub(super) carried: Vec<Option<usize>>,
}

impl Recursion {
    pub(super) fn of(program: &Program) -> Self {
        let count = program.relations.len();
        let replaces = |policy: &Policy| matches!(policy, Policy::Merge { .. } | Policy::Classes);
        let mut it = Self {
            strata: program.strata(),
            rules: vec![Vec::new(); count],
            component: vec![0; count],
            is_cyclic: vec![false; count],
            is_plain: program.plain_relations(),
            is_replacing: program.relations.iter().map(|it| replaces(&it.policy)).collect(),
            carried: vec![None; count],
        };
        for (number, stratum) in it.strata.iter().enumerate() {
            stratum.iter().for_each(|&relation| it.component[relation] = number);
        }
        for (number, rule) in program.rules.iter().enumerate() {
            let head = rule.head.relation;
            it.rules[head].push(number);
            it.is_replacing[head] |= rule.retracts;
            it.is_cyclic[head] |= positive_atoms(rule).any(|(_, atom)| it.is_recursive(rule, atom));
        }
        it.strata.retain(|stratum| !it.rules[stratum[0]].is_empty());
        for stratum in &it.strata {
            if let [relation] = stratum[..] {
                it.carried[relation] = it.moving_column(program, relation);
            }
        }
        it
    }

    /// Whether an atom of `rule` is of the stratum of its head.
    pub(super) fn is_recursive(&self, rule: &Rule, atom: &Atom) -> bool {
        self.component[atom.relation] == self.component[rule.head.relation]
    }

    fn moving_column(&self, program: &Program, relation: RelationId) -> Option<usize> {
        if !self.is_cyclic[relation] || !self.is_plain[relation] {
            return None;
        }
        let mut moving = None;
        for rule in self.rules[relation].iter().map(|&rule| &program.rules[rule]) {
            let own: Vec<_> =
                positive_atoms(rule).filter(|(_, it)| it.relation == relation).collect();
            if own.len() > 1 {
                return None;
            }
            for (_, atom) in own {
                let pairs = atom.arguments.iter().zip(&rule.head.arguments).enumerate();
                for (column, _) in pairs.filter(|(_, (read, written))| read != written) {
                    if *moving.get_or_insert(column) != column {
                        return None;
                    }
                }
            }
        }
        moving.or(Some(program.relations[relation].columns.len() - 1))
    }
}

/// The set column of each relation whose own rules decide it.
pub(super) fn set_columns(program: &Program, recursion: &Recursion) -> Vec<Option<usize>> {
    let decide = |relation: RelationId| match program.relations[relation].policy {
        Policy::Merge { column, .. } => Some(column),
        Policy::Classes => Some(1),
        _ if recursion.is_cyclic[relation] => recursion.carried[relation]
            .or_else(|| Some(copied_column(program, recursion, relation))),
        _ => None,
    };
    (0..program.relations.len()).map(decide).collect()
}

/// A column that recursive rules copy unchanged, so that they move its sets whole. The last is
/// preferred, since people tend to put there what there is most of.
fn copied_column(program: &Program, recursion: &Recursion, relation: RelationId) -> usize {
    let is_copied = |rule: &Rule, column: usize| {
        let Some(variable) = rule.head.arguments[column].variable() else {
            return false;
        };
        let carries = |atom: &Atom| match atom.relation == relation {
            true => atom.arguments[column] == rule.head.arguments[column],
            false => {
                recursion.is_recursive(rule, atom) && atom.variables().any(|it| it == variable)
            }
        };
        is_only_joined(rule, variable) && positive_atoms(rule).any(|(_, atom)| carries(atom))
    };
    let rules = || recursion.rules[relation].iter().map(|&rule| &program.rules[rule]);
    let votes = |column: usize| rules().filter(|rule| is_copied(rule, column)).count();
    let last = program.relations[relation].columns.len() - 1;
    match votes(last) {
        0 => (0..=last).max_by_key(|&column| votes(column)).unwrap_or(last),
        _ => last,
    }
}

/// Whether a variable stands once in the head and otherwise only in atoms, so that it needs no loop.
pub(super) fn is_only_joined(rule: &Rule, variable: usize) -> bool {
    let computes = |literal: &Literal| {
        !matches!(literal, Literal::Atom(_) | Literal::Negated(_))
            && literal.variables().contains(&variable)
    };
    rule.head.variables().filter(|&it| it == variable).count() == 1
        && !rule.body.iter().any(computes)
}
