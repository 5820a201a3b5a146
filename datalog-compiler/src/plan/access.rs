//! How a step reads an atom, and through which index.

use super::body::Planner;
use super::goals::{AtomGoal, Goals, Open};
use super::{Index, IndexId, Local, Step, Test, Word};

impl Planner<'_> {
    /// The columns of an atom that have a word by now.
    pub(super) fn known_columns(&self, atom: &AtomGoal) -> Vec<usize> {
        let is_known = |word: Word| word.local().is_none_or(|it| self.is_bound(it));
        (0..atom.arguments.len()).filter(|&it| atom.arguments[it].is_some_and(is_known)).collect()
    }

    pub(super) fn index(
        &mut self,
        atom: &AtomGoal,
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
        atom: &AtomGoal,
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
        atom: &AtomGoal,
        variable: Local,
    ) -> Open {
        let column = atom.arguments.iter().position(|it| *it == Some(Word::Local(variable)));
        let is_final = self.unbound(atom).count() == 1;
        self.look_up(
            steps,
            atom,
            &self.known_columns(atom),
            column.expect("a variable of the atom"),
            is_final,
        )
    }

    /// Takes an atom off the goals, once it was read through `index`.
    pub(super) fn complete(&mut self, goals: &mut Goals<'_>, at: usize, index: IndexId) {
        let atom = goals.atoms.remove(at);
        if atom.may_be_stale && index.1 != 0 {
            goals.atoms.push(AtomGoal { is_recheck: true, is_scanned: false, open: None, ..atom });
        }
    }

    /// Tests one atom whose variables are all bound.
    pub(super) fn check_atom(&mut self, goals: &mut Goals<'_>) -> bool {
        let Some(at) = goals.atoms.iter().position(|it| self.unbound(it).next().is_none()) else {
            return false;
        };
        let (atom, steps) = (&goals.atoms[at], &mut goals.steps);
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
                    goals.atoms.remove(at);
                    return true;
                }
                let covers_key = primary.columns[..primary.key].iter().all(|it| known.contains(it));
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
        self.complete(goals, at, open.index);
        true
    }

    /// Looks up one atom that has a single variable left, as early as that can be done.
    pub(super) fn open_atom(&mut self, goals: &mut Goals<'_>) -> bool {
        let is_due = |atom: &AtomGoal| {
            atom.open.is_none()
                && !atom.is_recheck
                && self.anchor(atom).is_some()
                && self.unbound(atom).count() == 1
        };
        let due = goals.atoms.iter_mut().filter(|atom| is_due(atom));
        let Some(atom) = due.min_by_key(|atom| atom.is_negated) else {
            return false;
        };
        let variable = self.unbound(atom).next().expect("one variable is left");
        atom.open =
            Some((Word::Local(variable), self.look_up_variable(&mut goals.steps, atom, variable)));
        true
    }
}
