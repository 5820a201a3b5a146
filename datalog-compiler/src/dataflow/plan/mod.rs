//! From rules to a graph of operators.
//!
//! A body becomes a chain of binary joins, with tests, generated functions, antijoins and aggregates
//! between them. Differential keeps each link of the chain up to date, so unlike the native planner this
//! one makes no variant for each changed atom. A relation is the distinct rows of its rules, and a
//! recursive one is fed back to them a round later.
//!
//! ```text
//! flows(v, q) :- flows(v, p), next(p, q), !killed(v, q).
//!
//! flows, a round later ─ arrange by p ─┐
//! next ─────────────────  arrange by p ─ join ─┬────────────────────────┐
//!                                              └ arrange by v, q ─┐     │
//! killed ──────────────────────────────────────  arrange by v, q ─ −join ─ union ─ distinct ─ flows
//! ```

mod aggregate;
mod band;
mod bindings;
mod body;
mod compute;
mod cyclic;
mod nodes;
mod order;
mod prepare;
mod strata;

pub use band::Extent;
use datalog_schema::dataflow::Node;

use crate::program::{Aggregate, Constant, Literal, Program, RelationId, Type, VariableId};
use crate::rewrite;

/// A program as a graph.
pub struct Plan {
    /// What the functions refer to.
    pub program: Program,
    pub nodes: Vec<Node>,
    /// For each public field, the nodes of what it is given and of what is derived.
    pub fields: Vec<[Option<usize>; 2]>,
    /// The relation of each input and feedback node.
    pub sources: Vec<(usize, RelationId)>,
    pub strata: Vec<Vec<RelationId>>,
    pub constants: Vec<(Type, Constant)>,
    pub functions: Vec<Function>,
}

/// What the graph needs generated code for.
pub enum Function {
    /// Gives the words of [`Plan::constants`].
    Constants,
    /// Gives `results` for each way in which some literals of a rule hold.
    Literals {
        rule: usize,
        arguments: Vec<VariableId>,
        literals: Vec<Literal>,
        results: Vec<VariableId>,
    },
    /// Folds the terms of an aggregate.
    Fold { rule: usize, aggregate: Aggregate },
    /// Gives the bucket of any word.
    Bucket,
    /// Gives the cells of one side of a band.
    Cells { rule: usize, extent: Extent },
    /// Combines values of a merged column.
    Combine { relation: RelationId },
}

/// Plans a rewritten program that the engine supports.
pub fn plan(mut program: Program, fields: &[rewrite::Field]) -> Plan {
    prepare::prepare(&mut program);
    let mut planner = strata::Planner::new(&program);
    let (strata, fields) = planner.plan(fields);
    let strata::Planner { nodes: nodes::Nodes { list, constants, functions, .. }, sources, .. } =
        planner;
    Plan { program, nodes: list, fields, sources, strata, constants, functions }
}
