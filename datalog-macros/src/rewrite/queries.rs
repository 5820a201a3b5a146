//! The rules that answer each query.
//!
//! Both strategies start from the same goals and supplementary relations. With magic sets these
//! are ordinary rules, which must be stratified, and what would spoil that is derived whole. With
//! QSQ they are steps in an order of urgency: the engine answers a subquery of a lower stratum
//! completely before it resumes the rule that asked, so negation needs no exception.

use std::ops::Range;

use super::demand::{Adorned, Demand};
use super::goal::{Binding, Goal};
use super::survey::reached;
use super::{Draft, Survey};
use crate::program::{Demand as Strategy, Polarity, Program, Query, RelationId, components};

/// A relation with more goals than this is derived whole, which bounds the code for one query.
const MOST_GOALS: usize = 8;

/// One way to answer a query.
pub struct Route {
    /// It takes the bound columns.
    pub seed: RelationId,
    /// It gets the free columns.
    pub answers: RelationId,
    /// All that it alone uses.
    pub relations: Range<RelationId>,
    /// The results of `run` that it reads. It is the best route only while they are up to date.
    pub reuses: Vec<RelationId>,
}

/// Adds the rules of every query. Returns each query's routes, and the goals of its last.
pub(super) fn add(survey: &Survey, program: &mut Program) -> (Vec<Vec<Route>>, Vec<Vec<Adorned>>) {
    if program.queries.is_empty() {
        return Default::default();
    }
    let asker = Asker {
        survey,
        dependencies: program.dependencies(),
    };
    let is_result = reached(&asker.dependencies, survey.public.iter().copied());
    let routes = |query: &Query| {
        let (general, goals) = asker.route(query, &vec![false; is_result.len()], program);
        let mut routes = vec![general];
        if goals.iter().any(|it| is_result[it.goal.relation]) {
            routes.insert(0, asker.route(query, &is_result, program).0);
        }
        (routes, goals)
    };
    survey.program.queries.iter().map(routes).unzip()
}

struct Asker<'a> {
    survey: &'a Survey<'a>,
    /// Those of the rules that derive whole relations.
    dependencies: Vec<Vec<(RelationId, Polarity)>>,
}

impl Asker<'_> {
    /// Adds rules that answer a query, and that read whatever `is_ready` whole.
    fn route(
        &self,
        query: &Query,
        is_ready: &[bool],
        program: &mut Program,
    ) -> (Route, Vec<Adorned>) {
        let is_top_down = program.header.demand == Strategy::Qsq;
        // What is derived whole anyway is not worth asking for, so each find calls for a new draft.
        let mut whole = Vec::new();
        let (mut draft, goals, reuses) = loop {
            let is_whole = reached(&self.dependencies, whole.iter().copied());
            let (known, mut reuses) = (whole.len(), Vec::new());
            let mut choose = |exact: Goal, others: &[Goal], caller: Option<&Goal>| {
                let relation = exact.relation;
                let goal = refine(exact, caller, is_top_down);
                if is_ready[relation] {
                    reuses.push(relation);
                } else if is_whole[relation] {
                } else if !self.survey.is_plain[relation]
                    || others.len() >= MOST_GOALS && !others.contains(&goal)
                {
                    whole.push(relation);
                } else {
                    return Some(goal);
                }
                None
            };
            let prefix = if is_top_down { "input" } else { "magic" };
            let mut demand = Demand::new(self.survey, Draft::to(program), prefix, &mut choose);
            demand.goal(self.root(query));
            demand.expand();
            let Demand { draft, goals, .. } = demand;
            if !is_top_down {
                whole.extend(unstratified(&draft, &goals));
            }
            if whole.len() == known {
                break (draft, goals, reuses);
            }
        };
        if is_top_down && goals.len() > 1 {
            program.top_down.push(self.schedule(&mut draft, &goals));
        }
        let route = Route {
            seed: goals[0].input,
            answers: goals[0].answers,
            relations: draft.numbers(),
            reuses,
        };
        draft.apply(program);
        (route, goals)
    }

    fn root(&self, query: &Query) -> Goal {
        let mut columns = vec![Binding::Parameter; query.bound];
        columns.resize(
            self.survey.program.relations[query.relation].columns.len(),
            Binding::Free,
        );
        Goal {
            relation: query.relation,
            columns,
            depth: 0,
        }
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

/// The goal to use for a subgoal of `caller` that `exact` fits.
fn refine(exact: Goal, caller: Option<&Goal>, is_top_down: bool) -> Goal {
    match caller {
        Some(caller) if caller.relation == exact.relation && caller.is_free() => caller.clone(),
        _ if is_top_down => Goal { depth: 0, ..exact },
        _ => exact,
    }
}

/// The relations whose answers depend on their own negation or aggregation.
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
        members.into_iter().for_each(|it| component[it] = number);
    }
    strict.retain(|&(head, read)| component[head] == component[read]);
    let is_culprit = |it: &&Adorned| strict.iter().any(|edge| first + edge.1 == it.answers);
    goals
        .iter()
        .filter(is_culprit)
        .map(|it| it.goal.relation)
        .collect()
}
