//! A rule that is being cut: what its literals are, and which of them can move to a helper.

use crate::plan::optimize::graph::Graph;
use crate::plan::optimize::helpers::{Optimizer, replace, select};
use crate::plan::storage::Purpose;
use crate::program::{Atom, Literal, Rule, VariableId};

pub(super) struct Cutter<'a, 'p> {
    pub(super) optimizer: &'a mut Optimizer<'p>,
    pub(super) rule: Rule,
}

/// A recursive atom whose set column holds a flow.
pub(super) struct Carrier {
    pub(super) position: usize,
    /// The variable of its set column, and those of the others.
    pub(super) set: Option<VariableId>,
    pub(super) keys: Vec<VariableId>,
}

impl Cutter<'_, '_> {
    /// Replaces some literals by a helper of the variables that the rest needs of them.
    pub(super) fn store(
        &mut self,
        graph: &Graph,
        part: &[usize],
        set: Option<VariableId>,
    ) -> Option<()> {
        let mut columns = self.needed(graph, part);
        columns.sort_by_key(|&variable| Some(variable) == set);
        let is_whole = part.len() == self.rule.body.len();
        let atom = (!is_whole)
            .then(|| self.helper(Purpose::Part, &columns, select(&self.rule.body, part), set))?;
        replace(&mut self.rule, part, atom);
        Some(())
    }

    pub(super) fn helper(
        &mut self,
        purpose: Purpose,
        columns: &[VariableId],
        body: Vec<Literal>,
        set: Option<VariableId>,
    ) -> Atom {
        let atom = self.optimizer.helper(purpose, &self.rule, columns, body);
        if let Some(column) = set.and_then(|set| atom.column_of(set)) {
            let storage = &mut self.optimizer.storage[atom.relation];
            (storage.set_column, storage.is_carrier) = (Some(column), true);
        }
        atom
    }

    pub(super) fn carriers(&self) -> Vec<Carrier> {
        let carrier = |(position, atom): (usize, &Atom)| {
            let storage = &self.optimizer.storage[atom.relation];
            let set = atom.arguments[storage.set_column.filter(|_| storage.is_carrier)?].variable();
            let keys = atom.variables().filter(|&variable| Some(variable) != set).collect();
            Some(Carrier { position, set, keys })
        };
        self.optimizer.recursion.atoms(&self.rule).filter_map(carrier).collect()
    }

    /// The variable of the head's set column, if that is decided.
    pub(super) fn head_set(&self) -> Option<VariableId> {
        let head = &self.rule.head;
        head.arguments[self.optimizer.storage[head.relation].set_column?].variable()
    }

    /// Those of some literals that can move to a helper together with the carrier.
    pub(super) fn around(
        &self,
        graph: &Graph,
        carrier: &Carrier,
        positions: Vec<usize>,
    ) -> Vec<usize> {
        let mut part = self.movable(graph.part_of(carrier.position, &self.movable(positions)));
        // Unpacking a number that nothing in the helper looks into would only widen it.
        let inside = part.clone();
        part.retain(|&at| {
            // The number is a packing's last column.
            let fields = graph.variables(&[at]).into_iter().rev().skip(1).collect::<Vec<_>>();
            let reads_field = |&other: &usize| {
                other != at && fields.iter().any(|&field| graph.mentions(other, field))
            };
            !self.is_packing(at) || inside.iter().any(reads_field)
        });
        part
    }

    /// Those of some literals that make a safe body of their own.
    pub(super) fn movable(&self, positions: Vec<usize>) -> Vec<usize> {
        self.movable_given(positions, Vec::new())
    }

    fn movable_given(&self, mut positions: Vec<usize>, mut bound: Vec<VariableId>) -> Vec<usize> {
        let (body, mut chosen) = (&self.rule.body, Vec::new());
        positions.retain(|&at| self.optimizer.is_movable(&self.rule, &body[at]));
        loop {
            let is_ready = |&at: &usize| match &body[at] {
                // A packing is only read for a number that another atom has.
                Literal::Atom(atom) if self.is_packing(at) => {
                    atom.variables().last().is_some_and(|number| bound.contains(&number))
                }
                literal => literal.is_ready(&|variable| bound.contains(&variable)),
            };
            let Some(next) = positions.iter().position(is_ready) else {
                chosen.sort_unstable();
                return chosen;
            };
            bound.extend(body[positions[next]].variables());
            chosen.push(positions.remove(next));
        }
    }

    /// Whether some literals make a safe body of their own, given these variables.
    pub(super) fn is_safe(&self, positions: &[usize], given: &[VariableId]) -> bool {
        self.movable_given(positions.to_vec(), given.to_vec()).len() == positions.len()
    }

    /// The variables of some literals that the head or another literal has too.
    pub(super) fn needed(&self, graph: &Graph, part: &[usize]) -> Vec<VariableId> {
        let outside = graph.variables(&self.others(part));
        let mut variables = graph.variables(part);
        variables.retain(|&variable| {
            outside.contains(&variable) || self.rule.head.column_of(variable).is_some()
        });
        variables
    }

    pub(super) fn others(&self, positions: &[usize]) -> Vec<usize> {
        (0..self.rule.body.len()).filter(|at| !positions.contains(at)).collect()
    }

    /// The purpose of a literal that is a positive atom.
    pub(super) fn purpose(&self, position: usize) -> Option<Purpose> {
        match &self.rule.body[position] {
            Literal::Atom(atom) => Some(self.optimizer.purpose(atom)),
            _ => None,
        }
    }

    pub(super) fn is_closure(&self, position: usize) -> bool {
        matches!(&self.rule.body[position], Literal::Atom(atom) if self.optimizer.storage[atom.relation].is_closure)
            && !self.is_recursive(position)
    }

    /// Whether an atom covers what this very body asks of it and no more, so that it must stay here.
    pub(super) fn is_on_demand(&self, position: usize) -> bool {
        matches!(self.purpose(position), Some(Purpose::Function | Purpose::Filter))
    }

    pub(super) fn is_packing(&self, position: usize) -> bool {
        self.purpose(position) == Some(Purpose::Packing)
    }

    /// Whether a literal is a recursive atom with a delta of its own.
    pub(super) fn is_recursive(&self, position: usize) -> bool {
        !self.is_packing(position)
            && self.optimizer.recursion.atoms(&self.rule).any(|(at, _)| at == position)
    }

    /// How many of some literals are positive atoms, but for packings.
    pub(super) fn atoms(&self, positions: &[usize]) -> usize {
        positions
            .iter()
            .filter(|&&at| self.purpose(at).is_some_and(|purpose| purpose != Purpose::Packing))
            .count()
    }
}
