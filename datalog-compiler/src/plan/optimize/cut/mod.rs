//! Cutting long recursive bodies into short ones that move whole sets.
//!
//! A *carrier* is an atom whose set column holds a flow. Each cut below stores a part of the body
//! that one of the rule's delta joins would enumerate anyway. So, whatever the data, it costs at most
//! a constant factor in time, and saves enumerating that part again in later rounds.

mod cutter;
mod filter;

use super::graph::Graph;
use super::helpers::Optimizer;
use crate::program::{Argument, Literal};
use cutter::{Carrier, Cutter};

/// Cuts each rule until no cut applies, and the helpers' rules likewise.
pub(super) fn cut(optimizer: &mut Optimizer) {
    let mut number = 0;
    while let Some(rule) = optimizer.program.rules.get(number) {
        let is_candidate = rule.body.len() > 1
            && optimizer.recursion.atoms(rule).next().is_some()
            && optimizer.may_rewrite(rule);
        if is_candidate {
            let mut cutter = Cutter { rule: rule.clone(), optimizer };
            if cutter.cut_once().is_some() {
                optimizer.program.rules[number] = cutter.rule;
                continue;
            }
        }
        number += 1;
    }
}

fn is_one_row(literal: &Literal) -> bool {
    let is_constant = |argument: &Argument| matches!(argument, Argument::Constant(_));
    matches!(literal, Literal::Atom(atom) if atom.arguments.iter().all(is_constant))
}

impl Cutter<'_, '_> {
    /// Makes the first cut that applies, if any does.
    fn cut_once(&mut self) -> Option<()> {
        let graph = Graph::of(&self.rule.body);
        let must_stay_whole = self.optimizer.is_transient[self.rule.head.relation]
            || (0..self.rule.body.len()).any(|at| self.is_on_demand(at));
        let mut carriers = if must_stay_whole { Vec::new() } else { self.carriers() };
        carriers.sort_by_key(|carrier| carrier.set != self.head_set());
        (self.cut_condition(&graph))
            .or_else(|| self.cut_edges(&graph, &carriers))
            .or_else(|| {
                carriers.iter().find_map(|carrier| self.cut_inverse(&graph, carrier, &carriers))
            })
            .or_else(|| carriers.iter().find_map(|carrier| self.cut_filter(&graph, carrier)))
    }

    /// A recursive part that shares no variable with the rest only has to hold. As a helper without
    /// columns it starts the rest once, and not in every round in which it grows.
    fn cut_condition(&mut self, graph: &Graph) -> Option<()> {
        let all: Vec<_> = (0..self.rule.body.len()).collect();
        let is_condition = |part: &Vec<usize>| {
            part.len() < all.len()
                && !matches!(part[..], [only] if is_one_row(&self.rule.body[only]))
                && !part.iter().any(|&at| self.is_on_demand(at))
                && part.iter().any(|&at| self.is_recursive(at))
                && self.movable(part.clone()) == *part
                && self.needed(graph, part).is_empty()
        };
        let part = graph.parts(&all, &[]).into_iter().find(is_condition)?;
        self.store(graph, &part, None)
    }

    /// What leads to a carrier's key is an edge of the flow graph. If it is recursive, and more than
    /// one atom, it is joined first:
    ///
    /// ```text
    /// points(o, to) :- live(m), move(from, to, m), points(o, from).
    /// part#1(from, to) :- live(m), move(from, to, m).
    /// ```
    fn cut_edges(&mut self, graph: &Graph, carriers: &[Carrier]) -> Option<()> {
        let sets: Vec<_> = carriers.iter().filter_map(|carrier| carrier.set).collect();
        let keys = carriers.iter().flat_map(|carrier| &carrier.keys).copied();
        let keys: Vec<_> = keys.filter(|key| !sets.contains(key)).collect();
        let mut others =
            self.others(&carriers.iter().map(|carrier| carrier.position).collect::<Vec<_>>());
        let filters = graph.nearer(&others, [&sets, &keys], &|at| self.is_packing(at));
        others.retain(|&at| !filters.contains(&at) && !self.is_closure(at) && !carriers.is_empty());
        // Keys from two atoms may be a pair that only the carrier makes selective.
        let has_one_end = |part: &[usize], carrier: &Carrier| {
            let ends =
                |at: usize| carrier.keys.iter().filter(|&&key| graph.mentions(at, key)).count();
            let all = carrier.keys.iter().filter(|key| graph.variables(part).contains(key)).count();
            part.iter().any(|&at| ends(at) == all)
        };
        let is_edge = |part: &Vec<usize>| {
            carriers.iter().all(|carrier| has_one_end(part, carrier))
                && self.atoms(part) > 1
                && part.iter().any(|&at| self.is_recursive(at))
        };
        let parts = graph.parts(&self.movable(others), &keys).into_iter();
        let part = parts.map(|part| self.movable(part)).find(is_edge)?;
        self.store(graph, &part, None)
    }

    /// Where a carrier's set gives the key of another recursive atom, that atom's delta must find the
    /// carrier's rows by a value of their sets. A helper narrows that index to the rows that count:
    ///
    /// ```text
    /// points(o, to) :- get(to, base, f), points(owner, base), in_field(o, f, owner).
    /// part#1(to, f, owner) :- get(to, base, f), points(owner, base).
    /// ```
    fn cut_inverse(
        &mut self,
        graph: &Graph,
        carrier: &Carrier,
        carriers: &[Carrier],
    ) -> Option<()> {
        let set = carrier.set?;
        let lookups =
            (0..self.rule.body.len()).filter(|&at| self.is_packing(at) && graph.mentions(at, set));
        let mut aliases = graph.variables(&lookups.collect::<Vec<_>>());
        aliases.push(set);
        let as_carrier = |at: usize| carriers.iter().find(|other| other.position == at);
        let is_keyed_by_set = |&at: &usize| {
            let is_intersected = as_carrier(at).is_some_and(|other| other.set == Some(set));
            self.is_recursive(at)
                && !is_intersected
                && aliases.iter().any(|&alias| graph.mentions(at, alias))
        };
        let mut left_out: Vec<_> =
            self.others(&[carrier.position]).into_iter().filter(is_keyed_by_set).collect();
        let readers: Vec<_> = left_out.iter().filter_map(|&at| as_carrier(at)).collect();
        let their_sets: Vec<_> = readers.iter().filter_map(|reader| reader.set).collect();
        let their_keys: Vec<_> = readers.iter().flat_map(|reader| &reader.keys).copied().collect();
        left_out.first()?;
        let others = self.others(&left_out);
        left_out
            .extend(graph.nearer(&others, [&their_sets, &their_keys], &|at| self.is_packing(at)));
        let part = self.around(graph, carrier, self.others(&left_out));
        (self.atoms(&part) > 1).then_some(())?;
        self.store(graph, &part, Some(set))
    }
}
