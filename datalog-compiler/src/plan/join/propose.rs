//! Binding a variable: by leapers, from a list, or by a loop over groups.

use super::pending::{Pending, PendingAtom};
use super::planner::Planner;
use crate::plan::catalog::IndexId;
use crate::plan::step::{Local, Loop, Step, Test, Word};

impl Planner<'_> {
    /// Binds `variable`, or more, with a loop over what the atom at `at` allows.
    pub(super) fn propose(&mut self, pending: &mut Pending<'_>, variable: Local, at: usize) {
        let atom = &pending.atoms[at];
        let is_shared =
            pending.holders(variable).filter(|holder| self.anchor(holder).is_some()).count() > 1;
        let is_bounded = self.count_bounds(pending, variable) > 0;
        let free = self.unbound(atom).count();
        let has_no_key = atom.open.is_none() && self.known_columns(atom).is_empty();
        if has_no_key && !is_bounded && (free > 1 || !self.is_worth_a_set(atom)) {
            let (id, index) = (IndexId(atom.relation, 0), self.catalog.primary(atom.relation));
            self.variant.loops.push(Loop { index: id, is_keyed: false, bounds: 0 });
            let table = self.table(id, false);
            self.scan_groups(pending, at, Some(table), &index, id);
        } else if free == 1
            || is_shared
            || is_bounded
            || free == 2 && self.ends_in_a_set(pending, atom, variable)
        {
            self.leap(pending, variable, at);
        } else {
            self.list(pending, at);
        }
    }

    /// Whether the atom's other free variable is better read as a set than from a list.
    fn ends_in_a_set(&self, pending: &Pending<'_>, atom: &PendingAtom, variable: Local) -> bool {
        let set_column = self.catalog.likely_set_column(atom.relation);
        let ends_in = |last: Local| {
            let is_stored_so = atom.column_of(last) == set_column;
            let is_shared =
                pending.holders(last).filter(|holder| self.anchor(holder).is_some()).count() > 1;
            match pending.set_variable == Some(last) {
                true => is_stored_so || is_shared,
                false => is_stored_so && self.context.storage[atom.relation].is_carrier,
            }
        };
        self.unbound(atom).filter(|&last| last != variable).any(ends_in)
    }

    fn list(&mut self, pending: &mut Pending<'_>, at: usize) {
        let atom = &pending.atoms[at];
        let known = self.known_columns(atom);
        let columns = self.catalog.list_columns(atom.relation, &known);
        let local = |&column: &usize| match atom.arguments[column] {
            Some(Word::Local(variable)) => variable,
            _ => self.fresh(),
        };
        let row: Vec<_> = columns.iter().map(local).collect();
        let (index, key) = self.index(atom, &known, &columns);
        let (table, recent) =
            (self.table(index, false), atom.is_old.then(|| self.table(index, true)));
        // A list repeats a row if it leaves out a column, or if the row was retracted and came back.
        self.variant.has_distinct_keys &=
            !atom.may_be_stale && atom.arguments.iter().all(Option::is_some);
        self.bind(&row);
        self.looped.extend(&row);
        self.variant.loops.push(Loop { index, is_keyed: true, bounds: 0 });
        pending.steps.push(Step::List { table, recent, key, row });
        self.complete(pending, at, index);
    }

    /// Loops over the values of `variable` that all atoms with a say in it allow.
    fn leap(&mut self, pending: &mut Pending<'_>, variable: Local, proposer: usize) {
        // The scanned rows are read in any case, so trimming them by a prefix of another atom, at
        // the price of one more index, cannot lower the bound on the work.
        let is_scan = pending.atoms[proposer].is_scanned
            && pending.steps.iter().filter(|step| step.is_loop()).count() == 1;
        let (mut within, mut without, mut completed) = (Vec::new(), Vec::new(), Vec::new());
        for at in 0..pending.atoms.len() {
            let atom = &pending.atoms[at];
            if !atom.mentions(variable) || atom.is_recheck {
                continue;
            }
            let (is_last, is_keyed) =
                (self.unbound(atom).count() == 1, !self.known_columns(atom).is_empty());
            let has_say = match (is_last, is_keyed) {
                _ if self.is_premature(atom) => false,
                (true, true) => true,
                (true, false) => self.is_worth_a_set(atom),
                (false, _) => is_keyed && !atom.is_negated && !is_scan,
            };
            let mut open = match atom.open {
                Some((_, open)) => open,
                None if has_say || at == proposer => {
                    self.look_up_variable(&mut pending.steps, atom, variable)
                }
                None => continue,
            };
            let is_negated = atom.is_negated;
            if at == proposer {
                let bounds = self.count_bounds(pending, variable);
                let own = Loop { index: open.index, is_keyed: true, bounds };
                self.variant.loops.extend((!atom.is_walked).then_some(own));
                open.set = self.seek(pending, variable, at, open.set);
            }
            if is_negated { &mut without } else { &mut within }.push(open.set);
            without.extend(open.recent);
            completed.extend(is_last.then_some((at, open.index)));
        }
        let mut set = within[0];
        if within.len() + without.len() > 1 {
            set = self.fresh();
            pending.steps.push(Step::Leap { set, within, without });
            pending.steps.push(Step::Require(Test::Occupied(set), true));
        }
        pending.steps.push(Step::Each { value: variable, set });
        self.bind(&[variable]);
        self.looped.push(variable);
        for (at, index) in completed.into_iter().rev() {
            self.complete(pending, at, index);
        }
    }

    /// Whether an atom with a single argument that is no wildcard should be read as one set. If that
    /// argument is the key of the first index, the index serves as it is.
    fn is_worth_a_set(&self, atom: &PendingAtom) -> bool {
        let set_column = self.catalog.likely_set_column(atom.relation);
        atom.arguments.len() != 2 || atom.arguments[set_column].is_some()
    }
}
