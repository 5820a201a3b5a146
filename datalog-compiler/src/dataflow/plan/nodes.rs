//! The graph under construction. Asking twice for one node gives the same node, and that is all it takes
//! for rules to share arrangements and common prefixes.

use std::collections::HashMap;

use datalog_schema::dataflow::{Node, Operand, Operator, Reducer};

use super::Function;
use crate::program::{Constant, Type};

/// A position in [`Nodes::list`].
pub(super) type NodeId = usize;

#[derive(Default)]
pub(super) struct Nodes {
    pub(super) list: Vec<Node>,
    known: HashMap<(Operator, usize), NodeId>,
    pub(super) constants: Vec<(Type, Constant)>,
    /// By type and spelling, since a float has no hash.
    known_constants: HashMap<(Type, String), usize>,
    pub(super) functions: Vec<Function>,
    /// What new nodes are for.
    pub(super) stratum: Option<usize>,
    pub(super) rule: Option<usize>,
}

impl Nodes {
    /// A node that is like no other.
    pub(super) fn push(&mut self, operator: Operator, width: usize) -> NodeId {
        self.list.push(Node { operator, width, stratum: self.stratum, rule: self.rule });
        self.list.len() - 1
    }

    /// The node that does this.
    pub(super) fn get(&mut self, operator: Operator, width: usize) -> NodeId {
        let key = (operator, width);
        self.known.get(&key).copied().unwrap_or_else(|| {
            let node = self.push(key.0.clone(), width);
            self.known.insert(key, node);
            node
        })
    }

    pub(super) fn width(&self, node: NodeId) -> usize {
        self.list[node].width
    }

    pub(super) fn union(&mut self, inputs: Vec<NodeId>, width: usize) -> NodeId {
        match inputs[..] {
            [only] => only,
            _ => self.get(Operator::Union { inputs }, width),
        }
    }

    pub(super) fn arrange(&mut self, input: NodeId, key: usize) -> NodeId {
        self.get(Operator::Arrange { input, key, derives: false }, self.width(input))
    }

    /// The same multiset, less the changes that cancel.
    pub(super) fn consolidate(&mut self, input: NodeId) -> NodeId {
        let width = self.width(input);
        let input = self.arrange(input, width);
        self.get(Operator::Flatten { input }, width)
    }

    /// Reduces the rows of `input`. `derives` says that the results are a relation's rows.
    pub(super) fn reduce(&mut self, input: NodeId, reducer: Reducer, derives: bool) -> NodeId {
        let width = self.width(input);
        let (key, result) = match reducer {
            Reducer::Distinct => (width, 0),
            Reducer::Magnitude => (width, 1),
            Reducer::Merge { .. } | Reducer::Representative => (width - 1, 1),
            Reducer::Aggregate { .. } => (width - 2, 1),
        };
        let input =
            self.get(Operator::Arrange { input, key, derives: derives && result == 0 }, width);
        self.get(Operator::Reduce { input, reducer, derives }, key + result)
    }

    /// The constant's position among the program's.
    pub(super) fn pool(&mut self, ty: Type, constant: &Constant) -> usize {
        let known = self.known_constants.entry((ty, constant.to_string()));
        *known.or_insert_with(|| {
            self.constants.push((ty, constant.clone()));
            self.constants.len() - 1
        })
    }

    pub(super) fn constant(&mut self, ty: Type, constant: &Constant) -> Operand {
        Operand::Constant { number: self.pool(ty, constant) }
    }

    /// Adds a function, and returns its number.
    pub(super) fn function(&mut self, function: Function) -> usize {
        self.functions.push(function);
        self.functions.len() - 1
    }
}
