//! An aggregate: ask for each group's value, fold the body's matches, and join the answers back.

use datalog_schema::dataflow::{Operand, Reducer};

use super::Function;
use super::bindings::{Bindings, left};
use super::body::Body;
use super::nodes::{NodeId, Nodes};
use crate::program::{Aggregate, Fold, Literal, Term, VariableId};

impl<'p> Body<'_, 'p> {
    pub(super) fn aggregate(&mut self, literal: &'p Literal, aggregate: &'p Aggregate) {
        let mut bindings = self.take_bindings(&[literal]);
        if self.has_begun() {
            bindings = bindings.made(&mut self.planner.nodes);
        }
        let mut group = aggregate.group.clone();
        group.sort_unstable();
        group.dedup();
        // A body that cannot fail needs no guard. Without a group, or with a single atom that has all
        // of it, knowing the groups would not save any work either.
        let is_self_contained = !literal.can_fail()
            && match &aggregate.body[..] {
                _ if group.is_empty() => true,
                [Literal::Atom(atom)] if self.planner.recursive.is_empty() => {
                    group.iter().all(|&wanted| atom.variables().any(|variable| variable == wanted))
                }
                _ => false,
            };
        let requests = match is_self_contained && group.is_empty() {
            true => Bindings::unit(),
            false => {
                // Distinct even if they are so already, since in a recursion that keeps them once made.
                let requests = Bindings { has_transients: true, ..bindings.clone() };
                requests.keeping(&group).distinct(&mut self.planner.nodes)
            }
        };

        let term = aggregate.term.as_ref().and_then(Term::variable);
        let term = term.filter(|_| !matches!(aggregate.fold, Fold::Count));
        let start = if is_self_contained { Bindings::unit() } else { requests.clone() };
        let wanted = group.iter().copied().chain(term).collect();
        let counts = !matches!(aggregate.fold, Fold::Min | Fold::Max);
        let mut matches =
            Body::new(self.planner, self.rule, &aggregate.body, start, wanted, counts).solve();

        let fold = Function::Fold { rule: self.rule, aggregate: aggregate.clone() };
        let (nodes, variables) =
            (&mut self.planner.nodes, &self.planner.program.rules[self.rule].variables);
        let reducer = Reducer::Aggregate { function: nodes.function(fold) };
        let is_associative = |term: &VariableId| match aggregate.fold {
            Fold::Min | Fold::Max => true,
            Fold::Sum => variables[*term].ty.wraps(),
            _ => false,
        };
        if let Some(term) =
            term.filter(|term| is_self_contained && group.is_empty() && is_associative(term))
        {
            matches = fold_in_buckets(&matches, term, reducer, nodes);
        }
        let folded = fold_groups([&requests, &matches], &group, term, reducer, nodes);
        let mut answers = Bindings::of(folded, &group);
        answers.unify(aggregate.result, left(group.len()));
        answers.has_transients = true;
        self.bindings = self.join(bindings, answers, &self.live(&[]));
    }
}

/// The node that has each requested group, followed by the fold of its matches' terms.
fn fold_groups(
    [requests, matches]: [&Bindings; 2],
    group: &[VariableId],
    term: Option<VariableId>,
    reducer: Reducer,
    nodes: &mut Nodes,
) -> NodeId {
    let [zero, one] = [0, 1].map(|word| Operand::Word { word });
    let term = term.and_then(|variable| matches.word(variable)).unwrap_or(zero);
    let inputs = [(requests, [zero, zero]), (matches, [one, term])]
        .map(|(side, tail)| side.rows([&side.words_of(group)[..], &tail].concat(), nodes));
    let rows = nodes.union(inputs.into(), group.len() + 2);
    nodes.reduce(rows, reducer, false)
}

/// Deals the terms into buckets, and gives the fold of each as a term in their place. Otherwise one
/// worker would hold all terms of an aggregate without a group, and fold them all after each change.
fn fold_in_buckets(
    matches: &Bindings,
    term: VariableId,
    reducer: Reducer,
    nodes: &mut Nodes,
) -> Bindings {
    const BUCKET: VariableId = VariableId::MAX;
    let (terms, function) = (matches.rows_of(&[term], nodes), nodes.function(Function::Bucket));
    let dealt = Bindings::of(terms, &[term]).computing(function, &[term], &[BUCKET], nodes);
    let dealt = dealt.made(nodes);
    Bindings::of(
        fold_groups([&dealt, &dealt], &[BUCKET], Some(term), reducer, nodes),
        &[BUCKET, term],
    )
}
