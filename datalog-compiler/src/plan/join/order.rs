//! Which variable to bind next: one function for each [`Strategy`].

use std::cmp::Reverse;

use datalog_schema::in_range;

use super::pending::{Pending, PendingAtom};
use super::planner::{Planner, Strategy};
use crate::plan::cost::{ROWS, ROWS_OF_A_CONSTANT, SELECTIVITY, fan_out};
use crate::plan::step::Local;
use crate::plan::storage::Purpose;

/// The price of looping over the head's set while anything else has a key. It is above every
/// fan-out, since that set needs no loop at all if it comes last.
const EARLY_SET: f64 = ROWS / 16.0;
/// The price of a detour: more than that, but less than a cross product.
const DETOUR: f64 = ROWS / 8.0;

/// A variable, and the place among the pending atoms of one that can propose it.
type Choice = (Local, usize);

/// What a part of the body contributes to the head. Parts are joined in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Contribution {
    /// It only has to hold.
    #[default]
    Condition,
    Key,
    Set,
}

/// Unbound variables that literals connect, and that nothing connects to the others.
#[derive(Clone, Copy, Default)]
struct Part {
    contribution: Contribution,
    /// When its latest neighbour was bound; `None` if reaching it takes a cross product.
    anchor: Option<usize>,
    /// Whether something in it waits for other literals, and may then bind variables.
    is_waiting: bool,
}

impl Planner<'_> {
    /// The variable to bind next, with the atom that proposes it.
    pub(super) fn next_variable(&self, pending: &Pending<'_>) -> Choice {
        let choice = match self.strategy {
            Strategy::Atoms(order) if !pending.is_nested => self.next_in_order(pending, order),
            _ => self.narrowest(pending),
        };
        choice.expect("the rule is safe")
    }

    fn choices(&self, pending: &Pending<'_>) -> Vec<Choice> {
        let atoms = pending.proposers().filter(|(_, atom)| !self.is_premature(atom));
        atoms
            .flat_map(|(at, atom)| self.unbound(atom).map(move |variable| (variable, at)))
            .collect()
    }

    /// The cheapest variable of the next part. Among equals, the join goes on from what it bound
    /// last, so that loops whose variables die stand together and can be folded.
    fn narrowest(&self, pending: &Pending<'_>) -> Option<Choice> {
        let part = self.next_part(pending);
        let choices =
            self.choices(pending).into_iter().filter(|(variable, _)| part.contains(variable));
        let priced = choices.map(|choice| (self.price(pending, choice), choice));
        let tie_break = |(variable, at): Choice| {
            let atom = &pending.atoms[at];
            (Reverse(self.anchor(atom)), !pending.outputs.contains(&variable), atom.rank)
        };
        let best = priced
            .min_by(|a, b| a.0.total_cmp(&b.0).then_with(|| tie_break(a.1).cmp(&tie_break(b.1))));
        best.map(|(_, choice)| choice)
    }

    /// A variable of the first atom in `order` that has a key, or else of the first.
    fn next_in_order(&self, pending: &Pending<'_>, order: &[usize]) -> Option<Choice> {
        let turn =
            |atom: &PendingAtom| match order.iter().position(|&position| position == atom.position)
            {
                _ if atom.is_scanned => 0,
                listed => listed.map_or(0, |turn| turn + 1),
            };
        // The head's set can wait if, by the turn of each atom that has it, nothing else is free there.
        let can_wait = |variable: Local| {
            let is_given_before = |holder: &PendingAtom, other: Local| {
                let gives =
                    |atom: &PendingAtom| !atom.mentions(variable) && turn(atom) < turn(holder);
                other == variable || pending.holders(other).any(gives)
            };
            pending.set_variable == Some(variable)
                && pending
                    .holders(variable)
                    .all(|holder| self.unbound(holder).all(|other| is_given_before(holder, other)))
        };
        self.choices(pending).into_iter().min_by_key(|&(variable, at)| {
            let atom = &pending.atoms[at];
            let has_key = self.anchor(atom).is_some() || self.count_bounds(pending, variable) > 0;
            (!has_key, can_wait(variable), turn(atom), pending.set_variable == Some(variable))
        })
    }

    /// How many turns a loop over a variable is expected to take, or the price of a bad habit.
    fn price(&self, pending: &Pending<'_>, (variable, at): Choice) -> f64 {
        let (proposer, bounds) = (&pending.atoms[at], self.count_bounds(pending, variable));
        if self.anchor(proposer).is_none() {
            return in_range(
                if proposer.has_constant() { ROWS_OF_A_CONSTANT } else { ROWS },
                bounds,
            );
        }
        let values = match proposer.is_scanned {
            // The scanned rows are read in any case.
            true => 1.0,
            false => {
                let storage = &self.context.storage[proposer.relation];
                in_range(
                    fan_out(
                        storage,
                        proposer.arguments.len(),
                        &self.known_columns(proposer),
                        proposer.column_of(variable),
                    ),
                    bounds,
                )
            }
        };
        let narrows =
            |atom: &&PendingAtom| self.anchor(atom).is_some() || self.unbound(atom).count() == 1;
        let values =
            values * SELECTIVITY.powi(pending.holders(variable).filter(narrows).count() as i32 - 1);
        match self.strategy {
            Strategy::RowByRow => values,
            // A window is narrow, whatever else has a key.
            _ if bounds == 2 => values,
            _ if pending.set_variable == Some(variable) => EARLY_SET + values,
            Strategy::Direct if self.is_detour(pending, variable, proposer) => DETOUR + values,
            _ => values,
        }
    }

    /// Whether a loop over `variable` would only serve to filter the head's set, whose values are at
    /// hand already. Either loop may be the longer one: the scanned rows are read in any case, and
    /// otherwise the order in which the atoms were written is the best hint.
    fn is_detour(&self, pending: &Pending<'_>, variable: Local, proposer: &PendingAtom) -> bool {
        let Some(set) = pending.set_variable.filter(|&set| !self.is_bound(set)) else {
            return false;
        };
        let is_nearer = |atom: &PendingAtom| {
            atom.open.is_some() && (atom.is_scanned || atom.rank < proposer.rank)
        };
        let leads_back = |atom: &PendingAtom| {
            atom.mentions(variable)
                && self.context.storage[atom.relation].purpose != Purpose::Filter
        };
        !proposer.is_scanned
            && !pending.outputs.contains(&variable)
            && pending.holders(set).any(leads_back)
            && pending.holders(set).any(is_nearer)
    }

    /// The variables of the part to join next. One is finished before the next is begun, so that its
    /// loops can be folded.
    fn next_part(&self, pending: &Pending<'_>) -> Vec<Local> {
        let unbound = |variables: &[Local]| {
            variables
                .iter()
                .copied()
                .filter(|&variable| !self.is_bound(variable))
                .collect::<Vec<_>>()
        };
        let atoms = pending.atoms.iter().map(|atom| {
            let anchor = self.anchor(atom).filter(|_| !atom.is_negated);
            (self.unbound(atom).collect(), Part { anchor, ..Part::default() })
        });
        let others = pending.others.iter().map(|other| {
            let free = unbound(&other.variables);
            let is_bound_on = matches!(free[..], [only] if other.literal.bound_on(only).is_some());
            let anchor = self.latest(other.variables.iter().copied()).filter(|_| is_bound_on);
            (free, Part { anchor, is_waiting: other.can_fail, ..Part::default() })
        });
        let mut parts: Vec<(Vec<Local>, Part)> = Vec::new();
        for (mut variables, mut part) in atoms.chain(others) {
            let own = variables.clone();
            for (more, other) in
                parts.extract_if(.., |(theirs, _)| theirs.iter().any(|local| own.contains(local)))
            {
                variables.extend(more);
                part.anchor = part.anchor.max(other.anchor);
                part.is_waiting |= other.is_waiting;
            }
            let contribution = |variable: &Local| match pending.outputs.contains(variable) {
                _ if pending.last_output == Some(*variable) => Contribution::Set,
                true => Contribution::Key,
                false => Contribution::Condition,
            };
            part.contribution = variables.iter().map(contribution).max().unwrap_or_default();
            parts.push((variables, part));
        }
        parts.retain(|(variables, _)| {
            variables.iter().any(|&variable| pending.holders(variable).next().is_some())
        });
        let next = parts.into_iter().min_by_key(|(variables, part)| {
            let is_blocked = part.is_waiting && part.anchor.is_none();
            (is_blocked, part.contribution, Reverse(part.anchor), variables.iter().copied().min())
        });
        next.map(|(variables, _)| variables).unwrap_or_default()
    }
}
