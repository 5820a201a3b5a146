//! Cutting long recursive bodies into short ones that move whole sets.
//!
//! A *carrier* is an atom whose set column holds a flow. Each cut below stores a part of the body
//! that one of the rule's delta joins would enumerate anyway. So, whatever the data, it costs at most
//! a constant factor in time, and saves enumerating that part again in later rounds.

use super::graph::Graph;
use super::helpers::{Optimizer, replace, select};
use crate::plan::storage::Purpose;
use crate::program::{Argument, Atom, Literal, Rule, VariableId};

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

struct Cutter<'a, 'p> {
    optimizer: &'a mut Optimizer<'p>,
    rule: Rule,
}

/// An atom that is a carrier.
struct Carrier {
    position: usize,
    /// The variable of its set column, and those of the others.
    set: Option<VariableId>,
    keys: Vec<VariableId>,
}

impl Cutter<'_, '_> {
    /// Makes the first cut that applies, if any does.
    fn cut_once(&mut self) -> Option<()> {
        let graph = Graph::of(&self.rule.body);
        let is_settled = self.optimizer.is_transient[self.rule.head.relation]
            || (0..self.rule.body.len()).any(|at| self.is_on_demand(at));
        let mut carriers = if is_settled { Vec::new() } else { self.carriers() };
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

    /// Atoms that look at each value of a set should do so once for each value, and not once for each
    /// set that has it. So the values are collected first. If the head needs nothing else of the
    /// carrier, or takes them one by one in any case, it is derived from those:
    ///
    /// ```text
    /// points(o, this) :- call(base, name), points(o, base), type_of(o, t), dispatch(t, name, this).
    /// part#1(name, o) :- call(base, name), points(o, base).
    /// ```
    ///
    /// Otherwise the values that pass become a set, with which the rule intersects:
    ///
    /// ```text
    /// points(o, to) :- cast(from, to, wanted), points(o, from), type_of(o, t), fits(t, wanted).
    /// part#1(wanted, o) :- cast(from, _, wanted), points(o, from).
    /// filter#1(wanted, o) :- part#1(wanted, o), type_of(o, t), fits(t, wanted).
    /// ```
    fn cut_filter(&mut self, graph: &Graph, carrier: &Carrier) -> Option<()> {
        // A helper's values were collected for this very filter.
        let set =
            carrier.set.filter(|_| self.purpose(carrier.position) == Some(Purpose::Declared))?;
        let filter = self.filter(graph, carrier, set);
        let asker = self.around(graph, carrier, self.others(&filter));
        let (asked, tested) = (graph.variables(&asker), graph.variables(&filter));
        let mut results = self.needed(graph, &filter);
        results.retain(|variable| !asked.contains(variable));

        // Atoms on the set and its keys alone are intersected with it as they are, and one lookup
        // for each value is as cheap as asking a helper.
        let is_passed_on = self.head_set() == Some(set);
        let looks_inside =
            tested.iter().any(|variable| !asked.contains(variable) && !results.contains(variable));
        let length = filter.iter().filter(|&&at| !self.is_packing(at)).count();
        let is_asked_by_keys = tested.iter().all(|variable| {
            !asked.contains(variable) || *variable == set || carrier.keys.contains(variable)
        });
        let is_short = length < if is_passed_on && is_asked_by_keys { 1 } else { 2 };
        let is_fixed = |&at: &usize| {
            !self.is_recursive(at) && self.optimizer.is_movable(&self.rule, &self.rule.body[at])
        };
        if !looks_inside || is_short || asker.is_empty() || !filter.iter().all(is_fixed) {
            return None;
        }

        let needed = self.needed(graph, &asker);
        if is_passed_on && !results.is_empty()
            || needed.iter().all(|variable| tested.contains(variable))
        {
            carrier.keys.iter().find(|key| !needed.contains(key))?;
            return self.store(graph, &asker, Some(set));
        }
        let mut keys = tested;
        keys.retain(|variable| asked.contains(variable) && *variable != set);
        // Keys that tell all the carrier's sets apart would leave nothing to share.
        carrier.keys.iter().find(|key| !keys.contains(key))?;
        let questions = [&keys[..], &[set]].concat();
        self.is_safe(&filter, &questions).then_some(())?;
        let question =
            self.helper(Purpose::Part, &questions, select(&self.rule.body, &asker), Some(set));
        let body = [vec![Literal::Atom(question)], select(&self.rule.body, &filter)].concat();
        let verdicts =
            self.helper(Purpose::Filter, &[&keys[..], &results, &[set]].concat(), body, Some(set));
        self.optimizer.storage[verdicts.relation].asked_by = keys.len();
        replace(&mut self.rule, &filter, verdicts);
        Some(())
    }

    /// The literals that look at a carrier's set, as opposed to those that lead on from its keys.
    fn filter(&self, graph: &Graph, carrier: &Carrier, set: VariableId) -> Vec<usize> {
        let others = self.others(&[carrier.position]);
        let mut filter = graph.nearer(&others, [&[set], &carrier.keys], &|at| self.is_packing(at));
        loop {
            let mut tested = graph.variables(&filter);
            tested.retain(|variable| !carrier.keys.contains(variable));
            // From the side of the keys, `fits(t, wanted)` would ask about every type that fits.
            let belongs = |&at: &usize| {
                let variables = graph.variables(&[at]);
                let is_known = |variable: &VariableId| {
                    tested.contains(variable) || carrier.keys.contains(variable)
                };
                let is_output =
                    |&variable: &VariableId| self.rule.head.column_of(variable).is_some();
                let leads_nowhere =
                    variables.iter().all(is_known) && !variables.iter().any(is_output);
                !filter.contains(&at)
                    && !self.is_recursive(at)
                    && variables.iter().any(|variable| tested.contains(variable))
                    && (leads_nowhere
                        || self.is_closure(at)
                        || self.purpose(at).is_none() && self.is_safe(&[at], &tested))
            };
            match others.iter().copied().find(belongs) {
                Some(next) => filter.insert(filter.partition_point(|&at| at < next), next),
                None => return filter,
            }
        }
    }

    /// The variable of the head's set column, if that is decided.
    fn head_set(&self) -> Option<VariableId> {
        let head = &self.rule.head;
        head.arguments[self.optimizer.storage[head.relation].set_column?].variable()
    }

    fn is_closure(&self, position: usize) -> bool {
        matches!(&self.rule.body[position], Literal::Atom(atom) if self.optimizer.storage[atom.relation].is_closure)
            && !self.is_recursive(position)
    }

    /// Whether some literals make a safe body of their own, given these variables.
    fn is_safe(&self, positions: &[usize], given: &[VariableId]) -> bool {
        self.movable_given(positions.to_vec(), given.to_vec()).len() == positions.len()
    }

    /// Replaces some literals by a helper of the variables that the rest needs of them.
    fn store(&mut self, graph: &Graph, part: &[usize], set: Option<VariableId>) -> Option<()> {
        let mut columns = self.needed(graph, part);
        columns.sort_by_key(|&variable| Some(variable) == set);
        let is_whole = part.len() == self.rule.body.len();
        let atom = (!is_whole)
            .then(|| self.helper(Purpose::Part, &columns, select(&self.rule.body, part), set))?;
        replace(&mut self.rule, part, atom);
        Some(())
    }

    fn helper(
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

    fn carriers(&self) -> Vec<Carrier> {
        let carrier = |(position, atom): (usize, &Atom)| {
            let storage = &self.optimizer.storage[atom.relation];
            let set = atom.arguments[storage.set_column.filter(|_| storage.is_carrier)?].variable();
            let keys = atom.variables().filter(|&variable| Some(variable) != set).collect();
            Some(Carrier { position, set, keys })
        };
        self.optimizer.recursion.atoms(&self.rule).filter_map(carrier).collect()
    }

    /// Those of some literals that can move to a helper together with the carrier.
    fn around(&self, graph: &Graph, carrier: &Carrier, positions: Vec<usize>) -> Vec<usize> {
        let mut part = self.movable(graph.part_of(carrier.position, &self.movable(positions)));
        // Unpacking a number that nothing in the helper looks into would only widen it.
        let inside = part.clone();
        part.retain(|&at| {
            let fields = graph.variables(&[at]).into_iter().rev().skip(1).collect::<Vec<_>>();
            let reads_field = |&other: &usize| {
                other != at && fields.iter().any(|&field| graph.mentions(other, field))
            };
            !self.is_packing(at) || inside.iter().any(reads_field)
        });
        part
    }

    /// Those of some literals that make a safe body of their own.
    fn movable(&self, positions: Vec<usize>) -> Vec<usize> {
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

    /// The variables of some literals that the head or another literal has too.
    fn needed(&self, graph: &Graph, part: &[usize]) -> Vec<VariableId> {
        let outside = graph.variables(&self.others(part));
        let mut variables = graph.variables(part);
        variables.retain(|&variable| {
            outside.contains(&variable) || self.rule.head.column_of(variable).is_some()
        });
        variables
    }

    fn others(&self, positions: &[usize]) -> Vec<usize> {
        (0..self.rule.body.len()).filter(|at| !positions.contains(at)).collect()
    }

    /// The purpose of a literal that is a positive atom.
    fn purpose(&self, position: usize) -> Option<Purpose> {
        match &self.rule.body[position] {
            Literal::Atom(atom) => Some(self.optimizer.purpose(atom)),
            _ => None,
        }
    }

    /// Whether an atom covers what this very body asks of it and no more, so that it must stay here.
    fn is_on_demand(&self, position: usize) -> bool {
        matches!(self.purpose(position), Some(Purpose::Function | Purpose::Filter))
    }

    fn is_packing(&self, position: usize) -> bool {
        self.purpose(position) == Some(Purpose::Packing)
    }

    /// Whether a literal is a recursive atom with a delta of its own.
    fn is_recursive(&self, position: usize) -> bool {
        !self.is_packing(position)
            && self.optimizer.recursion.atoms(&self.rule).any(|(at, _)| at == position)
    }

    /// How many of some literals are positive atoms, but for packings.
    fn atoms(&self, positions: &[usize]) -> usize {
        positions
            .iter()
            .filter(|&&at| self.purpose(at).is_some_and(|purpose| purpose != Purpose::Packing))
            .count()
    }
}
