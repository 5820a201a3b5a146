//! Which literal of a body comes next.
//!
//! The graph is fixed before any row is seen, so sizes play no part. Filters come as early as they can,
//! and atoms in written order, except that one which shares no variable with those before it waits.

use super::body::Body;
use crate::program::{Atom, Literal, VariableId};

/// Why a literal should run now, best reason first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    /// It drops rows, and reads no relation.
    Test,
    /// It drops rows by looking them up.
    Lookup,
    /// It computes one value that another literal wants.
    Binds,
    /// It may fail or loop, and all that is written before it has held.
    InTurn,
    /// It is an atom that joins on a key.
    Joins,
    /// It is the first of what is left: a cross product, or a value for the head.
    Remains,
}

impl<'p> Body<'_, 'p> {
    /// Takes the literal to run next.
    pub(super) fn take_next(&mut self) -> Option<&'p Literal> {
        let urgencies = (0..self.pending.len())
            .filter_map(|position| Some((self.urgency(position)?, position)));
        let (_, position) = urgencies.min()?;
        Some(self.pending.remove(position))
    }

    fn urgency(&self, position: usize) -> Option<Urgency> {
        let (literal, is_first) = (self.pending[position], position == 0);
        if !literal.is_ready(&|variable| self.is_bound[variable]) {
            return None;
        }
        let unbound = self.unbound(literal);
        let is_wanted = |variable| {
            let others = self.pending.iter().enumerate().filter(|&(other, _)| other != position);
            others.flat_map(|(_, other)| other.variables()).any(|used| used == variable)
        };
        match literal {
            _ if literal.can_fail() => is_first.then_some(Urgency::InTurn),
            Literal::Aggregate(_) | Literal::Range(..) | Literal::For(..) => {
                is_first.then_some(Urgency::InTurn)
            }
            Literal::Atom(_) | Literal::Negated(_) if unbound.is_empty() => Some(Urgency::Lookup),
            Literal::Atom(atom) if self.has_key(atom) => Some(Urgency::Joins),
            Literal::Atom(_) | Literal::Negated(_) => is_first.then_some(Urgency::Remains),
            _ if unbound.is_empty() => Some(Urgency::Test),
            _ if matches!(literal, Literal::Record { value, .. } if self.is_bound[*value]) => {
                Some(Urgency::Test)
            }
            _ if unbound.iter().copied().any(is_wanted) && self.has_begun() => Some(Urgency::Binds),
            _ => is_first.then_some(Urgency::Remains),
        }
    }

    /// The variables that a literal would bind, in ascending order.
    pub(super) fn unbound(&self, literal: &Literal) -> Vec<VariableId> {
        let mut variables = literal.variables();
        variables.retain(|&variable| !self.is_bound[variable]);
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn has_key(&self, atom: &Atom) -> bool {
        atom.variables().any(|variable| self.is_bound[variable])
            || !self.key_computations(atom).is_empty()
    }

    /// The positions of literals that compute a bound variable from an atom's row alone: a field of a
    /// record, or the other side of an equation. Run on the atom's side, they give the join a key.
    pub(super) fn key_computations(&self, atom: &Atom) -> Vec<usize> {
        let mut known: Vec<_> = atom.variables().collect();
        let (mut positions, mut useful) = (Vec::new(), 0);
        loop {
            let adds = |literal: &Literal| {
                matches!(literal, Literal::Compare(..) | Literal::Record { .. })
                    && !literal.can_fail()
                    && literal.is_ready(&|variable| known.contains(&variable))
                    && literal.variables().iter().any(|variable| !known.contains(variable))
                    && literal.variables().iter().any(|variable| known.contains(variable))
                    && !self.has_untyped(literal)
            };
            let Some(position) = self.pending.iter().position(|literal| adds(literal)) else {
                break;
            };
            positions.push(position);
            for variable in self.pending[position].variables() {
                if !known.contains(&variable) {
                    known.push(variable);
                    useful = if self.is_bound[variable] { positions.len() } else { useful };
                }
            }
        }
        positions.truncate(useful);
        positions
    }
}
