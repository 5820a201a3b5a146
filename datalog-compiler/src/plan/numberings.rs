//! Finding the integer columns whose values rules never look at.
//!
//! Columns that share a variable form a numbering. If its values are only ever tested for
//! equality, the engine may replace scattered ones by dense numbers, which pays inside recursion.

use super::recursion::Recursion;
use super::storage::{Purpose, Storage};
use crate::program::{Atom, Comparison, Literal, Policy, Program, Rule, Term, components};

/// For each column of each relation, its numbering, if it may be renumbered.
pub(super) fn numberings(
    program: &Program,
    recursion: &Recursion,
    storage: &[Storage],
) -> Vec<Vec<Option<usize>>> {
    let mut graph = Graph { edges: vec![Vec::new()], first_column: Vec::new() };
    for (relation, storage) in program.relations.iter().zip(storage) {
        let first = graph.add(relation.columns.len());
        graph.first_column.push(first);
        for (at, column) in relation.columns.iter().enumerate() {
            let is_ordered = match relation.policy {
                Policy::Merge { column, .. } => column == at,
                Policy::Choice(_) => true,
                Policy::Set | Policy::Classes => false,
            };
            let is_dense = storage.purpose == Purpose::Packing && storage.set_column == Some(at);
            if is_ordered || is_dense || !column.ty.is_integer() {
                graph.link(first + at, OBSERVED);
            }
        }
    }
    program.rules.iter().for_each(|rule| graph.rule(rule));

    let mut numbering_of = vec![None; graph.edges.len()];
    let mut is_recursive = vec![false; graph.edges.len()];
    for (relation, &first) in graph.first_column.iter().enumerate() {
        is_recursive[first..][..program.relations[relation].columns.len()]
            .fill(recursion.is_cyclic[relation]);
    }
    let is_worthwhile =
        |nodes: &Vec<usize>| nodes[0] != OBSERVED && nodes.iter().any(|&node| is_recursive[node]);
    for (numbering, nodes) in components(&graph.edges).into_iter().filter(is_worthwhile).enumerate()
    {
        nodes.into_iter().for_each(|node| numbering_of[node] = Some(numbering));
    }
    let relations = program.relations.iter().zip(graph.first_column);
    relations
        .map(|(relation, first)| numbering_of[first..][..relation.columns.len()].to_vec())
        .collect()
}

/// The node that everything whose value matters is linked to.
const OBSERVED: usize = 0;

/// Columns and variables, linked where they hold the same words.
struct Graph {
    edges: Vec<Vec<usize>>,
    first_column: Vec<usize>,
}

impl Graph {
    fn add(&mut self, nodes: usize) -> usize {
        self.edges.resize(self.edges.len() + nodes, Vec::new());
        self.edges.len() - nodes
    }

    fn link(&mut self, from: usize, to: usize) {
        self.edges[from].push(to);
        self.edges[to].push(from);
    }

    fn rule(&mut self, rule: &Rule) {
        let first = self.add(rule.variables.len());
        self.atom(&rule.head, first);
        for literal in &rule.body {
            literal.walk(&mut |literal| self.literal(literal, first));
        }
    }

    fn atom(&mut self, atom: &Atom, first_variable: usize) {
        for (column, argument) in atom.arguments.iter().enumerate() {
            if let Some(variable) = argument.variable() {
                self.link(self.first_column[atom.relation] + column, first_variable + variable);
            }
        }
    }

    fn literal(&mut self, literal: &Literal, first: usize) {
        let observed = match literal {
            Literal::Atom(atom) | Literal::Negated(atom) => return self.atom(atom, first),
            Literal::Compare(left, Comparison::Equal | Comparison::NotEqual, right) => {
                match (left.variable(), right.variable()) {
                    (Some(left), Some(right)) => return self.link(first + left, first + right),
                    _ => literal.variables(),
                }
            }
            Literal::Aggregate(aggregate) => {
                aggregate.term.iter().flat_map(Term::variables).chain([aggregate.result]).collect()
            }
            _ => literal.variables(),
        };
        observed.into_iter().for_each(|variable| self.link(first + variable, OBSERVED));
    }
}
