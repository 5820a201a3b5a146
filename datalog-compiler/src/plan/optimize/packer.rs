//! Rewriting the rules of a program for a flow that is [packed](super::pack).

use super::flows::{Bundle, Flow};
use super::graph::Graph;
use super::helpers::Optimizer;
use crate::plan::prepare::{FILLER, erase_singletons, split_repeats};
use crate::plan::storage::{Packed, Purpose};
use crate::program::{Argument, Atom, Column, Literal, RelationId, Rule, Variable, VariableId};

pub(super) struct Packer {
    pub(super) flow: Flow,
    pub(super) packing: RelationId,
    /// The column that stands for a bundle.
    pub(super) number: Column,
}

/// The arguments of a bundle in one body, and the variable of their number.
struct Numbered {
    tuple: Vec<Argument>,
    number: VariableId,
}

impl Packer {
    pub(super) fn apply(&self, optimizer: &mut Optimizer) {
        optimizer.forget_shared();
        self.separate_facts(optimizer);
        for number in 0..optimizer.program.rules.len() {
            let rule = &optimizer.program.rules[number];
            let mut is_touched = self.packs(&rule.head);
            for literal in &rule.body {
                literal.visit_atoms(&mut |atom, _| is_touched |= self.packs(atom));
            }
            if is_touched {
                optimizer.program.rules[number] = self.rule(optimizer, rule.clone());
            }
        }
        self.declare(optimizer);
        optimizer.forget_shared();
    }

    fn packs(&self, atom: &Atom) -> bool {
        self.flow.iter().any(|bundle| bundle.relation == atom.relation)
    }

    /// A fact cannot name a number, so each relation's facts move to a helper that one rule copies.
    fn separate_facts(&self, optimizer: &mut Optimizer) {
        for bundle in &self.flow {
            let is_fact =
                |rule: &Rule| rule.head.relation == bundle.relation && rule.body.is_empty();
            let Some(fact) = optimizer.program.rules.iter().find(|rule| is_fact(rule)).cloned()
            else {
                continue;
            };
            let declared = optimizer.program.relations[bundle.relation].clone();
            let facts = optimizer.relation(Purpose::Part, &fact, declared.columns.clone(), false);
            let rules = &mut optimizer.program.rules;
            rules
                .iter_mut()
                .filter(|rule| is_fact(rule))
                .for_each(|rule| rule.head.relation = facts);
            let text = format!("the facts of {}", declared.name);
            rules.push(Rule::copy(&declared, facts, bundle.relation, text));
        }
    }

    fn rule(&self, optimizer: &mut Optimizer, mut rule: Rule) -> Rule {
        let (written, mut body) = (rule.clone(), std::mem::take(&mut rule.body));
        let mut known = self.body(optimizer, &mut rule, &mut body);
        let copied = known.len();
        rule.head = self.atom(&written.head, &mut known, &mut rule.variables);
        let made = known.split_off(copied);
        let mut outputs: Vec<_> = rule.head.variables().collect();
        outputs.retain(|&variable| made.iter().all(|made| made.number != variable));
        outputs.extend(made.iter().flat_map(|made| &made.tuple).filter_map(Argument::variable));
        let inserted = self.unpack(&mut body, &known, &outputs);
        for order in &mut rule.orders {
            for position in order.atoms.iter_mut().chain([&mut order.delta]) {
                *position += inserted.iter().filter(|&after| after < position).count();
            }
        }
        rule.body = body;
        if !made.is_empty() {
            outputs.sort_unstable();
            outputs.dedup();
            self.split(optimizer, &mut rule, &outputs, &made);
        }
        erase_singletons(&mut rule);
        rule
    }

    /// Moves the body of a rule to a helper of its `outputs`, from which the tuples that it makes
    /// are numbered before the head needs them.
    fn split(
        &self,
        optimizer: &mut Optimizer,
        rule: &mut Rule,
        outputs: &[VariableId],
        made: &[Numbered],
    ) {
        let body = std::mem::take(&mut rule.body);
        let source = Literal::Atom(optimizer.helper(Purpose::Source, rule, outputs, body));
        (rule.body, rule.orders) = (vec![source.clone()], Vec::new());
        for made in made {
            let head =
                Atom { relation: self.packing, arguments: [&made.tuple[..], &[FILLER]].concat() };
            let mut numbering = Rule { head, body: vec![source.clone()], ..rule.clone() };
            erase_singletons(&mut numbering);
            optimizer.program.rules.push(numbering);
            rule.body.push(self.lookup(made));
        }
        split_repeats(rule);
    }

    /// Packs the atoms of a body, and returns the tuples of the positive ones.
    fn body(
        &self,
        optimizer: &mut Optimizer,
        rule: &mut Rule,
        body: &mut [Literal],
    ) -> Vec<Numbered> {
        let mut known = Vec::new();
        for literal in body {
            match literal {
                Literal::Atom(atom) => *atom = self.atom(atom, &mut known, &mut rule.variables),
                Literal::Negated(atom) => *atom = self.negation(optimizer, rule, atom, &mut known),
                Literal::Aggregate(aggregate) => {
                    let inner = self.body(optimizer, rule, &mut aggregate.body);
                    let folded = aggregate.term.iter().flat_map(|term| term.variables());
                    let outputs: Vec<_> = folded.chain(aggregate.group.clone()).collect();
                    self.unpack(&mut aggregate.body, &inner, &outputs);
                }
                _ => {}
            }
        }
        known
    }

    /// A tuple that no earlier atom has may have no number, so the negation then goes to a helper
    /// that holds the atom unpacked.
    fn negation(
        &self,
        optimizer: &mut Optimizer,
        rule: &Rule,
        atom: &Atom,
        known: &mut Vec<Numbered>,
    ) -> Atom {
        let (mut scope, before) = (rule.clone(), known.len());
        let packed = self.atom(atom, known, &mut scope.variables);
        if known.len() == before {
            return packed;
        }
        known.truncate(before);
        let (mut inner, mut outputs) = (Vec::new(), atom.variables().collect::<Vec<_>>());
        outputs.sort_unstable();
        outputs.dedup();
        scope.body = vec![Literal::Atom(self.atom(atom, &mut inner, &mut scope.variables))];
        self.unpack(&mut scope.body, &inner, &outputs);
        scope.orders.clear();
        split_repeats(&mut scope);
        optimizer.helper(Purpose::Part, &scope, &outputs, scope.body.clone())
    }

    /// The atom with a number for each bundle. Tuples that are not yet `known` are added there.
    fn atom(&self, atom: &Atom, known: &mut Vec<Numbered>, variables: &mut Vec<Variable>) -> Atom {
        let number = |bundle: &Bundle| {
            let tuple = bundle.arguments(atom);
            if tuple.iter().all(|argument| *argument == Argument::Wildcard) {
                return Argument::Wildcard;
            }
            let is_same =
                |other: &&Numbered| other.tuple == tuple && !tuple.contains(&Argument::Wildcard);
            let number = known.iter().find(is_same).map_or(variables.len(), |same| same.number);
            if number == variables.len() {
                let name = |argument: &Argument| variables[argument.variable()?].name.clone();
                let names: Vec<_> = tuple.iter().filter_map(name).collect();
                let name = Some(format!("#{}", names.join("+")));
                variables.push(Variable { name, ty: self.number.ty });
                known.push(Numbered { tuple, number });
            }
            Argument::Variable(number)
        };
        Atom {
            relation: atom.relation,
            arguments: self.row(atom.relation, &atom.arguments, number),
        }
    }

    /// The cells of a row as stored: each bundle's `number` stands where its first column did.
    fn row<T: Clone>(
        &self,
        relation: RelationId,
        cells: &[T],
        mut number: impl FnMut(&Bundle) -> T,
    ) -> Vec<T> {
        let cell = |(column, cell): (usize, &T)| {
            let holds =
                |bundle: &&Bundle| bundle.relation == relation && bundle.columns.contains(&column);
            match self.flow.iter().find(holds) {
                Some(bundle) => {
                    (bundle.columns.iter().min() == Some(&column)).then(|| number(bundle))
                }
                None => Some(cell.clone()),
            }
        };
        cells.iter().enumerate().filter_map(cell).collect()
    }

    /// Joins the packing for each tuple that has a constant, or a variable that is needed elsewhere.
    /// Returns the positions of the atoms after which it did so.
    fn unpack(
        &self,
        body: &mut Vec<Literal>,
        known: &[Numbered],
        outputs: &[VariableId],
    ) -> Vec<usize> {
        let graph = Graph::of(body);
        let mut mentioned = graph.variables(&(0..body.len()).collect::<Vec<_>>());
        mentioned.extend(outputs);
        let is_needed = |argument: &Argument| match argument {
            Argument::Variable(variable) => {
                let uses =
                    known.iter().flat_map(|other| &other.tuple).filter(|&other| other == argument);
                mentioned.contains(variable) || uses.count() > 1
            }
            Argument::Constant(_) => true,
            Argument::Wildcard => false,
        };
        let mut places = Vec::new();
        for numbered in known.iter().rev().filter(|numbered| numbered.tuple.iter().any(is_needed)) {
            let binds = |at: &usize| {
                matches!(body[*at], Literal::Atom(_)) && graph.mentions(*at, numbered.number)
            };
            let place = (0..body.len()).find(binds).expect("a positive atom has the tuple");
            places.push((place, self.lookup(numbered)));
        }
        let inserted = places.iter().map(|(place, _)| *place).collect();
        places.into_iter().for_each(|(place, lookup)| body.insert(place + 1, lookup));
        inserted
    }

    fn lookup(&self, Numbered { tuple, number }: &Numbered) -> Literal {
        let arguments = [&tuple[..], &[Argument::Variable(*number)]].concat();
        Literal::Atom(Atom { relation: self.packing, arguments })
    }

    /// Gives the flow's relations their stored columns.
    fn declare(&self, optimizer: &mut Optimizer) {
        for bundle in &self.flow {
            let (id, storage) = (bundle.relation, &mut optimizer.storage[bundle.relation]);
            storage.packed.push(Packed { columns: bundle.columns.clone(), packing: self.packing });
            if storage.declared.is_none() {
                let columns = &mut optimizer.program.relations[id].columns;
                let is_set: Vec<_> =
                    (0..columns.len()).map(|at| Some(at) == storage.set_column).collect();
                let is_set =
                    self.row(id, &is_set, |bundle| bundle.columns.iter().any(|&at| is_set[at]));
                storage.set_column = is_set.iter().position(|&is_set| is_set);
                let stored = self.row(id, columns, |_| self.number.clone());
                storage.declared = Some(std::mem::replace(columns, stored));
            }
        }
    }
}
