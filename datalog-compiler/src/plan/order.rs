//! Which variable to bind next.

use std::cmp::Reverse;

use super::Local;
use super::body::Planner;
use super::goals::{AtomGoal, Goals};
use crate::program::{Literal, evaluation_order};

/// The position of each literal in the [`evaluation_order`].
pub(super) fn ranks(body: &[Literal], is_bound: Vec<bool>) -> Vec<usize> {
    let mut ranks = vec![0; body.len()];
    for (rank, position) in evaluation_order(body, is_bound).into_iter().enumerate() {
        ranks[position] = rank;
    }
    ranks
}

/// What a part of the body contributes to the head. Parts are joined in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// It only has to hold.
    #[default]
    Filter,
    Key,
    Set,
}

/// Unbound variables that literals connect, and that nothing connects to the others.
#[derive(Clone, Copy, Default)]
struct Part {
    role: Role,
    /// When its latest neighbour was bound; `None` if reaching it takes a cross product.
    anchor: Option<usize>,
    /// Whether something in it waits for other literals, and may then bind variables.
    is_waiting: bool,
}

impl Planner<'_> {
    /// The best variable that an atom can propose, with the position of that atom.
    pub(super) fn next_variable(&self, goals: &Goals<'_>) -> (Local, usize) {
        let (part_of, parts) = self.parts(goals);
        let positive = || {
            goals.atoms.iter().enumerate().filter(|(_, atom)| !atom.is_negated && !atom.is_recheck)
        };
        let candidates =
            positive().flat_map(|(at, atom)| self.unbound(atom).map(move |it| (it, at)));
        let merit = |&(variable, at): &(Local, usize)| {
            let (part, proposer) = (parts[part_of[variable]], &goals.atoms[at]);
            let holders = || positive().filter(|(_, atom)| atom.mentions(variable)).map(|it| it.1);
            let anchor = self.anchor(proposer);
            let is_last = |atom: &&_| self.unbound(atom).count() == 1;
            (
                // A part is finished before the next is begun, so that its loops can be folded.
                (
                    !(part.is_waiting && part.anchor.is_none()),
                    Reverse(part.role),
                    part.anchor,
                    Reverse(part_of[variable]),
                ),
                anchor.is_some()
                    || !part.is_waiting && part.anchor.is_none() && proposer.has_constant(),
                anchor.is_some() && !self.is_detour(goals, variable, proposer),
                anchor.is_some() && goals.set_variable != Some(variable),
                holders().filter(|atom| self.anchor(atom).is_some()).count(),
                proposer.is_scanned,
                holders().filter(is_last).count() * usize::from(anchor.is_some()),
                goals.outputs.contains(&variable) && anchor.is_some(),
                anchor,
                Reverse((proposer.rank, variable)),
            )
        };
        candidates.max_by_key(merit).expect("the rule is safe")
    }

    /// Whether a loop over `variable` would only serve to filter the head's set, whose values are at
    /// hand already. Either loop may be the longer one: the scanned rows are read in any case, and
    /// otherwise the order in which the atoms were written is the best hint.
    fn is_detour(&self, goals: &Goals<'_>, variable: Local, proposer: &AtomGoal) -> bool {
        let Some(last) = goals.set_variable.filter(|&it| !self.is_bound(it)) else {
            return false;
        };
        let holders = || goals.atoms.iter().filter(|it| !it.is_negated && it.mentions(last));
        let is_nearer =
            |it: &AtomGoal| it.open.is_some() && (it.is_scanned || it.rank < proposer.rank);
        !proposer.is_scanned
            && !goals.outputs.contains(&variable)
            && holders().any(|it| it.mentions(variable))
            && holders().any(is_nearer)
    }

    /// The part of each unbound variable, named by one of its variables, and what is known of each part.
    fn parts(&self, goals: &Goals<'_>) -> (Vec<Local>, Vec<Part>) {
        let unbound = |variables: &[Local]| {
            variables.iter().copied().filter(|&it| !self.is_bound(it)).collect::<Vec<_>>()
        };
        let atoms = goals.atoms.iter().map(|atom| {
            let anchor = if atom.is_negated { None } else { self.anchor(atom) };
            (self.unbound(atom).collect(), anchor, false)
        });
        let others = goals.others.iter().map(|it| (unbound(&it.variables), None, it.can_fail));
        let links: Vec<(Vec<Local>, _, _)> = atoms.chain(others).collect();
        let mut part_of: Vec<_> = (0..self.rule.variables.len()).collect();
        for (variables, ..) in &links {
            let joined: Vec<_> = variables.iter().map(|&it| part_of[it]).collect();
            for part in part_of.iter_mut().filter(|part| joined.contains(part)) {
                *part = joined[0];
            }
        }
        let mut parts = vec![Part::default(); part_of.len()];
        for (variables, anchor, can_fail) in &links {
            if let Some(&first) = variables.first() {
                let part = &mut parts[part_of[first]];
                (part.anchor, part.is_waiting) =
                    (part.anchor.max(*anchor), part.is_waiting | can_fail);
            }
        }
        for &output in &goals.outputs {
            let role = if goals.last_output == Some(output) { Role::Set } else { Role::Key };
            parts[part_of[output]].role = role.max(parts[part_of[output]].role);
        }
        (part_of, parts)
    }
}
