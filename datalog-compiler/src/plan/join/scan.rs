//! Looping over an atom's groups.

use super::pending::{Open, Pending, PendingAtom};
use super::planner::Planner;
use crate::plan::catalog::{Index, IndexId};
use crate::plan::step::{Step, Test, Word};

impl Planner<'_> {
    /// Starts with the groups that the engine hands in, and returns the index whose shape they have.
    pub(super) fn scan(&mut self, pending: &mut Pending<'_>) -> IndexId {
        let at = pending.atoms.iter().position(|atom| atom.is_scanned).expect("an atom is scanned");
        let atom = &pending.atoms[at];
        let mut index = self.catalog.primary(atom.relation);
        let mut needed: Vec<_> = index
            .columns
            .iter()
            .copied()
            .filter(|&column| atom.arguments[column].is_some())
            .collect();
        if needed.is_empty() {
            // Any one column, without a key, is a single group.
            needed.push(index.columns[index.key]);
        }
        // Rows that differ only in a wildcard would each repeat all the loops that follow.
        let repeats =
            index.columns[..index.key].iter().any(|&column| atom.arguments[column].is_none());
        let is_outside =
            |other: &PendingAtom| self.unbound(other).any(|variable| !atom.mentions(variable));
        let is_carried = self.context.recursion.moving_column[atom.relation].is_some()
            && atom.relation == self.rule.head.relation;
        if repeats
            && matches!(needed.len(), 1 | 2)
            && (pending.atoms.iter().any(is_outside) || pending.has_aggregate())
            && !atom.may_be_stale
            && !is_carried
        {
            index = Index { key: needed.len() - 1, columns: needed };
        }
        let id = self.catalog.index(atom.relation, index.clone());
        self.scan_groups(pending, at, None, &index, id);
        id
    }

    /// Loops over the groups of an index, and leaves the atom open on its set column.
    pub(super) fn scan_groups(
        &mut self,
        pending: &mut Pending<'_>,
        at: usize,
        table: Option<usize>,
        index: &Index,
        id: IndexId,
    ) {
        let (atom, mut tests) = (pending.atoms[at].clone(), Vec::new());
        let mut key = Vec::new();
        for &column in &index.columns[..index.key] {
            key.push(match atom.arguments[column] {
                Some(Word::Local(variable)) if !self.is_bound(variable) => variable,
                known => {
                    let read = self.fresh();
                    tests.extend(
                        known.map(|word| Step::Require(Test::Same(Word::Local(read), word), true)),
                    );
                    read
                }
            });
        }
        let set = self.fresh();
        self.bind(&key);
        self.looped.extend(&key);
        pending.steps.push(Step::Scan { table, key: key.clone(), set });
        pending.steps.append(&mut tests);
        let Some(last) = atom.arguments[index.columns[index.key]] else {
            return self.complete(pending, at, id);
        };
        let recent = atom.is_old.then(|| {
            let (set, key) = (self.fresh(), key.into_iter().map(Word::Local).collect());
            pending.steps.push(Step::Lookup { set, table: self.table(id, true), key });
            set
        });
        pending.atoms[at].is_walked = true;
        pending.atoms[at].open = Some((last, Open { set, recent, index: id }));
    }
}
