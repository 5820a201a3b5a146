//! Choosing set columns for a whole stratum.
//!
//! A recursion is fast where its rules copy a column from an atom to the head without looking at it,
//! and both keep that column as sets: the rule then moves a set at a time. In a points-to analysis
//! that is the object. It *flows* from `points` to `in_field` and back, wherever each has it.
//!
//! So each column gets a vote from every rule that copies it around a cycle. The winner, with the
//! columns that travel with it, is the source of a flow, which takes in every relation that rules
//! copy those columns to or from. The relations that are left over then vote again.

use std::collections::BTreeMap;

use super::helpers::Optimizer;
use crate::plan::recursion::Recursion;
use crate::program::{Argument, Atom, Literal, Policy, RelationId, Rule, components};

/// The votes of a rule. One that selects by a constant does little of a recursion's work.
const GENERAL_RULE: usize = 4;
const SELECTIVE_RULE: usize = 1;

/// A lead of one rule says less about the data than the habit of putting last what there is most of,
/// so a last column that is copied at all gets the votes of one more.
const LAST_COLUMN: usize = 2 * GENERAL_RULE;

/// Columns travel together if this many quarters of the copies of either take the other along.
const TOGETHER_QUARTERS: usize = 3;

/// The votes of a column that two general rules copy, each of which votes as reader and as writer.
/// With fewer, nothing says that its sets are large.
const CARRIER_VOTES: usize = 4 * GENERAL_RULE;

/// Some columns of a relation that are copied as one.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Bundle {
    pub(super) relation: RelationId,
    pub(super) columns: Vec<usize>,
}

impl Bundle {
    /// What an atom of its relation has there.
    pub(super) fn arguments(&self, atom: &Atom) -> Vec<Argument> {
        self.columns.iter().map(|&column| atom.arguments[column].clone()).collect()
    }
}

/// The bundles that hold the same kind of value. None overlap, and the first is where it circles most.
pub(super) type Flow = Vec<Bundle>;

/// What one recursive atom passes to its head.
struct Transfer {
    from: RelationId,
    to: RelationId,
    /// Pairs of a column of the atom and one of the head.
    columns: Vec<(usize, usize)>,
    /// The columns of the atom that join it with another column of the stratum.
    keys: Vec<usize>,
    votes: usize,
}

/// From an atom to its head, or back.
#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

/// Decides the set column of each relation whose own rules call for one, and returns the flows.
pub(super) fn choose_set_columns(optimizer: &mut Optimizer) -> Vec<Flow> {
    optimizer.recursion = Recursion::of(optimizer.program);
    for (relation, storage) in optimizer.storage.iter_mut().enumerate() {
        storage.set_column = match optimizer.program.relations[relation].policy {
            Policy::Merge { column, .. } => Some(column),
            Policy::Classes => Some(1),
            _ => optimizer.recursion.moving_column[relation],
        };
    }
    let mut flows = Vec::new();
    for stratum in optimizer.recursion.strata.clone() {
        let election = Election::new(optimizer, &stratum);
        while let Some(source) = election.winner(optimizer) {
            let is_carrier = election.votes(&source) >= CARRIER_VOTES;
            let filled = election.flow(source.clone(), optimizer, &[Direction::Forward]);
            let flow = election.flow(source, optimizer, &[Direction::Forward, Direction::Backward]);
            for bundle in &flow {
                let rivals = flow.iter().filter(|other| other.relation == bundle.relation);
                let best = rivals.max_by_key(|other| (election.votes(other), &other.columns));
                let storage = &mut optimizer.storage[bundle.relation];
                storage.set_column = best.and_then(|best| best.columns.iter().copied().max());
                // A relation that only feeds the flow, such as one of allocations, has small sets.
                storage.is_carrier |= is_carrier && filled.contains(bundle);
            }
            flows.extend(is_carrier.then_some(flow));
        }
    }
    flows
}

/// The copies in one stratum, and the votes that they cast.
struct Election {
    copies: Vec<Transfer>,
    /// The copies again, each with only the columns that come back to where they were read.
    cyclic: Vec<Transfer>,
    votes: BTreeMap<(RelationId, usize), usize>,
}

impl Election {
    fn new(optimizer: &Optimizer, stratum: &[RelationId]) -> Self {
        let rules = optimizer.recursion.rules_of(stratum).into_iter();
        let rules = rules.map(|number| &optimizer.program.rules[number]);
        let copies: Vec<_> = rules.flat_map(|rule| copies(optimizer, rule)).collect();
        let cyclic = cyclic(&copies);
        let mut votes = BTreeMap::new();
        for copy in &cyclic {
            for &(read, written) in
                copy.columns.iter().filter(|(read, _)| !copy.keys.contains(read))
            {
                *votes.entry((copy.from, read)).or_default() += copy.votes;
                *votes.entry((copy.to, written)).or_default() += copy.votes;
            }
        }
        Self { copies, cyclic, votes }
    }

    fn votes(&self, bundle: &Bundle) -> usize {
        let votes = |&column: &usize| self.votes.get(&(bundle.relation, column));
        bundle.columns.iter().filter_map(votes).sum()
    }

    /// The best bundle of a relation that is not yet decided.
    fn winner(&self, optimizer: &Optimizer) -> Option<Bundle> {
        let is_open = |&&(relation, _): &&(RelationId, usize)| {
            optimizer.storage[relation].set_column.is_none()
        };
        let bundle = |&(relation, column): &(RelationId, usize)| {
            let all = 0..optimizer.program.relations[relation].columns.len();
            let together = all.filter(|&other| self.travel_together(relation, [column, other]));
            Bundle { relation, columns: together.collect() }
        };
        let merit = |bundle: &Bundle| {
            let last = optimizer.program.relations[bundle.relation].columns.len() - 1;
            self.votes(bundle) + if bundle.columns.contains(&last) { LAST_COLUMN } else { 0 }
        };
        self.votes.keys().filter(is_open).map(bundle).max_by_key(merit)
    }

    fn travel_together(&self, relation: RelationId, columns: [usize; 2]) -> bool {
        let (mut either, mut both) = (0, 0);
        for copy in self.cyclic.iter().filter(|copy| copy.to == relation) {
            let is_written = |column| copy.columns.iter().any(|&(_, written)| written == column);
            let [first, second] = columns.map(is_written);
            either += copy.votes * usize::from(first || second);
            both += copy.votes * usize::from(first && second);
        }
        columns[0] == columns[1] || both > GENERAL_RULE && 4 * both >= TOGETHER_QUARTERS * either
    }

    /// The bundles of undecided relations that `source` is copied to or from, by any number of rules.
    fn flow(&self, source: Bundle, optimizer: &Optimizer, directions: &[Direction]) -> Flow {
        let mut flow = vec![source];
        let mut next = 0;
        while let Some(bundle) = flow.get(next).cloned() {
            next += 1;
            let partners = |copy: &Transfer| {
                directions
                    .iter()
                    .filter_map(|&direction| copy.partner(&bundle, direction))
                    .collect::<Vec<_>>()
            };
            for other in self.copies.iter().flat_map(partners) {
                let overlaps = |known: &Bundle| {
                    known.relation == other.relation
                        && known.columns.iter().any(|column| other.columns.contains(column))
                };
                if optimizer.storage[other.relation].set_column.is_none()
                    && !flow.iter().any(overlaps)
                    && !self.has_better_column(&other)
                {
                    flow.push(other);
                }
            }
        }
        flow
    }

    /// Whether the relation's own recursion copies another column more than the flow uses this one.
    fn has_better_column(&self, bundle: &Bundle) -> bool {
        let is_own = |copy: &&Transfer| copy.from == bundle.relation && copy.to == bundle.relation;
        let own = || self.cyclic.iter().filter(is_own);
        let copies_bundle = |copy: &Transfer| {
            copy.partner(bundle, Direction::Forward)
                .or_else(|| copy.partner(bundle, Direction::Backward))
                .is_some()
        };
        own().any(|copy| !copy.columns.is_empty()) && !own().any(copies_bundle)
    }
}

impl Transfer {
    /// Where it copies all of a bundle to, or from.
    fn partner(&self, bundle: &Bundle, direction: Direction) -> Option<Bundle> {
        let orient = |(read, written): (usize, usize)| match direction {
            Direction::Forward => (read, written),
            Direction::Backward => (written, read),
        };
        let (start, end) = orient((self.from, self.to));
        let other = |&column: &usize| {
            let mut pairs = self.columns.iter().copied().map(orient);
            pairs.find_map(|(own, other)| (own == column).then_some(other))
        };
        (start == bundle.relation).then_some(())?;
        Some(Bundle {
            relation: end,
            columns: bundle.columns.iter().map(other).collect::<Option<_>>()?,
        })
    }
}

fn copies(optimizer: &Optimizer, rule: &Rule) -> Vec<Transfer> {
    let atoms: Vec<&Atom> = optimizer.recursion.atoms(rule).map(|(_, atom)| atom).collect();
    let selects = |literal: &Literal| matches!(literal, Literal::Atom(atom) if atom.has_constant());
    let votes = if rule.body.iter().any(selects) { SELECTIVE_RULE } else { GENERAL_RULE };
    let copy = |atom: &&Atom| {
        let variables = || {
            let arguments = atom.arguments.iter().enumerate();
            arguments.filter_map(|(column, argument)| Some((column, argument.variable()?)))
        };
        let is_key = |&(column, variable): &(usize, _)| {
            let mut places =
                atoms.iter().filter_map(|other| Some((other.relation, other.column_of(variable)?)));
            places.any(|place| place != (atom.relation, column))
        };
        let written = |(column, variable)| Some((column, rule.head.column_of(variable)?));
        Transfer {
            from: atom.relation,
            to: rule.head.relation,
            columns: variables().filter_map(written).collect(),
            keys: variables().filter(is_key).map(|(column, _)| column).collect(),
            votes,
        }
    };
    atoms.iter().map(copy).collect()
}

/// The copies, each with only the columns whose values can come back to where they were read.
fn cyclic(copies: &[Transfer]) -> Vec<Transfer> {
    let ends = |copy: &Transfer, &(read, written): &(usize, usize)| {
        [(copy.from, read), (copy.to, written)]
    };
    let all = || copies.iter().flat_map(|copy| copy.columns.iter().map(|pair| ends(copy, pair)));
    let mut nodes: Vec<_> = all().flatten().collect();
    nodes.sort_unstable();
    nodes.dedup();
    let node = |column| nodes.partition_point(|&other| other < column);
    let mut edges = vec![Vec::new(); nodes.len()];
    all().for_each(|[from, to]| edges[node(from)].push(node(to)));
    let mut cycle = vec![0; nodes.len()];
    for (number, members) in components(&edges).into_iter().enumerate() {
        members.into_iter().for_each(|member| cycle[member] = number);
    }
    let trim = |copy: &Transfer| {
        let returns = |pair: &&(usize, usize)| {
            let [from, to] = ends(copy, pair).map(node);
            cycle[from] == cycle[to]
        };
        let columns = copy.columns.iter().filter(returns).copied().collect();
        Transfer { columns, keys: copy.keys.clone(), ..*copy }
    };
    copies.iter().map(trim).collect()
}
