//! The ways in which some literals of a body hold, as a node that is not yet made.
//!
//! Tests and projections are collected here, and end up inside the join or computation before them.

use datalog_schema::dataflow::{Comparison, Operand, Operator, Reducer, Selection, Test};

use super::nodes::{NodeId, Nodes};
use crate::program::VariableId;

/// What gives the left and right rows of a [`Selection`].
#[derive(Clone, PartialEq)]
pub(super) enum Source {
    /// One row without words.
    Unit,
    Node(NodeId),
    Join {
        left: NodeId,
        right: NodeId,
        negates: bool,
    },
    Compute {
        input: NodeId,
        arguments: Vec<usize>,
        function: usize,
    },
}

/// A multiset of bindings of variables.
#[derive(Clone)]
pub(super) struct Bindings {
    pub(super) source: Source,
    pub(super) tests: Vec<Test>,
    /// Where each variable's word is.
    pub(super) words: Vec<(VariableId, Operand)>,
    /// How often columns were dropped on the way. Each time may multiply how often a binding occurs.
    pub(super) projections: usize,
    /// Whether some bindings may be added and removed again in one round, and so never really hold.
    pub(super) has_transients: bool,
}

pub(super) fn left(column: usize) -> Operand {
    Operand::Left { column }
}

impl Bindings {
    /// The one way in which no literals hold.
    pub(super) fn unit() -> Self {
        Self { source: Source::Unit, ..Self::of(0, &[]) }
    }

    /// The rows of a node, with a variable for each column.
    pub(super) fn of(node: NodeId, variables: &[VariableId]) -> Self {
        Self {
            source: Source::Node(node),
            tests: Vec::new(),
            words: variables.iter().copied().zip((0..).map(left)).collect(),
            projections: 0,
            has_transients: false,
        }
    }

    pub(super) fn variables(&self) -> Vec<VariableId> {
        self.words.iter().map(|&(variable, _)| variable).collect()
    }

    pub(super) fn word(&self, variable: VariableId) -> Option<Operand> {
        self.words.iter().find(|known| known.0 == variable).map(|&(_, word)| word)
    }

    pub(super) fn words_of(&self, variables: &[VariableId]) -> Vec<Operand> {
        variables
            .iter()
            .map(|&variable| self.word(variable).expect("the variable is bound"))
            .collect()
    }

    /// Gives a variable this word or, if it has one, keeps the bindings in which they are equal.
    pub(super) fn unify(&mut self, variable: VariableId, word: Operand) {
        match self.word(variable) {
            Some(known) => self.test(known, Comparison::Equal, word),
            None => self.words.push((variable, word)),
        }
    }

    pub(super) fn test(&mut self, left: Operand, comparison: Comparison, right: Operand) {
        self.tests.push(Test { left, comparison, right });
    }

    /// Forgets all other variables.
    pub(super) fn keeping(mut self, kept: &[VariableId]) -> Self {
        let count = self.words.len();
        self.words.retain(|(variable, _)| kept.contains(variable));
        self.projections += usize::from(self.words.len() < count);
        self
    }

    /// The node that has a row of these words for each binding.
    pub(super) fn rows(&self, columns: Vec<Operand>, nodes: &mut Nodes) -> NodeId {
        let width = columns.len();
        let selection = Selection { tests: self.tests.clone(), columns };
        let operator = match self.source.clone() {
            Source::Unit => {
                let input = nodes.get(Operator::Facts { rows: vec![Vec::new()] }, 0);
                Operator::Select { input, selection }
            }
            Source::Node(input) => Operator::Select { input, selection },
            Source::Join { left, right, negates } => {
                Operator::Join { left, right, selection, negates }
            }
            Source::Compute { input, arguments, function } => {
                Operator::Compute { input, arguments, function, selection }
            }
        };
        match operator {
            Operator::Select { input, selection: Selection { tests, columns } }
                if tests.is_empty()
                    && columns.iter().copied().eq((0..nodes.width(input)).map(left)) =>
            {
                input
            }
            operator => nodes.get(operator, width),
        }
    }

    /// The node that has a row of these variables for each binding.
    pub(super) fn rows_of(&self, variables: &[VariableId], nodes: &mut Nodes) -> NodeId {
        self.rows(self.words_of(variables), nodes)
    }

    /// The same as a node, for bindings that are used more than once.
    pub(super) fn made(&self, nodes: &mut Nodes) -> Self {
        self.made_as(&self.variables(), nodes)
    }

    fn made_as(&self, variables: &[VariableId], nodes: &mut Nodes) -> Self {
        let Bindings { source, tests, words, .. } =
            Self::of(self.rows_of(variables, nodes), variables);
        Self { source, tests, words, ..*self }
    }

    /// Each binding, extended by the `results` of each row that a function gives for its `arguments`.
    pub(super) fn computing(
        &self,
        function: usize,
        arguments: &[VariableId],
        results: &[VariableId],
        nodes: &mut Nodes,
    ) -> Self {
        let columns = self.variables();
        let input = self.rows_of(&columns, nodes);
        let position = |argument| columns.iter().position(|column| column == argument);
        let arguments = arguments.iter().filter_map(position).collect();
        let results = results.iter().copied().zip((0..).map(|column| Operand::Right { column }));
        Self {
            source: Source::Compute { input, arguments, function },
            tests: Vec::new(),
            words: columns.iter().copied().zip((0..).map(left)).chain(results).collect(),
            ..*self
        }
    }

    /// The same multiset, less the changes that cancel.
    pub(super) fn consolidated(&self, nodes: &mut Nodes) -> Self {
        let variables = self.variables();
        let rows = self.rows_of(&variables, nodes);
        Self { projections: self.projections, ..Self::of(nodes.consolidate(rows), &variables) }
    }

    /// Each binding once.
    pub(super) fn distinct(self, nodes: &mut Nodes) -> Self {
        if self.projections == 0 && !self.has_transients {
            return self;
        }
        let variables = self.variables();
        let rows = self.rows_of(&variables, nodes);
        Self::of(nodes.reduce(rows, Reducer::Distinct, false), &variables)
    }

    /// The variables that both have, in `other`'s order. That is often a relation's order of columns,
    /// so that other rules ask for the same arrangement of it.
    pub(super) fn common(&self, other: &Self) -> Vec<VariableId> {
        other.variables().into_iter().filter(|&variable| self.word(variable).is_some()).collect()
    }

    /// Its variables, those of `key` first.
    fn keyed(&self, key: &[VariableId]) -> Vec<VariableId> {
        let others = self.variables().into_iter().filter(|variable| !key.contains(variable));
        key.iter().copied().chain(others).collect()
    }

    /// The natural join.
    pub(super) fn join(self, mut other: Self, nodes: &mut Nodes) -> Self {
        if self.source == Source::Unit {
            self.words.iter().for_each(|&(variable, constant)| other.unify(variable, constant));
            other.tests.extend(self.tests);
            return other;
        }
        self.paired(&other, false, nodes)
    }

    fn paired(&self, other: &Self, negates: bool, nodes: &mut Nodes) -> Self {
        let key = self.common(other);
        let [(ours, arranged), (theirs, right)] = [self, other].map(|side| {
            let variables = side.keyed(&key);
            let rows = side.rows_of(&variables, nodes);
            (variables, nodes.arrange(rows, key.len()))
        });
        let added = theirs.into_iter().zip(0..).skip(key.len());
        let added = added.map(|(variable, column)| (variable, Operand::Right { column }));
        Self {
            source: Source::Join { left: arranged, right, negates },
            tests: Vec::new(),
            words: ours.into_iter().zip((0..).map(left)).chain(added).collect(),
            projections: self.projections + other.projections,
            has_transients: true,
        }
    }

    /// The bindings that agree with none of `other`'s, which has no further variables: all of them, less
    /// those that join.
    pub(super) fn without(self, other: Self, nodes: &mut Nodes) -> Self {
        let other = other.distinct(nodes);
        let all = self.made_as(&self.keyed(&self.common(&other)), nodes);
        let joining = all.paired(&other, true, nodes);
        Self::union(&[all, joining], nodes)
    }

    /// The sum of multisets of bindings of the same variables.
    pub(super) fn union(parts: &[Self], nodes: &mut Nodes) -> Self {
        let variables = parts[0].variables();
        let inputs = parts.iter().map(|part| part.rows_of(&variables, nodes)).collect();
        Self {
            projections: parts.iter().map(|part| part.projections).max().unwrap_or(0),
            has_transients: true,
            ..Self::of(nodes.union(inputs, variables.len()), &variables)
        }
    }
}
