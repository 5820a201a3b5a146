//! Binding a variable: by leapers, from a list, or by a loop over groups.

use super::body::Planner;
use super::goals::{AtomGoal, Goals};
use super::{IndexId, Local, Step, Test, Word};

impl Planner<'_> {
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
            let (id, index) = (IndexId(atom.relation, 0), self.catalog.primary(atom.relation));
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
        let Some(last) = goals.set_variable.filter(|&it| it != variable && atom.mentions(it))
        else {
            return false;
        };
        let holders =
            goals.atoms.iter().filter(|it| it.mentions(last) && self.anchor(it).is_some());
        atom.arguments[self.catalog.likely_set_column(atom.relation)] == Some(Word::Local(last))
            || holders.count() > 1
    }

    fn list(&mut self, goals: &mut Goals<'_>, at: usize) {
        let atom = &goals.atoms[at];
        let row: Vec<_> = self.unbound(atom).collect();
        let is_free = |&column: &usize| {
            atom.arguments[column].and_then(|it| it.local()).is_some_and(|it| row.contains(&it))
        };
        let rest: Vec<_> = (0..atom.arguments.len()).filter(is_free).collect();
        let (index, key) = self.index(atom, &self.known_columns(atom), &rest);
        let (table, recent) =
            (self.table(index, false), atom.is_old.then(|| self.table(index, true)));
        // A list repeats a row if it leaves out a column, or if the row was retracted and came back.
        self.variant.has_distinct_keys &=
            !atom.may_be_stale && atom.arguments.iter().all(Option::is_some);
        self.bind(&row);
        self.looped.extend(&row);
        self.variant.loops.push((index, true));
        goals.steps.push(Step::List { table, recent, key, row });
        self.complete(goals, at, index);
    }

    /// Loops over the values of `variable` that all atoms with a say in it allow.
    fn leap(&mut self, goals: &mut Goals<'_>, variable: Local, proposer: usize) {
        // The scanned rows are read in any case, so trimming them by a prefix of another atom, at
        // the price of one more index, cannot lower the bound on the work.
        let is_bounded = goals.atoms[proposer].is_scanned
            && goals.steps.iter().filter(|it| it.is_loop()).count() == 1;
        let (mut within, mut without, mut completed) = (Vec::new(), Vec::new(), Vec::new());
        for (at, atom) in
            goals.atoms.iter().enumerate().filter(|(_, it)| it.mentions(variable) && !it.is_recheck)
        {
            let (is_last, is_keyed) =
                (self.unbound(atom).count() == 1, !self.known_columns(atom).is_empty());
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
            if atom.is_negated { &mut without } else { &mut within }.push(open.set);
            without.extend(open.recent);
            completed.extend(is_last.then_some((at, open.index)));
            if at == proposer && !atom.is_walked {
                self.variant.loops.push((open.index, true));
            }
        }
        let mut set = within[0];
        if within.len() + without.len() > 1 {
            set = self.fresh();
            goals.steps.push(Step::Leap { set, within, without });
            goals.steps.push(Step::Require(Test::Occupied(set), true));
        }
        goals.steps.push(Step::Each { value: variable, set });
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
