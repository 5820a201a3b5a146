//! Relations: the union of their rules, reduced by their policy, and fed back if they are recursive.

use datalog_schema::dataflow::{Comparison, Operand, Operator, Reducer};

use super::Function;
use super::bindings::{Bindings, left};
use super::body::Body;
use super::nodes::{NodeId, Nodes};
use crate::program::{Argument, Atom, Policy, Program, RelationId};
use crate::rewrite;

pub(super) struct Planner<'p> {
    pub(super) program: &'p Program,
    pub(super) nodes: Nodes,
    /// For each relation that is planned, the node that gives its rows to the current stratum.
    relations: Vec<Option<NodeId>>,
    /// The relations of the current stratum, if it is recursive.
    pub(super) recursive: Vec<RelationId>,
    pub(super) sources: Vec<(NodeId, RelationId)>,
}

impl<'p> Planner<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let mut nodes = Nodes::default();
        nodes.function(Function::Constants);
        Self {
            program,
            nodes,
            relations: vec![None; program.relations.len()],
            recursive: Vec::new(),
            sources: Vec::new(),
        }
    }

    /// Plans all that the fields depend on. Returns those strata, and the fields' nodes.
    pub(super) fn plan(
        &mut self,
        fields: &[rewrite::Field],
    ) -> (Vec<Vec<RelationId>>, Vec<[Option<NodeId>; 2]>) {
        for given in fields.iter().filter_map(|field| field.given) {
            self.add_source(given, Operator::Input);
        }
        let (dependencies, mut strata) = (self.program.dependencies(), self.program.strata());
        let reads = |relation: &RelationId| dependencies[*relation].iter().map(|&(read, _)| read);
        let mut is_needed = vec![false; self.relations.len()];
        let mut pending: Vec<_> = fields.iter().filter_map(|field| field.derived).collect();
        while let Some(relation) = pending.pop() {
            if !std::mem::replace(&mut is_needed[relation], true) {
                pending.extend(reads(&relation));
            }
        }
        strata.retain(|stratum| is_needed[stratum[0]] && self.relations[stratum[0]].is_none());

        let mut rules = vec![Vec::new(); self.relations.len()];
        for (number, rule) in self.program.rules.iter().enumerate() {
            rules[rule.head.relation].push(number);
        }
        for (number, stratum) in strata.iter().enumerate() {
            self.nodes.stratum = Some(number);
            let is_recursive = stratum.iter().flat_map(reads).any(|read| read == stratum[0]);
            self.recursive = if is_recursive { stratum.clone() } else { Vec::new() };
            self.stratum(stratum, &rules);
        }
        let field = |field: &rewrite::Field| {
            [field.given, field.derived].map(|relation| self.relations[relation?])
        };
        (strata, fields.iter().map(field).collect())
    }

    fn width(&self, relation: RelationId) -> usize {
        self.program.relations[relation].columns.len()
    }

    /// Has rules read a relation from a node that has no input, or none yet.
    fn add_source(&mut self, relation: RelationId, operator: Operator) {
        let node = self.nodes.push(operator, self.width(relation));
        self.relations[relation] = Some(node);
        self.sources.push((node, relation));
    }

    fn stratum(&mut self, stratum: &[RelationId], rules: &[Vec<usize>]) {
        self.nodes.rule = None;
        for relation in self.recursive.clone() {
            self.add_source(relation, Operator::Feedback { source: 0 });
        }
        let derived: Vec<_> =
            stratum.iter().map(|&relation| self.relation(relation, &rules[relation])).collect();
        for (&relation, mut node) in stratum.iter().zip(derived) {
            if let Some(feedback) = self.relations[relation] {
                self.nodes.list[feedback].operator = Operator::Feedback { source: node };
                node = self.nodes.get(Operator::Leave { input: node }, self.width(relation));
                if self.replaces_rows(relation) {
                    node = self.nodes.consolidate(node);
                }
            }
            self.relations[relation] = Some(node);
        }
    }

    /// Whether a round of its recursion may take back a row of an earlier round.
    fn replaces_rows(&self, relation: RelationId) -> bool {
        self.recursive.contains(&relation) && self.program.relations[relation].policy != Policy::Set
    }

    fn relation(&mut self, relation: RelationId, rules: &[usize]) -> NodeId {
        let width = self.width(relation);
        let (reducer, last) = match self.program.relations[relation].policy {
            Policy::Set => (Reducer::Distinct, None),
            Policy::Classes => (Reducer::Representative, Some(1)),
            Policy::Merge { column, .. } => {
                let function = self.nodes.function(Function::Combine { relation });
                (Reducer::Merge { function }, Some(column))
            }
            Policy::Choice(_) => unreachable!("the engine does not support it"),
        };
        // A reducer wants the combined column last.
        let order: Vec<_> = (0..width).filter(|&column| Some(column) != last).chain(last).collect();
        let (mut facts, mut inputs) = (Vec::new(), Vec::new());
        for &number in rules {
            self.nodes.rule = Some(number);
            let rule = &self.program.rules[number];
            match rule.body.is_empty() {
                true => facts
                    .push(order.iter().map(|&column| self.fact_word(&rule.head, column)).collect()),
                false => inputs.push(self.rule(number, &order)),
            }
        }
        let derives = !inputs.is_empty();
        if !facts.is_empty() {
            inputs.push(self.nodes.get(Operator::Facts { rows: facts }, width));
        }
        self.nodes.rule =
            rules.iter().copied().rfind(|&rule| !self.program.rules[rule].body.is_empty());
        let candidates = self.nodes.union(inputs, width);
        let reduced = self.nodes.reduce(candidates, reducer, derives);
        Bindings::of(reduced, &order).rows_of(&Vec::from_iter(0..width), &mut self.nodes)
    }

    fn fact_word(&mut self, head: &Atom, column: usize) -> usize {
        let Argument::Constant(constant) = &head.arguments[column] else {
            unreachable!("a safe fact has no variable")
        };
        self.nodes.pool(self.program.relations[head.relation].columns[column].ty, constant)
    }

    /// The node of a rule's head rows, with their columns in this order.
    fn rule(&mut self, number: usize, order: &[usize]) -> NodeId {
        let rule = &self.program.rules[number];
        let wanted = rule.head.variables().collect();
        let bindings = Body::new(self, number, &rule.body, Bindings::unit(), wanted, false).solve();
        let word = |&column: &usize| match rule.head.arguments[column].variable() {
            Some(variable) => bindings.words_of(&[variable])[0],
            None => Operand::Constant { number: self.fact_word(&rule.head, column) },
        };
        bindings.rows(order.iter().map(word).collect(), &mut self.nodes)
    }

    /// The rows that match an atom.
    pub(super) fn atom(&mut self, atom: &Atom) -> Bindings {
        let node = self.relations[atom.relation].expect("a stratum comes after all that it reads");
        let mut bindings = Bindings::of(node, &[]);
        bindings.has_transients = self.replaces_rows(atom.relation);
        let columns = &self.program.relations[atom.relation].columns;
        for ((argument, column), word) in atom.arguments.iter().zip(columns).zip((0..).map(left)) {
            match argument {
                Argument::Variable(variable) => bindings.unify(*variable, word),
                Argument::Constant(constant) => {
                    let constant = self.nodes.constant(column.ty, constant);
                    bindings.test(word, Comparison::Equal, constant);
                }
                Argument::Wildcard => bindings.projections = 1,
            }
        }
        bindings
    }
}
