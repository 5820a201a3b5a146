//! The rules that answer each query.
//!
//! Both strategies start from the same goals and supplementary relations. With magic sets these
//! are ordinary rules, which must be stratified, and what would spoil that is derived whole. With
//! QSQ they are steps in an order of urgency: the engine answers a subquery of a lower stratum
//! completely before it resumes the rule that asked, so negation needs no exception.

use datalog_schema::Route;

use super::demand::{Adorned, Demand};
use super::goal::{Binding, Goal};
use super::survey::reached;
use super::{Draft, Survey};
use crate::program::{
    Demand as Strategy, Polarity, Policy, Program, Query, RelationId, components,
};

/// A relation with more goals than this is derived whole, which bounds the code for one query.
const MOST_GOALS: usize = 8;

/// Adds the rules of every query. Returns each query's routes, and the goals of its last.
pub(super) fn add(survey: &Survey, program: &mut Program) -> (Vec<Vec<Route>>, Vec<Vec<Adorned>>) {
    if program.queries.is_empty() {
        return Default::default();
    }
    let asker = Asker {
        survey,
        is_top_down: program.header.demand == Strategy::Qsq,
        dependencies: program.dependencies(),
    };
    let is_result = reached(&asker.dependencies, survey.public.iter().copied());
    let routes = |query: &Query| {
        let (general, goals) = asker.route(query, &vec![false; is_result.len()], program);
        let mut routes = vec![general];
        if goals.iter().any(|adorned| is_result[adorned.goal.relation]) {
            routes.insert(0, asker.route(query, &is_result, program).0);
        }
        (routes, goals)
    };
    survey.program.queries.iter().map(routes).unzip()
}

struct Asker<'a> {
    survey: &'a Survey<'a>,
    is_top_down: bool,
    /// Those of the rules that derive whole relations.
    dependencies: Vec<Vec<(RelationId, Polarity)>>,
}

/// The relations that one draft reads whole instead of asking for them.
#[derive(Default)]
struct Unasked {
    /// Those that cannot be asked for. It grows from draft to draft.
    whole: Vec<RelationId>,
    reused: Vec<RelationId>,
}

impl Asker<'_> {
    /// Adds rules that answer a query, and that read whatever `is_ready` whole.
    fn route(
        &self,
        query: &Query,
        is_ready: &[bool],
        program: &mut Program,
    ) -> (Route, Vec<Adorned>) {
        let mut unasked = Unasked::default();
        // What is derived whole anyway is not worth asking for, so each find calls for a new draft.
        let (mut draft, goals) = loop {
            let known = unasked.whole.len();
            let drafted = self.draft(query, is_ready, program, &mut unasked);
            if unasked.whole.len() == known {
                break drafted;
            }
        };
        if self.is_top_down && goals.len() > 1 {
            program.top_down.push(self.schedule(&mut draft, &goals));
        }
        let route = Route {
            seed: goals[0].input,
            answers: goals[0].answers,
            relations: draft.numbers(),
            reuses: unasked.reused,
        };
        draft.apply(program);
        (route, goals)
    }

    fn draft(
        &self,
        query: &Query,
        is_ready: &[bool],
        program: &Program,
        unasked: &mut Unasked,
    ) -> (Draft, Vec<Adorned>) {
        let is_whole = reached(&self.dependencies, unasked.whole.iter().copied());
        unasked.reused.clear();
        let mut choose = |exact: Goal, others: &[Goal], caller: Option<&Goal>| {
            let relation = exact.relation;
            if is_ready[relation] || is_whole[relation] {
                unasked.reused.extend(is_ready[relation].then_some(relation));
                return None;
            }
            let has_room = |goal: &Goal| others.len() < MOST_GOALS || others.contains(goal);
            let goal = self.refine(exact, caller?).filter(has_room);
            unasked.whole.extend(goal.is_none().then_some(relation));
            goal
        };
        let prefix = if self.is_top_down { "input" } else { "magic" };
        let mut demand = Demand::new(self.survey, Draft::to(program), prefix, &mut choose);
        demand.goal(self.root(query));
        demand.expand();
        let Demand { draft, goals, .. } = demand;
        if !self.is_top_down {
            unasked.whole.extend(unstratified(&draft, &goals));
        }
        (draft, goals)
    }

    /// The goal to use for a subgoal of `caller` that `exact` fits, if it can be asked for at all.
    ///
    /// A merged relation can, by its key, as long as each key goes through the same values in the
    /// same rounds as in a full run: its rules must ask for nothing but the same goal.
    fn refine(&self, mut exact: Goal, caller: &Goal) -> Option<Goal> {
        let is_recursive = caller.relation == exact.relation;
        let is_merging = self.survey.merged_column(caller.relation).is_some();
        if let Some(merged) =
            self.survey.merged_column(exact.relation).filter(|_| !self.is_top_down)
        {
            exact.columns[merged] = Binding::Free;
            exact.forget_repeats();
        } else if !self.survey.is_plain[exact.relation] {
            return None;
        }
        if is_merging {
            (is_recursive && caller.covers(&exact)).then(|| caller.clone())
        } else if is_recursive && caller.is_free() {
            Some(caller.clone())
        } else if self.is_top_down {
            Some(Goal { depth: 0, ..exact })
        } else {
            Some(exact)
        }
    }

    fn root(&self, query: &Query) -> Goal {
        let mut columns = vec![Binding::Parameter; query.bound];
        columns.resize(self.survey.program.relations[query.relation].columns.len(), Binding::Free);
        Goal { relation: query.relation, columns, depth: 0 }
    }

    /// Orders the steps by the stratum of their goal, and returns the relations that they derive.
    fn schedule(&self, draft: &mut Draft, goals: &[Adorned]) -> Vec<RelationId> {
        let mut strata = vec![None; draft.rules.len()];
        for it in goals {
            strata[it.steps.clone()].fill(Some(self.survey.stratum[it.goal.relation]));
        }
        let mut steps: Vec<_> = strata.into_iter().zip(draft.rules.drain(..)).collect();
        steps.sort_by_key(|step| step.0);
        let derived = steps.iter().filter(|step| step.0.is_some());
        let heads = derived.map(|step| step.1.head.relation).collect();
        draft.rules.extend(steps.into_iter().map(|step| step.1));
        heads
    }
}

/// The relations whose answers depend on their own negation or aggregation, or are merged and
/// share their recursion with another.
fn unstratified(draft: &Draft, goals: &[Adorned]) -> Vec<RelationId> {
    let first = draft.numbers().start;
    let (mut edges, mut strict) = (vec![Vec::new(); draft.relations.len()], Vec::new());
    for rule in &draft.rules {
        let head = rule.head.relation - first;
        for literal in &rule.body {
            literal.visit_atoms(&mut |atom, polarity| {
                if let Some(read) = atom.relation.checked_sub(first) {
                    edges[head].push(read);
                    strict.extend((polarity != Polarity::Positive).then_some((head, read)));
                }
            });
        }
    }
    let mut component = vec![0; edges.len()];
    for (number, members) in components(&edges).into_iter().enumerate() {
        let is_merged =
            |&&member: &&usize| members.len() > 1 && draft.relations[member].policy != Policy::Set;
        strict.extend(members.iter().filter(is_merged).map(|&member| (member, member)));
        members.into_iter().for_each(|member| component[member] = number);
    }
    strict.retain(|&(head, read)| component[head] == component[read]);
    let is_culprit =
        |adorned: &&Adorned| strict.iter().any(|edge| first + edge.1 == adorned.answers);
    goals.iter().filter(is_culprit).map(|adorned| adorned.goal.relation).collect()
}
