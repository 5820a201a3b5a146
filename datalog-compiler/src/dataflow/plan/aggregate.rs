//! An aggregate: ask for each group's value, fold the body's matches, and join the answers back.

use datalog_schema::dataflow::{Operand, Reducer};

use super::Function;
use super::bindings::Bindings;
use super::body::Body;
use crate::program::{Aggregate, Fold, Literal, Term};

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
        let matches =
            Body::new(self.planner, self.rule, &aggregate.body, start, wanted, counts).solve();

        let nodes = &mut self.planner.nodes;
        let [zero, one] = [0, 1].map(|word| Operand::Word { word });
        let term = term.and_then(|variable| matches.word(variable)).unwrap_or(zero);
        let inputs = [(&requests, [zero, zero]), (&matches, [one, term])]
            .map(|(side, tail)| side.rows([&side.words_of(&group)[..], &tail].concat(), nodes));
        let rows = nodes.union(inputs.into(), group.len() + 2);
        let function =
            nodes.function(Function::Fold { rule: self.rule, aggregate: aggregate.clone() });
        let mut answers =
            Bindings::of(nodes.reduce(rows, Reducer::Aggregate { function }, false), &group);
        answers.unify(aggregate.result, Operand::Left { column: group.len() });
        answers.has_transients = true;
        self.bindings = self.join(bindings, answers, &self.live(&[]));
    }
}
