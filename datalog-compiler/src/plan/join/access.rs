//! How a step reads an atom, and through which index.

use super::pending::{Open, Pending, PendingAtom};
use super::planner::Planner;
use crate::plan::catalog::{Index, IndexId};
use crate::plan::step::{Local, Step, Test, Word};

impl Planner<'_> {
    /// The index of an atom's columns `rest` under those of `key`, and the words of that key.
    pub(super) fn index(
        &mut self,
        atom: &PendingAtom,
        key: &[usize],
        rest: &[usize],
    ) -> (IndexId, Vec<Word>) {
        let index = Index { columns: [key, rest].concat(), key: key.len() };
        let words = key.iter().filter_map(|&column| atom.arguments[column]).collect();
        (self.catalog.index(atom.relation, index), words)
    }

    /// Looks up the set of column `last` under the columns `key`. If `is_final`, nothing more will
    /// be read of the atom, so this is where its recent rows are left out.
    fn look_up(
        &mut self,
        steps: &mut Vec<Step>,
        atom: &PendingAtom,
        key: &[usize],
        last: usize,
        is_final: bool,
    ) -> Open {
        let (index, key) = self.index(atom, key, &[last]);
        let mut step = |planner: &mut Self, is_recent: bool| {
            let set = planner.fresh();
            steps.push(Step::Lookup {
                set,
                table: planner.table(index, is_recent),
                key: key.clone(),
            });
            if !atom.is_negated && !is_recent {
                steps.push(Step::Require(Test::Occupied(set), true));
            }
            set
        };
        let set = step(self, false);
        let recent = (atom.is_old && is_final).then(|| step(self, true));
        Open { set, recent, index }
    }

    /// Looks up the values that an atom allows for `variable`, given what is bound.
    pub(super) fn look_up_variable(
        &mut self,
        steps: &mut Vec<Step>,
        atom: &PendingAtom,
        variable: Local,
    ) -> Open {
        let is_final = self.unbound(atom).count() == 1;
        self.look_up(steps, atom, &self.known_columns(atom), atom.column_of(variable), is_final)
    }

    /// Takes an atom off the pending ones, once it was read through `index`.
    pub(super) fn complete(&mut self, pending: &mut Pending<'_>, at: usize, index: IndexId) {
        let atom = pending.atoms.remove(at);
        if atom.may_be_stale && index.1 != 0 {
            pending.atoms.push(PendingAtom {
                is_recheck: true,
                is_scanned: false,
                open: None,
                ..atom
            });
        }
    }

    /// Tests one atom whose variables are all bound.
    pub(super) fn check_atom(&mut self, pending: &mut Pending<'_>) -> bool {
        let Some(at) = pending.atoms.iter().position(|atom| self.unbound(atom).next().is_none())
        else {
            return false;
        };
        let (atom, steps) = (&pending.atoms[at], &mut pending.steps);
        let wanted = !atom.is_negated;
        let (value, open) = match atom.open {
            Some((word, open)) => (Some(word), open),
            None => {
                let (mut known, primary) =
                    (self.known_columns(atom), self.catalog.primary(atom.relation));
                let set_column = primary.columns[primary.key];
                if known.is_empty() {
                    steps.push(Step::Require(
                        Test::TableOccupied(self.table(IndexId(atom.relation, 0), false)),
                        wanted,
                    ));
                    pending.atoms.remove(at);
                    return true;
                }
                let covers_key =
                    primary.columns[..primary.key].iter().all(|column| known.contains(column));
                let last = if covers_key || known.contains(&set_column) {
                    set_column
                } else {
                    known[known.len() - 1]
                };
                known.retain(|&column| column != last);
                let value = atom.arguments[last];
                (value, self.look_up(steps, atom, &known, last, value.is_some()))
            }
        };
        match value {
            Some(word) => {
                steps.push(Step::Require(Test::Member(word, open.set), wanted));
                steps.extend(
                    open.recent.map(|recent| Step::Require(Test::Member(word, recent), false)),
                );
            }
            None if atom.is_negated => steps.push(Step::Require(Test::Occupied(open.set), false)),
            None => {}
        }
        self.complete(pending, at, open.index);
        true
    }

    /// Looks up one atom that has a single variable left, as early as that can be done.
    pub(super) fn open_atom(&mut self, pending: &mut Pending<'_>) -> bool {
        let is_due = |atom: &PendingAtom| {
            atom.open.is_none()
                && !atom.is_recheck
                && self.anchor(atom).is_some()
                && self.unbound(atom).count() == 1
        };
        let due = pending.atoms.iter_mut().filter(|atom| is_due(atom));
        let Some(atom) = due.min_by_key(|atom| atom.is_negated) else {
            return false;
        };
        let variable = self.unbound(atom).next().expect("one variable is left");
        atom.open = Some((
            Word::Local(variable),
            self.look_up_variable(&mut pending.steps, atom, variable),
        ));
        true
    }
}
