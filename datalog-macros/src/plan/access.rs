//! How a step reads an atom, and through which index.

use super::body::{AtomGoal, Goals, Open, Planner};
use super::{Index, IndexId, Local, Step, Test, Word};

impl Planner<'_> {
    /// The columns of an atom that have a word by now.
    fn known_columns(&self, atom: &AtomGoal) -> Vec<usize> {
        let is_known = |word: Word| word.local().is_none_or(|it| self.is_bound(it));
        (0..atom.arguments.len())
            .filter(|&it| atom.arguments[it].is_some_and(is_known))
            .collect()
    }

    fn index(&mut self, atom: &AtomGoal, key: &[usize], rest: &[usize]) -> (IndexId, Vec<Word>) {
        let index = Index {
            columns: [key, rest].concat(),
            key: key.len(),
        };
        let words = key
            .iter()
            .filter_map(|&column| atom.arguments[column])
            .collect();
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
    fn look_up_variable(
        &mut self,
        steps: &mut Vec<Step>,
        atom: &AtomGoal,
        variable: Local,
    ) -> Open {
        let column = atom
            .arguments
            .iter()
            .position(|it| *it == Some(Word::Local(variable)));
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
    fn complete(&mut self, goals: &mut Goals<'_>, at: usize, index: IndexId) {
        let atom = goals.atoms.remove(at);
        if atom.may_be_stale && index.1 != 0 {
            goals.atoms.push(AtomGoal {
                is_recheck: true,
                is_scanned: false,
                open: None,
                ..atom
            });
        }
    }

    /// Starts with the groups that the engine hands in, and returns the index whose shape they have.
    pub(super) fn scan(&mut self, goals: &mut Goals<'_>) -> IndexId {
        let at = goals
            .atoms
            .iter()
            .position(|it| it.is_scanned)
            .expect("an atom is scanned");
        let atom = &goals.atoms[at];
        let mut index = self.catalog.primary(atom.relation);
        let mut needed: Vec<_> = index
            .columns
            .iter()
            .copied()
            .filter(|&it| atom.arguments[it].is_some())
            .collect();
        if needed.is_empty() {
            // Any one column, without a key, is a single group.
            needed.push(index.columns[index.key]);
        }
        // Rows that differ only in a wildcard would each repeat all the loops that follow.
        let repeats = index.columns[..index.key]
            .iter()
            .any(|&it| atom.arguments[it].is_none());
        let is_outside = |other: &AtomGoal| self.unbound(other).any(|it| !atom.mentions(it));
        let is_carried = self.recursion.carried[atom.relation].is_some()
            && atom.relation == self.rule.head.relation;
        if repeats
            && matches!(needed.len(), 1 | 2)
            && (goals.atoms.iter().any(is_outside) || goals.has_aggregate())
            && !atom.may_be_stale
            && !is_carried
        {
            index = Index {
                key: needed.len() - 1,
                columns: needed,
            };
        }
        let id = self.catalog.index(atom.relation, index.clone());
        self.scan_groups(goals, at, None, &index, id);
        id
    }

    /// Loops over the groups of an index, and leaves the atom open on its set column.
    fn scan_groups(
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
        goals.steps.push(Step::Scan {
            table,
            key: key.clone(),
            set,
        });
        goals.steps.append(&mut tests);
        let Some(last) = atom.arguments[index.columns[index.key]] else {
            return self.complete(goals, at, id);
        };
        let recent = atom.is_old.then(|| {
            let (set, key) = (self.fresh(), key.into_iter().map(Word::Local).collect());
            goals.steps.push(Step::Lookup {
                set,
                table: self.table(id, true),
                key,
            });
            set
        });
        goals.atoms[at].is_walked = true;
        goals.atoms[at].open = Some((
            last,
            Open {
                set,
                recent,
                index: id,
            },
        ));
    }

    /// Tests one atom whose variables are all bound.
    pub(super) fn check_atom(&mut self, goals: &mut Goals<'_>) -> bool {
        let Some(at) = goals
            .atoms
            .iter()
            .position(|it| self.unbound(it).next().is_none())
        else {
            return false;
        };
        let (atom, steps) = (&goals.atoms[at], &mut goals.steps);
        let wanted = !atom.is_negated;
        let (value, open) = match atom.open {
            Some((word, open)) => (Some(word), open),
            None => {
                let (mut known, primary) = (
                    self.known_columns(atom),
                    self.catalog.primary(atom.relation),
                );
                let set_column = primary.columns[primary.key];
                if known.is_empty() {
                    steps.push(Step::Require(
                        Test::TableOccupied(self.table(IndexId(atom.relation, 0), false)),
                        wanted,
                    ));
                    goals.atoms.remove(at);
                    return true;
                }
                let covers_key = primary.columns[..primary.key]
                    .iter()
                    .all(|it| known.contains(it));
                let last = if covers_key || known.contains(&set_column) {
                    set_column
                } else {
                    known[known.len() - 1]
                };
                known.retain(|&column| column != last);
                let value = atom.arguments[last];
                (
                    value,
                    self.look_up(steps, atom, &known, last, value.is_some()),
                )
            }
        };
        match value {
            Some(word) => {
                steps.push(Step::Require(Test::Member(word, open.set), wanted));
                steps.extend(
                    open.recent
                        .map(|recent| Step::Require(Test::Member(word, recent), false)),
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
        atom.open = Some((
            Word::Local(variable),
            self.look_up_variable(&mut goals.steps, atom, variable),
        ));
        true
    }

    /// Binds `variable`, or more, with a loop over what the atom at `at` allows.
    pub(super) fn propose(&mut self, goals: &mut Goals<'_>, variable: Local, at: usize) {
        let atom = &goals.atoms[at];
        let is_leaper = |other: &&AtomGoal| {
            !other.is_negated && other.mentions(variable) && self.anchor(other).is_some()
        };
        let is_shared = goals.atoms.iter().filter(is_leaper).count() > 1;
        let free = self.unbound(atom).count();
        if atom.open.is_none()
            && self.known_columns(atom).is_empty()
            && (free > 1 || !self.is_worth_a_set(atom))
        {
            let (id, index) = (
                IndexId(atom.relation, 0),
                self.catalog.primary(atom.relation),
            );
            self.variant.loops.push((id, false));
            let table = self.table(id, false);
            self.scan_groups(goals, at, Some(table), &index, id);
        } else if free == 1 || is_shared || free == 2 && self.ends_in_a_set(goals, atom, variable) {
            self.leap(goals, variable, at);
        } else {
            self.list(goals, at);
        }
    }

    /// Whether the atom's other free variable is better read as a set than from a list.
    fn ends_in_a_set(&self, goals: &Goals<'_>, atom: &AtomGoal, variable: Local) -> bool {
        let Some(last) = goals
            .set_variable
            .filter(|&it| it != variable && atom.mentions(it))
        else {
            return false;
        };
        let holders = goals
            .atoms
            .iter()
            .filter(|it| it.mentions(last) && self.anchor(it).is_some());
        atom.arguments[self.catalog.likely_set_column(atom.relation)] == Some(Word::Local(last))
            || holders.count() > 1
    }

    fn list(&mut self, goals: &mut Goals<'_>, at: usize) {
        let atom = &goals.atoms[at];
        let row: Vec<_> = self.unbound(atom).collect();
        let is_free = |&column: &usize| {
            atom.arguments[column]
                .and_then(|it| it.local())
                .is_some_and(|it| row.contains(&it))
        };
        let rest: Vec<_> = (0..atom.arguments.len()).filter(is_free).collect();
        let (index, key) = self.index(atom, &self.known_columns(atom), &rest);
        let (table, recent) = (
            self.table(index, false),
            atom.is_old.then(|| self.table(index, true)),
        );
        // A list repeats a row if it leaves out a column, or if the row was retracted and came back.
        self.variant.has_distinct_keys &=
            !atom.may_be_stale && atom.arguments.iter().all(Option::is_some);
        self.bind(&row);
        self.looped.extend(&row);
        self.variant.loops.push((index, true));
        goals.steps.push(Step::List {
            table,
            recent,
            key,
            row,
        });
        self.complete(goals, at, index);
    }

    /// Loops over the values of `variable` that all atoms with a say in it allow.
    fn leap(&mut self, goals: &mut Goals<'_>, variable: Local, proposer: usize) {
        // The scanned rows are read in any case, so trimming them by a prefix of another atom, at
        // the price of one more index, cannot lower the bound on the work.
        let is_bounded = goals.atoms[proposer].is_scanned
            && goals.steps.iter().filter(|it| it.is_loop()).count() == 1;
        let (mut within, mut without, mut completed) = (Vec::new(), Vec::new(), Vec::new());
        for (at, atom) in goals
            .atoms
            .iter()
            .enumerate()
            .filter(|(_, it)| it.mentions(variable) && !it.is_recheck)
        {
            let (is_last, is_keyed) = (
                self.unbound(atom).count() == 1,
                !self.known_columns(atom).is_empty(),
            );
            let has_say = match (is_last, is_keyed) {
                (true, true) => true,
                (true, false) => self.is_worth_a_set(atom),
                (false, _) => is_keyed && !atom.is_negated && !is_bounded,
            };
            let open = match atom.open {
                Some((_, open)) => open,
                None if has_say || at == proposer => {
                    self.look_up_variable(&mut goals.steps, atom, variable)
                }
                None => continue,
            };
            if atom.is_negated {
                &mut without
            } else {
                &mut within
            }
            .push(open.set);
            without.extend(open.recent);
            completed.extend(is_last.then_some((at, open.index)));
            if at == proposer && !atom.is_walked {
                self.variant.loops.push((open.index, true));
            }
        }
        let mut set = within[0];
        if within.len() + without.len() > 1 {
            set = self.fresh();
            goals.steps.push(Step::Leap {
                set,
                within,
                without,
            });
            goals.steps.push(Step::Require(Test::Occupied(set), true));
        }
        goals.steps.push(Step::Each {
            value: variable,
            set,
        });
        self.bind(&[variable]);
        self.looped.push(variable);
        for (at, index) in completed.into_iter().rev() {
            self.complete(goals, at, index);
        }
    }

    /// Whether an atom with a single argument that is no wildcard should be read as one set. If that
    /// argument is the key of the first index, the index serves as it is.
    fn is_worth_a_set(&self, atom: &AtomGoal) -> bool {
        let set_column = self.catalog.likely_set_column(atom.relation);
        atom.arguments.len() != 2 || atom.arguments[set_column].is_some()
    }
}
