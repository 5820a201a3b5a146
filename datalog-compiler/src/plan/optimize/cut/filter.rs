//! Cutting out the literals that look into a carrier's set.

use super::cutter::{Carrier, Cutter};
use crate::plan::optimize::graph::Graph;
use crate::plan::optimize::helpers::{replace, select};
use crate::plan::storage::Purpose;
use crate::program::{Literal, VariableId};

impl Cutter<'_, '_> {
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
    pub(super) fn cut_filter(&mut self, graph: &Graph, carrier: &Carrier) -> Option<()> {
        // A helper's values were collected for this very filter.
        let set =
            carrier.set.filter(|_| self.purpose(carrier.position) == Some(Purpose::Declared))?;
        let filter = self.filter(graph, carrier, set);
        let asker = self.around(graph, carrier, self.others(&filter));
        let (asked, tested) = (graph.variables(&asker), graph.variables(&filter));
        let shared = self.needed(graph, &filter);
        let has_results = shared.iter().any(|variable| !asked.contains(variable));
        let mut keys = shared.clone();
        keys.retain(|variable| asked.contains(variable) && *variable != set);

        // Atoms on the set and its keys alone are intersected with it as they are.
        let looks_inside =
            tested.iter().any(|variable| !asked.contains(variable) && !shared.contains(variable));
        let is_fixed = |&at: &usize| {
            !self.is_recursive(at) && self.optimizer.is_movable(&self.rule, &self.rule.body[at])
        };
        if !looks_inside || asker.is_empty() || !filter.iter().all(is_fixed) {
            return None;
        }
        let is_passed_on = self.head_set() == Some(set);
        match filter.iter().filter(|&&at| !self.is_packing(at)).count() {
            // One lookup for each value is as cheap as asking a helper, unless it breaks up a set.
            0 => return None,
            1 if !is_passed_on => return None,
            // Its keys may as well follow from the values as lead to them. All that it needs is to
            // speak of packed values, and then the joins can try both ways.
            1 if keys.iter().any(|key| !carrier.keys.contains(key)) => {
                filter.iter().find(|&&at| self.is_packing(at))?;
                return self.ask(graph, &[carrier.position], &filter, &[set]);
            }
            _ => {}
        }

        let needed = self.needed(graph, &asker);
        let is_last_use =
            is_passed_on && has_results || needed.iter().all(|variable| tested.contains(variable));
        // Keys that tell all the carrier's sets apart would leave nothing to share.
        carrier.keys.iter().find(|key| !if is_last_use { &needed } else { &keys }.contains(key))?;
        match is_last_use {
            true => self.store(graph, &asker, Some(set)),
            false => self.ask(graph, &asker, &filter, &[keys, vec![set]].concat()),
        }
    }

    /// Replaces a filter by its verdicts on the values that `asker` gives to `question`, of which the
    /// last is the set's.
    fn ask(
        &mut self,
        graph: &Graph,
        asker: &[usize],
        filter: &[usize],
        question: &[VariableId],
    ) -> Option<()> {
        let (&set, keys) = question.split_last().filter(|_| self.is_safe(filter, question))?;
        let mut results = self.needed(graph, filter);
        results.retain(|variable| !question.contains(variable));
        let asked = self.helper(Purpose::Part, question, select(&self.rule.body, asker), Some(set));
        let body = [vec![Literal::Atom(asked)], select(&self.rule.body, filter)].concat();
        let verdicts =
            self.helper(Purpose::Filter, &[keys, &results, &[set]].concat(), body, Some(set));
        self.optimizer.storage[verdicts.relation].asked_by = keys.len();
        replace(&mut self.rule, filter, verdicts);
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
}
