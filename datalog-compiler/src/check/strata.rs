//! What a rule may not do inside a recursion: negate, aggregate or count.

use std::collections::{HashMap, VecDeque};

use super::notes::{Notes, Read};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::program::{Polarity, Program, RelationId};

/// Reports one cycle for each stratum that cannot be evaluated.
pub fn check(program: &Program, notes: &[Notes], report: &mut Diagnostics) {
    let stratum_of = program.stratum_of_each();
    let mut reported = vec![false; stratum_of.len()];
    let mut dependencies = None;
    for (rule, notes) in program.rules.iter().zip(notes) {
        let (head, stratum) = (rule.head.relation, stratum_of[rule.head.relation]);
        let recursive = notes.reads.iter().filter(|read| stratum_of[read.relation] == stratum);
        if let Some(read) = recursive.clone().find(|atom| atom.polarity != Polarity::Positive)
            && !std::mem::replace(&mut reported[stratum], true)
        {
            let edges = dependencies.get_or_insert_with(|| program.dependencies());
            report.error(unstratifiable(program, edges, head, read));
        }
        let versions = recursive.count();
        if let Some(place) = notes.counter.filter(|_| versions > 0 || notes.is_fact) {
            let kind = if versions > 0 { "a recursive rule" } else { "a fact" };
            let error = Diagnostic::new(place, format!("`autoinc` cannot stand in {kind}"));
            report
                .error(error.help("number the rows of a finished relation, in a rule of its own"));
        }
    }
}

fn unstratifiable(
    program: &Program,
    edges: &[Vec<(RelationId, Polarity)>],
    head: RelationId,
    read: &Read,
) -> Diagnostic {
    let name = |relation: RelationId| &program.relations[relation].name;
    let mut cycle = name(head).clone();
    let rest = shortest_path(edges, read.relation, head);
    for (relation, polarity) in [(read.relation, read.polarity)].into_iter().chain(rest) {
        cycle += &match polarity {
            Polarity::Positive => format!(" -> {}", name(relation)),
            Polarity::Negated => format!(" -> !{}", name(relation)),
            Polarity::Aggregated => format!(" -> {{{}}}", name(relation)),
        };
    }
    let through = if read.polarity == Polarity::Negated { "a negation" } else { "an aggregate" };
    let message =
        format!("cannot stratify: `{}` depends on itself through {through}: {cycle}", name(head));
    Diagnostic::new(read.place, message).help(match read.is_extremum {
        true => format!(
            "to keep the best value during recursion, drop the aggregate and declare `{}` \
             with `merge min(column)` or `merge max(column)`",
            name(read.relation)
        ),
        false => format!(
            "`{}` must be complete before this rule runs, so break the cycle",
            name(read.relation)
        ),
    })
}

/// The edges of a shortest path, which exists.
fn shortest_path(
    edges: &[Vec<(RelationId, Polarity)>],
    from: RelationId,
    to: RelationId,
) -> Vec<(RelationId, Polarity)> {
    let mut reached_by = HashMap::new();
    let mut queue = VecDeque::from([from]);
    while let Some(node) = queue.pop_front().filter(|&node| node != to) {
        for &(next, polarity) in edges[node].iter().filter(|edge| edge.0 != from) {
            reached_by.entry(next).or_insert_with(|| {
                queue.push_back(next);
                (node, polarity)
            });
        }
    }
    let (mut path, mut node) = (Vec::new(), to);
    while let Some(&(previous, polarity)) = reached_by.get(&node) {
        path.push((node, polarity));
        node = previous;
    }
    path.reverse();
    path
}
