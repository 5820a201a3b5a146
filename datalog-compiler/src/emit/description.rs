//! What queries, proofs and traces are told about a plan.

use datalog_schema::{Description, QueryInfo, Route};

use super::types::Types;
use crate::plan::Plan;
use crate::program::Query;

/// The description of a plan.
pub fn description(plan: &Plan, types: &Types) -> Description {
    let (program, entries) = (&plan.program, &plan.entries);
    let codecs = |relation| {
        plan.declared_columns(relation).iter().map(|column| types.slot(column.ty)).collect()
    };
    let given = (0..entries.is_derived.len()).filter(|&relation| !entries.is_derived[relation]);
    let queries = program.queries.iter().zip(&entries.routes);
    Description {
        columns: (0..program.relations.len()).map(codecs).collect(),
        given: given.collect(),
        queries: queries.map(|(query, routes)| query_info(plan, query, routes)).collect(),
        explains: program.header.explain,
        provable: entries.provable.clone(),
        views: entries.views.iter().cloned().chain([plan.to_string()]).collect(),
    }
}

fn query_info(plan: &Plan, query: &Query, routes: &[Route]) -> QueryInfo {
    let free = &plan.declared_columns(query.relation)[query.bound..];
    QueryInfo {
        text: query.text.to_string(),
        is_goal: query.method.is_none(),
        free: free.iter().map(|column| column.name.clone()).collect(),
        routes: routes.to_vec(),
    }
}
