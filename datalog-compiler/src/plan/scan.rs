//! Looping over an atom's groups.

use super::body::Planner;
use super::goals::{AtomGoal, Goals, Open};
use super::{Index, IndexId, Step, Test, Word};

impl Planner<'_> {
    /// Starts with the groups that the engine hands in, and returns the index whose shape they have.
    pub(super) fn scan(&mut self, goals: &mut Goals<'_>) -> IndexId {
        let at = goals.atoms.iter().position(|it| it.is_scanned).expect("an atom is scanned");
        let atom = &goals.atoms[at];
        let mut index = self.catalog.primary(atom.relation);
        let mut needed: Vec<_> =
            index.columns.iter().copied().filter(|&it| atom.arguments[it].is_some()).collect();
        if needed.is_empty() {
            // Any one column, without a key, is a single group.
            needed.push(index.columns[index.key]);
        }
        // Rows that differ only in a wildcard would each repeat all the loops that follow.
        let repeats = index.columns[..index.key].iter().any(|&it| atom.arguments[it].is_none());
        let is_outside = |other: &AtomGoal| self.unbound(other).any(|it| !atom.mentions(it));
        let is_carried = self.recursion.carried[atom.relation].is_some()
            && atom.relation == self.rule.head.relation;
        if repeats
            && matches!(needed.len(), 1 | 2)
            && (goals.atoms.iter().any(is_outside) || goals.has_aggregate())
            && !atom.may_be_stale
            && !is_carried
        {
            index = Index { key: needed.len() - 1, columns: needed };
        }
        let id = self.catalog.index(atom.relation, index.clone());
        self.scan_groups(goals, at, None, &index, id);
        id
    }

    /// Loops over the groups of an index, and leaves the atom open on its set column.
    pub(super) fn scan_groups(
        &mut self,
        goals: &mut Goals<'_>,
        at: usize,
        table: Option<usize>,
        index: &Index,
        id: IndexId,
    ) {
        let (atom, mut tests) = (goals.atoms[at].clone(), Vec::new());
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
        goals.steps.push(Step::Scan { table, key: key.clone(), set });
        goals.steps.append(&mut tests);
        let Some(last) = atom.arguments[index.columns[index.key]] else {
            return self.complete(goals, at, id);
        };
        let recent = atom.is_old.then(|| {
            let (set, key) = (self.fresh(), key.into_iter().map(Word::Local).collect());
            goals.steps.push(Step::Lookup { set, table: self.table(id, true), key });
            set
        });
        goals.atoms[at].is_walked = true;
        goals.atoms[at].open = Some((last, Open { set, recent, index: id }));
    }
}
