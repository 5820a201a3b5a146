//! Closing a cycle without blowing up.
//!
//! In `edge(x, y), edge(y, z), edge(z, x)`, joining the second atom first can give far more rows than
//! there are triangles. So where several atoms would bind the same variables, each binding is sent to the
//! atom that has the fewest rows for it, and the others only check what that one proposes. This is the
//! step of a worst-case optimal join. Counts are compared by their number of bits, which seldom changes.

use datalog_schema::dataflow::{Comparison, Operand, Reducer};

use super::bindings::Bindings;
use super::body::Body;
use crate::program::{Atom, Literal, VariableId};

/// Where the first atom's count has at most this many bits, the others are not asked for theirs.
const FEW_BITS: Operand = Operand::Word { word: 5 };

/// The joins grow with the square of the atoms that may propose. Any further ones only check.
const MOST_RIVALS: usize = 3;

impl<'p> Body<'_, 'p> {
    /// Takes the other atoms that share bound variables and would bind just what this one does.
    pub(super) fn take_rivals(&mut self, first: &Literal) -> Vec<&'p Literal> {
        let unbound = self.unbound(first);
        let bound = |literal: &Literal| {
            let mut variables = literal.variables();
            variables.retain(|&variable| self.is_bound[variable]);
            variables
        };
        let is_rival = |literal: &Literal| {
            matches!(literal, Literal::Atom(_))
                && self.unbound(literal) == unbound
                && bound(literal).iter().any(|variable| !bound(first).contains(variable))
        };
        if unbound.is_empty() || bound(first).is_empty() || !self.has_begun() {
            return Vec::new();
        }
        let positions =
            (0..self.pending.len()).filter(|&position| is_rival(self.pending[position]));
        let positions: Vec<_> = positions.take(MOST_RIVALS).collect();
        positions
            .into_iter()
            .zip(0..)
            .map(|(position, taken)| self.pending.remove(position - taken))
            .collect()
    }

    /// Joins atoms that all bind the same variables.
    pub(super) fn intersect(&mut self, literals: &[&'p Literal]) {
        let atom = |literal: &&'p Literal| {
            if let Literal::Atom(atom) = literal { Some(atom) } else { None }
        };
        let atoms: Vec<&Atom> = literals.iter().filter_map(atom).collect();
        let bindings = self.take_bindings(literals);
        let live = self.live(literals);
        let sides: Vec<_> = atoms.iter().map(|atom| self.matches(atom, &live)).collect();

        let shares = self.share_out(bindings, &sides);
        let mut branches = Vec::new();
        for (proposer, mut branch) in shares.into_iter().enumerate() {
            let mut order = Vec::from_iter(0..sides.len());
            order[..=proposer].rotate_right(1);
            for (step, &side) in order.iter().enumerate() {
                let later: Vec<_> = order[step + 1..].iter().map(|&side| literals[side]).collect();
                branch = self.join(branch, sides[side].clone(), &self.live(&later));
            }
            branches.push(branch);
        }
        self.bindings = Bindings::union(&branches, &mut self.planner.nodes);
    }

    /// For each side, the bindings for which it should propose.
    fn share_out(&mut self, bindings: Bindings, sides: &[Bindings]) -> Vec<Bindings> {
        // The counts are held in variables beyond the rule's own.
        let counts: Vec<VariableId> = (self.is_bound.len()..).take(sides.len()).collect();
        let (nodes, variables) = (&mut self.planner.nodes, bindings.variables());
        let mut with_count = |bindings: Bindings, side: usize| {
            let key = bindings.common(&sides[side]);
            let keys = sides[side].rows_of(&key, nodes);
            let magnitudes = nodes.reduce(keys, Reducer::Magnitude, false);
            bindings
                .join(Bindings::of(magnitudes, &[&key[..], &[counts[side]]].concat()), nodes)
                .made(nodes)
        };
        let mut few = with_count(bindings, 0);
        let (mut many, first) = (few.clone(), few.words_of(&counts[..1])[0]);
        few.test(first, Comparison::LessOrEqual, FEW_BITS);
        many.test(FEW_BITS, Comparison::Less, first);
        let many = (1..sides.len()).fold(many, with_count);

        let without_counts = |bindings: Bindings| Bindings {
            projections: bindings.projections,
            ..bindings.keeping(&variables)
        };
        let words = many.words_of(&counts);
        let share = |side: usize| {
            let mut share = many.clone();
            for other in (0..sides.len()).filter(|&other| other != side) {
                let wins = if side < other { Comparison::LessOrEqual } else { Comparison::Less };
                share.test(words[side], wins, words[other]);
            }
            without_counts(share)
        };
        let mut shares: Vec<_> = (0..sides.len()).map(share).collect();
        shares[0] =
            Bindings::union(&[without_counts(few), shares[0].clone()], &mut self.planner.nodes);
        shares
    }
}
