//! Storing the columns of a flow as one dense number.
//!
//! Two columns that travel together can then be one set column. And since values are numbered as the
//! recursion finds them, a few thousand live objects among a million symbols make short bitmaps.
//!
//! A relation `packing#1(home, object, x)` pairs the columns with their number. Rules that only copy
//! them copy `x` instead, rules that look at them join `packing#1`, and a rule that makes new ones
//! is split:
//!
//! ```text
//! part#1(h, o, v) :- live(h, m), new(o, v, m).
//! packing#1(h, o, <the next number>) :- part#1(h, o, _).
//! points(x, v) :- part#1(h, o, v), packing#1(h, o, x).
//! ```

use super::flows::{Bundle, Flow};
use super::graph::Graph;
use super::helpers::Optimizer;
use crate::plan::prepare::{FILLER, erase_singletons, split_repeats};
use crate::plan::storage::{Packed, Purpose};
use crate::program::{
    Argument, Atom, Column, Literal, RelationId, Rule, Type, Variable, VariableId,
};

/// Splitting a rule that makes values doubles its work, so this many rules must copy for each that
/// makes values out of others.
const COPIES_PER_MAKER: usize = 3;

/// Packs a flow, if that is likely to pay.
pub(super) fn pack(optimizer: &mut Optimizer, mut flow: Flow) {
    let source = flow[0].clone();
    while let Some(unfit) = flow.iter().position(|bundle| !fits(optimizer, &flow, bundle)) {
        flow.remove(unfit);
    }
    if flow.first() != Some(&source) || !pays(optimizer, &flow) {
        return;
    }
    let declared = &optimizer.program.relations[source.relation].columns;
    let mut columns: Vec<_> = source.columns.iter().map(|&at| declared[at].clone()).collect();
    let names: Vec<_> = columns.iter().map(|column| &*column.name).collect();
    let number = Column { name: format!("#{}", names.join("+")), ty: Type::Unsigned };
    columns.push(number.clone());
    let owner = optimizer.program.rules[optimizer.recursion.rules[source.relation][0]].clone();
    let packing = optimizer.relation(Purpose::Packing, &owner, columns, true);
    optimizer.storage[packing].set_column = Some(source.columns.len());

    let packer = Packer { flow, packing, number };
    optimizer.forget_shared();
    packer.separate_facts(optimizer);
    for number in 0..optimizer.program.rules.len() {
        let rule = &optimizer.program.rules[number];
        let mut is_touched = packer.packs(&rule.head);
        for literal in &rule.body {
            literal.visit_atoms(&mut |atom, _| is_touched |= packer.packs(atom));
        }
        if is_touched {
            optimizer.program.rules[number] = packer.rule(optimizer, rule.clone());
        }
    }
    packer.declare(optimizer);
    optimizer.forget_shared();
}

fn arguments(atom: &Atom, bundle: &Bundle) -> Vec<Argument> {
    bundle.columns.iter().map(|&column| atom.arguments[column].clone()).collect()
}

/// What the atom has in each bundle of a flow.
fn tuples<'a>(flow: &'a Flow, atom: &'a Atom) -> impl Iterator<Item = Vec<Argument>> {
    let bundles = flow.iter().filter(|bundle| bundle.relation == atom.relation);
    bundles.map(|bundle| arguments(atom, bundle))
}

/// The rules that derive a bundle: those that copy it within the flow, and those that make it.
fn writers<'a>(optimizer: &'a Optimizer, flow: &Flow, bundle: &Bundle) -> [Vec<&'a Rule>; 2] {
    let rules = optimizer.recursion.rules[bundle.relation].iter();
    let copies = |rule: &&Rule| {
        let mut read = rule.positive_atoms().flat_map(|(_, atom)| tuples(flow, atom));
        read.any(|tuple| tuple == arguments(&rule.head, bundle))
    };
    <(Vec<_>, Vec<_>)>::into(
        rules.map(|&number| &optimizer.program.rules[number]).partition(copies),
    )
}

fn fits(optimizer: &Optimizer, flow: &Flow, bundle: &Bundle) -> bool {
    let [copiers, makers] = writers(optimizer, flow, bundle);
    let reads_flow =
        |rule: &&&Rule| rule.positive_atoms().any(|(_, atom)| tuples(flow, atom).next().is_some());
    let types = |bundle: &Bundle| {
        let columns = &optimizer.program.relations[bundle.relation].columns;
        bundle.columns.iter().map(|&at| columns[at].ty).collect::<Vec<_>>()
    };
    optimizer.storage[bundle.relation].purpose == Purpose::Declared
        && !optimizer.is_transient[bundle.relation]
        && optimizer.recursion.is_plain[bundle.relation]
        && types(bundle) == types(&flow[0])
        && copiers.iter().chain(&makers).all(|rule| optimizer.may_rewrite(rule))
        && copiers.len() >= (COPIES_PER_MAKER * makers.iter().filter(reads_flow).count()).max(1)
}

/// Several columns are always worth packing. One is if its words come from a dictionary that other
/// kinds of value share, and the recursion picks some of them as it goes.
fn pays(optimizer: &Optimizer, flow: &Flow) -> bool {
    let [column] = flow[0].columns[..] else { return true };
    let ty = optimizer.program.relations[flow[0].relation].columns[column].ty;
    let [_, makers] = writers(optimizer, flow, &flow[0]);
    matches!(ty, Type::Symbol | Type::Record(_))
        && makers.iter().any(|rule| optimizer.recursion.atoms(rule).next().is_some())
}

struct Packer {
    flow: Flow,
    packing: RelationId,
    number: Column,
}

/// The arguments of a bundle in one body, and the variable of their number.
struct Numbered {
    tuple: Vec<Argument>,
    number: VariableId,
}

impl Packer {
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
        let source = Literal::Atom(optimizer.helper(Purpose::Part, rule, outputs, body));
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
        for literal in &mut *body {
            if let Literal::Atom(atom) = literal {
                *atom = self.atom(atom, &mut known, &mut rule.variables);
            }
        }
        for literal in body {
            match literal {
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

    /// A tuple that no positive atom has may have no number, so the negation then goes to a helper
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
        split_repeats(&mut scope);
        optimizer.helper(Purpose::Part, &scope, &outputs, scope.body.clone())
    }

    /// The atom with a number for each bundle. Tuples that are not yet `known` are added there.
    fn atom(&self, atom: &Atom, known: &mut Vec<Numbered>, variables: &mut Vec<Variable>) -> Atom {
        let number = |bundle: &Bundle| {
            let tuple = arguments(atom, bundle);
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
