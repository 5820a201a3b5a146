//! The static description that queries, proofs and traces read. Like the schema, it is written as
//! text.

use proc_macro2::TokenStream;

use super::schema::slice;
use super::types::Types;
use crate::plan::Plan;
use crate::program::Query;
use crate::rewrite::{Bindings, Derivation, Premise, Provable, Route, Template};

/// An expression of type `Description`.
pub fn description(plan: &Plan, types: &Types) -> TokenStream {
    let (program, entries) = (&plan.program, &plan.entries);
    let columns = slice(0..program.relations.len(), |relation| {
        slice(plan.declared_columns(relation), |it| types.slot(it.ty).to_string())
    });
    let given = (0..entries.is_derived.len()).filter(|&it| !entries.is_derived[it]);
    let queries = program.queries.iter().zip(&entries.routes);
    let text = format!(
        "__rt::Description {{ columns: {columns}, given: &{:?}, queries: {}, explains: {}, provable: {} , views: [{:?}, {:?}, {:?}, {:?}] }}",
        given.collect::<Vec<_>>(),
        slice(queries, |(it, routes)| query(plan, it, routes)),
        program.header.explain,
        slice(&entries.provable, provable),
        entries.views[0],
        entries.views[1],
        entries.views[2],
        plan.to_string(),
    );
    text.parse().expect("the description is made of numbers and escaped strings")
}

fn query(plan: &Plan, query: &Query, routes: &[Route]) -> String {
    let free = &plan.declared_columns(query.relation)[query.bound..];
    let route = |Route { seed, answers, relations, reuses }: &Route| {
        format!(
            "__rt::Route {{ seed: {seed}, answers: {answers}, relations: {relations:?}, reuses: &{reuses:?} }}"
        )
    };
    format!(
        "__rt::QueryInfo {{ text: {:?}, is_goal: {}, free: {}, routes: {} }}",
        query.text,
        query.method.is_none(),
        slice(free, |column| format!("{:?}", column.name)),
        slice(routes, route),
    )
}

fn provable(it: &Provable) -> String {
    format!(
        "__rt::Provable {{ relation: {}, goals: {}, is_plain: {}, derivations: {} }}",
        it.relation,
        it.goals,
        it.is_plain,
        slice(&it.derivations, derivation),
    )
}

fn derivation(it: &Derivation) -> String {
    let premise = |premise: &Premise| match premise {
        Premise::Fact(relation, columns) => {
            format!("__rt::Premise::Fact({relation}, &{columns:?})")
        }
        Premise::Absent(it) => format!("__rt::Premise::Absent({})", template(it)),
        Premise::Constraint(it) => format!("__rt::Premise::Constraint({})", template(it)),
        Premise::Aggregate(it) => format!("__rt::Premise::Aggregate({})", template(it)),
    };
    format!(
        "__rt::Derivation {{ text: {:?}, location: {:?}, role: __rt::Role::{:?}, instances: {}, head: &{:?}, premises: {}, checks: {} }}",
        it.text,
        it.location,
        it.role,
        bindings(&it.instances),
        it.head,
        slice(&it.premises, premise),
        slice(&it.checks, |it| format!("({}, {})", bindings(&it.0), template(&it.1))),
    )
}

fn bindings(Bindings { relation, names }: &Bindings) -> String {
    format!("__rt::Bindings({relation}, &{names:?})")
}

fn template(Template { texts, holes }: &Template) -> String {
    format!("__rt::Template(&{texts:?}, &{holes:?})")
}
