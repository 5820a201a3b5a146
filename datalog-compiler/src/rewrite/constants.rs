//! Pushing constants into a private relation that is only ever read with them.
//!
//! The constants are magic facts. They depend on nothing, so this is sound under negation too. It
//! is done only where it cannot cost much more than it saves: each relation is asked for in at most
//! two ways, and never whole.

use super::demand::Demand;
use super::goal::Goal;
use super::rectify::unify;
use super::{Draft, Survey};
use crate::program::{Argument, Atom, Literal, Program, RelationId, Rule};

/// With more goals than this for one relation, deriving it once is likely cheaper.
const MOST_GOALS: usize = 2;

pub(super) fn push_down(survey: &Survey, program: &mut Program) {
    // For each relation, the rules above its stratum that `run` needs and that read it.
    let mut readers = vec![Vec::new(); survey.rules.len()];
    let mut rules = vec![Vec::new(); survey.rules.len()];
    for (number, rule) in program.rules.iter().enumerate() {
        rules[rule.head.relation].push(number);
    }
    for stratum in survey.strata.iter().rev() {
        let is_public = stratum.iter().any(|&member| program.relations[member].field.is_some());
        let mut hosts: Vec<usize> =
            stratum.iter().flat_map(|&member| &readers[member]).copied().collect();
        hosts.sort_unstable();
        hosts.dedup();
        if hosts.is_empty() && !is_public {
            continue;
        }
        let may_push = !is_public && survey.is_plain[stratum[0]] && survey.is_derived[stratum[0]];
        let before = program.rules.len();
        let needed: Vec<_> = match may_push && push_into(survey, stratum, &hosts, program) {
            true => (before..program.rules.len()).collect(),
            false => stratum.iter().flat_map(|&member| &rules[member]).copied().collect(),
        };
        for number in needed {
            visit_reads(&program.rules[number], &mut |atom| {
                readers.get_mut(atom.relation).into_iter().for_each(|list| list.push(number));
            });
        }
    }
}

/// Redirects the `hosts` to specialised copies of a stratum's relations, if that is worthwhile.
fn push_into(
    survey: &Survey,
    stratum: &[RelationId],
    hosts: &[usize],
    program: &mut Program,
) -> bool {
    let is_own = |relation: RelationId| stratum.binary_search(&relation).is_ok();
    let mut uses = Vec::new();
    for &host in hosts {
        visit_reads(&program.rules[host], &mut |atom| {
            uses.extend(is_own(atom.relation).then_some((host, atom)))
        });
    }
    let has_constant = |atom: &Atom| {
        atom.arguments.iter().any(|argument| matches!(argument, Argument::Constant(_)))
    };
    if !uses.iter().all(|used| has_constant(used.1)) {
        return false;
    }
    let mut is_worthwhile = true;
    let mut choose = |exact: Goal, others: &[Goal], _: Option<&Goal>| {
        is_own(exact.relation).then_some(())?;
        let chosen = choose(exact, others);
        is_worthwhile &= chosen.is_some();
        chosen
    };
    let mut demand = Demand::new(survey, Draft::to(program), "magic", &mut choose);
    let mut copies = Vec::new();
    for (host, atom) in uses {
        if let Some(goal) = demand.choose(Goal::of(atom, &|_| false, 0), None) {
            let (input, answers) = demand.goals[goal].atoms(atom);
            demand.draft.rule(&program.rules[host], input, Vec::new());
            copies.push(answers.relation);
        }
    }
    demand.expand();
    let Demand { mut draft, goals, .. } = demand;
    if is_worthwhile {
        goals.iter().for_each(|adorned| inline_lone_fact(&mut draft, adorned.input));
        draft.apply(program);
        let mut copies = copies.into_iter();
        for &host in hosts {
            redirect(&mut program.rules[host].body, &mut |atom| {
                is_own(atom).then(|| copies.next()).flatten()
            });
        }
    }
    is_worthwhile
}

fn choose(mut exact: Goal, others: &[Goal]) -> Option<Goal> {
    // The copy keeps every column, so that it can stand in for its relation as it is.
    exact.forget_repeats();
    let known = others.iter().find(|other| other.covers(&exact)).cloned();
    let has_room = others.len() < MOST_GOALS;
    known.or((has_room && !exact.is_free()).then_some(exact))
}

/// Where an input is one fact, writes its constants into the rules, from which they may be pushed
/// further down.
fn inline_lone_fact(draft: &mut Draft, input: RelationId) {
    let mut sources = draft.rules.iter().filter(|rule| rule.head.relation == input);
    let Some(fact) = sources.next().filter(|rule| rule.body.is_empty()) else {
        return;
    };
    // Zero and negative zero are equal as constants, but not as values.
    let spelling = |rule: &Rule| format!("{:?}", rule.head);
    if !sources.all(|rule| rule.body.is_empty() && spelling(rule) == spelling(fact)) {
        return;
    }
    let constants = fact.head.arguments.clone();
    let columns = &draft.relations[input - draft.numbers().start].columns;
    draft.rules.retain(|rule| rule.head.relation != input);
    for rule in &mut draft.rules {
        let is_input =
            |literal: &Literal| matches!(literal, Literal::Atom(atom) if atom.relation == input);
        for (at, (constant, column)) in constants.iter().zip(columns).enumerate() {
            if let Some(Literal::Atom(atom)) = rule.body.iter().find(|literal| is_input(literal)) {
                unify(rule, atom.arguments[at].clone(), constant.clone(), column.ty);
            }
        }
        rule.body.retain(|literal| !is_input(literal));
    }
}

fn visit_reads<'a>(rule: &'a Rule, visit: &mut dyn FnMut(&'a Atom)) {
    for literal in &rule.body {
        literal.visit_atoms(&mut |atom, _| visit(atom));
    }
}

/// Offers each atom's relation for replacement, in the order of [`visit_reads`].
fn redirect(body: &mut [Literal], replace: &mut dyn FnMut(RelationId) -> Option<RelationId>) {
    for literal in body {
        match literal {
            Literal::Atom(atom) | Literal::Negated(atom) => {
                atom.relation = replace(atom.relation).unwrap_or(atom.relation);
            }
            Literal::Aggregate(aggregate) => redirect(&mut aggregate.body, replace),
            _ => {}
        }
    }
}
