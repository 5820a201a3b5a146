//! Planning: from rules to the loops that evaluate them.
//!
//! A rule gets one *variant* for each positive atom. The variant scans some rows of that atom (the
//! last round's, or those that a user added, or all) and joins the rest of the body to them. The
//! recursive variants make evaluation semi-naive. The others let a run resume after inserts, and
//! give the engine a choice of join orders once it knows the relations' sizes.
//!
//! A variant binds one variable at a time, and never by a cross product if an atom can propose it
//! from what is bound. Every atom with a say in that variable contributes a set, and the loop runs
//! over their intersection, which makes cyclic bodies worst-case optimal. The head's last column is
//! bound last, so its loop disappears and its set goes to the head whole. Loops whose variables die
//! are folded into a union or an existence test, and work moves out of loops that it does not need.
//!
//! The order follows from a rule's shape. How its body was written only breaks ties, and makes
//! whatever can fail wait for the literals before it.

mod access;
mod body;
mod catalog;
mod compute;
mod domains;
mod goals;
mod hints;
mod layout;
mod order;
mod prepare;
mod propose;
mod refine;
mod scan;
mod step;
mod text;

use std::collections::BTreeSet;

pub use catalog::{Catalog, Index, IndexId, Pooled};
pub use datalog_schema::Schedule;
pub use step::*;

use crate::program::{
    Argument, Atom, Column, Literal, Operator, Polarity, Program, RelationId, Rule,
};
pub use crate::rewrite::Field;
use crate::rewrite::{Entries, Rewritten};
use layout::Recursion;

/// A body with more atoms than this that are not recursive gets variants for only so many.
const MOST_VARIANTS: usize = 8;

/// A program, and all decisions about how to evaluate it.
pub struct Plan {
    /// In the form that [`prepare`] gives it.
    pub program: Program,
    pub fields: Vec<Field>,
    pub entries: Entries,
    pub catalog: Catalog,
    /// For each relation, its facts as flat rows of constants in the order of its first index.
    pub facts: Vec<Vec<usize>>,
    pub strata: Vec<Stratum>,
}

/// Relations that are derived together.
pub struct Stratum {
    pub relations: Vec<RelationId>,
    /// The lower relations in which it is monotone, and those in which it is not.
    pub monotone_inputs: Vec<RelationId>,
    pub nonmonotone_inputs: Vec<RelationId>,
    pub rules: Vec<PlannedRule>,
    pub resumable: bool,
    pub carries_key: bool,
    pub schedule: Schedule,
}

/// A rule that is no fact.
pub struct PlannedRule {
    /// A position in [`Program::rules`].
    pub rule: usize,
    pub variants: Vec<Variant>,
}

impl Plan {
    /// A relation's columns, without the one that [`prepare`] gives a relation that has none.
    pub fn declared_columns(&self, relation: RelationId) -> &[Column] {
        match &self.program.relations[relation].columns[..] {
            [filler] if filler.name.is_empty() => &[],
            columns => columns,
        }
    }
}

/// Plans a rewritten program.
pub fn plan(rewritten: Rewritten) -> Plan {
    let program = prepare::prepare(rewritten.program);
    let recursion = Recursion::of(&program);
    let set_columns = layout::set_columns(&program, &recursion);
    let mut catalog = Catalog::new(&program, set_columns, domains::domains(&program, &recursion));

    // A relation takes the layout that is first asked of it, so the joins that run most ask first.
    let mut variants: Vec<Vec<Variant>> = program.rules.iter().map(|_| Vec::new()).collect();
    for recursive in [true, false] {
        for (rule, variants) in program.rules.iter().zip(&mut variants) {
            for scanned in scanned_atoms(rule, &recursion, recursive) {
                variants.push(body::variant(&program, &recursion, &mut catalog, rule, scanned));
            }
        }
    }
    catalog.finish();

    let mut facts = vec![Vec::new(); program.relations.len()];
    for Rule { head, .. } in program.rules.iter().filter(|rule| is_fact(rule)) {
        for column in catalog.indexes[head.relation][0].columns.clone() {
            if let Argument::Constant(constant) = &head.arguments[column] {
                let ty = program.relations[head.relation].columns[column].ty;
                facts[head.relation].push(catalog.constant(ty, constant, (head.relation, column)));
            }
        }
    }
    let stratum = |relations: &Vec<_>| {
        stratum(&program, &rewritten.entries, &recursion, relations, &mut variants)
    };
    let strata = recursion.strata.iter().map(stratum).collect();
    Plan { program, fields: rewritten.fields, entries: rewritten.entries, catalog, facts, strata }
}

fn is_fact(rule: &Rule) -> bool {
    rule.body.is_empty()
}

fn applies(rule: &Rule, operator: Operator) -> bool {
    rule.body.iter().any(|literal| literal.applies(operator))
}

/// The positive atoms of a body, with their positions.
pub fn positive_atoms(rule: &Rule) -> impl Iterator<Item = (usize, &Atom)> {
    rule.body.iter().enumerate().filter_map(|(position, literal)| match literal {
        Literal::Atom(atom) => Some((position, atom)),
        _ => None,
    })
}

/// The atoms that a rule's recursive variants scan, or those that its others do.
fn scanned_atoms(rule: &Rule, recursion: &Recursion, recursive: bool) -> Vec<Option<usize>> {
    if !recursive && !is_fact(rule) && positive_atoms(rule).next().is_none() {
        return vec![None];
    }
    let atoms =
        positive_atoms(rule).filter(|(_, atom)| recursion.is_recursive(rule, atom) == recursive);
    let most = if recursive { usize::MAX } else { MOST_VARIANTS };
    atoms.map(|(position, _)| Some(position)).take(most).collect()
}

fn stratum(
    program: &Program,
    entries: &Entries,
    recursion: &Recursion,
    relations: &[RelationId],
    variants: &mut [Vec<Variant>],
) -> Stratum {
    let mut numbers: Vec<_> =
        relations.iter().flat_map(|&it| &recursion.rules[it]).copied().collect();
    numbers.sort_unstable();
    numbers.retain(|&number| !is_fact(&program.rules[number]));
    let (mut reads, mut depends) = (BTreeSet::new(), BTreeSet::new());
    for rule in numbers.iter().map(|&number| &program.rules[number]) {
        for literal in &rule.body {
            literal.visit_atoms(&mut |atom, polarity| match polarity {
                Polarity::Positive if recursion.is_recursive(rule, atom) => {}
                Polarity::Positive => _ = reads.insert(atom.relation),
                Polarity::Negated | Polarity::Aggregated => _ = depends.insert(atom.relation),
            });
        }
    }
    let planned = |rule: usize| PlannedRule { rule, variants: std::mem::take(&mut variants[rule]) };
    let is_plain = relations.iter().all(|&it| recursion.is_plain[it]);
    let schedule = if program.top_down.iter().any(|it| it.contains(&relations[0])) {
        Schedule::TopDown
    } else if program.header.naive
        && is_plain
        && entries.is_derived.get(relations[0]) == Some(&true)
    {
        Schedule::Naive
    } else {
        Schedule::SemiNaive
    };
    Stratum {
        relations: relations.to_vec(),
        monotone_inputs: reads.into_iter().collect(),
        nonmonotone_inputs: depends.into_iter().collect(),
        rules: numbers.into_iter().map(planned).collect(),
        resumable: is_plain && schedule == Schedule::SemiNaive,
        schedule,
        carries_key: recursion.carried[relations[0]].is_some(),
    }
}
