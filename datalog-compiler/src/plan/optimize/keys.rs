//! Indexes on computed values and on the fields of records.
//!
//! In `live(m) :- call(caller, m), live(caller + 1).`, a new row of `live` gives `caller + 1`, and
//! nothing leads from there to `caller` but a scan of all calls. So the function becomes a table,
//! which can be read backwards:
//!
//! ```text
//! function#1(caller, t) :- call(caller, _), t = caller + 1.
//! live(m) :- call(caller, m), function#1(caller, t), live(t).
//! ```

use super::graph::Graph;
use super::helpers::{Optimizer, replace, select};
use crate::plan::storage::Purpose;
use crate::program::{
    Argument, Atom, Comparison, Literal, Rule, Term, TermKind, Type, Variable, VariableId,
};

/// Tabulates each function that some join would otherwise have to invert by a scan.
pub(super) fn tabulate(optimizer: &mut Optimizer) {
    for number in 0..optimizer.program.rules.len() {
        let rule = &optimizer.program.rules[number];
        let has_function = |literal: &Literal| {
            matches!(literal, Literal::Compare(..) | Literal::Record { .. } | Literal::Aggregate(_))
        };
        if rule.body.iter().any(has_function) && optimizer.may_rewrite(rule) {
            let mut rule = rule.clone();
            tabulate_rule(optimizer, &mut rule);
            optimizer.program.rules[number] = rule;
        }
    }
}

fn tabulate_rule(optimizer: &mut Optimizer, rule: &mut Rule) {
    let from = |(_, atom): (usize, &Atom)| inverted(&rule.body, atom.variables().collect());
    // A recursion starts from each of its atoms in turn. Any other rule can pick its start.
    let mut needed: Vec<_> = optimizer.recursion.atoms(rule).flat_map(from).collect();
    if optimizer.recursion.atoms(rule).next().is_none() {
        needed = rule.positive_atoms().map(from).min_by_key(Vec::len).unwrap_or_default();
    }
    needed.sort_unstable();
    needed.dedup();
    let written = rule.clone();
    for position in needed {
        if let Some(table) = table(optimizer, &written, &written.body, position) {
            replace(rule, &[position], table);
        }
    }
    tabulate_aggregates(optimizer, &written, &mut rule.body);
}

/// An aggregate's body starts from its group.
fn tabulate_aggregates(optimizer: &mut Optimizer, rule: &Rule, body: &mut [Literal]) {
    for literal in body {
        if let Literal::Aggregate(aggregate) = literal {
            let written = aggregate.body.clone();
            let can_fail = |&position: &usize| written[position].can_fail();
            for position in inverted(&written, aggregate.group.clone()) {
                // What can fail must wait for the literals around the aggregate too.
                if !can_fail(&position)
                    && let Some(table) = table(optimizer, rule, &written, position)
                {
                    aggregate.body[position] = Literal::Atom(table);
                }
            }
            tabulate_aggregates(optimizer, rule, &mut aggregate.body);
        }
    }
}

/// The inputs and outputs of a literal that is a function with no inverse at hand.
fn function(literal: &Literal) -> Option<(Vec<VariableId>, Vec<VariableId>)> {
    match literal {
        Literal::Record { value, fields, .. } => {
            Some((vec![*value], fields.iter().filter_map(Argument::variable).collect()))
        }
        Literal::Compare(left, Comparison::Equal, right) => {
            let (output, term) = match (left.variable(), right.variable()) {
                (Some(output), None) => (output, right),
                (None, Some(output)) => (output, left),
                _ => return None,
            };
            let inputs = term.variables();
            (!inputs.is_empty() && !inputs.contains(&output)).then_some((inputs, vec![output]))
        }
        _ => None,
    }
}

/// The functions of a body whose outputs a join that starts from `bound` knows before their inputs.
fn inverted(body: &[Literal], mut bound: Vec<VariableId>) -> Vec<usize> {
    let (mut left, mut found): (Vec<_>, _) = ((0..body.len()).collect(), Vec::new());
    let functions: Vec<_> = body.iter().filter_map(function).collect();
    loop {
        let is_bound = |variable: VariableId| bound.contains(&variable);
        let is_atom = |at: usize| matches!(body[at], Literal::Atom(_));
        let is_ready = |at: usize| !is_atom(at) && body[at].is_ready(&is_bound);
        let has_output = |at: usize, is_known: &dyn Fn(VariableId) -> bool| {
            function(&body[at]).is_some_and(|(_, outputs)| outputs.into_iter().any(is_known))
        };
        let is_bounded = |variable: VariableId| {
            let mut bounds = body.iter().filter_map(|literal| literal.bound_on(variable));
            bounds.any(|(_, limit)| limit.variable().is_some_and(is_bound))
        };
        let shares = |at: usize, test: &dyn Fn(VariableId) -> bool| {
            is_atom(at) && body[at].variables().into_iter().any(test)
        };
        let is_input = |variable: VariableId| {
            !is_bound(variable) && functions.iter().any(|(inputs, _)| inputs.contains(&variable))
        };
        let is_keyed_input = |at| shares(at, &is_bound) && shares(at, &is_input);
        let is_keyed = |at| shares(at, &is_bound);
        let is_in_range = |at| shares(at, &is_bounded);
        let has_known_output = |at| has_output(at, &is_bound);
        let has_output_in_range = |at| has_output(at, &is_bounded);
        // The ways to go on, best first, and whether each reads a function backwards.
        let ways: [(&dyn Fn(usize) -> bool, bool); 7] = [
            (&is_ready, false),
            (&has_known_output, true),
            (&is_keyed_input, false),
            (&is_keyed, false),
            (&is_in_range, false),
            (&has_output_in_range, true),
            (&is_atom, false),
        ];
        let next = ways.into_iter().find_map(|(is_open, is_inverse)| {
            Some((left.iter().position(|&at| is_open(at))?, is_inverse))
        });
        let Some((place, is_inverse)) = next else { return found };
        let position = left.remove(place);
        found.extend(is_inverse.then_some(position));
        bound.extend(body[position].variables());
    }
}

/// The table of the function at `position`, for the inputs that `body` can give it.
fn table(
    optimizer: &mut Optimizer,
    rule: &Rule,
    body: &[Literal],
    position: usize,
) -> Option<Atom> {
    let (inputs, outputs) = function(&body[position])?;
    let graph = Graph::of(body);
    let variables = graph.variables(&[position]);
    let can_fail = body[position].can_fail();
    let sources = match can_fail {
        true => guards(body, position, &inputs),
        false => producers(optimizer, rule, body, position, &inputs)?,
    };
    let is_stale = |&at: &usize| matches!(&body[at], Literal::Atom(atom) if optimizer.recursion.may_be_stale(rule, atom));
    let gives_inputs = |part: &Vec<usize>| {
        inputs.iter().all(|&input| part.iter().any(|&at| graph.mentions(at, input)))
    };
    // Inputs from unconnected atoms would make the table a cross product.
    if !graph.parts(&sources, &[]).iter().any(gives_inputs)
        || sources.iter().any(is_stale)
        || variables.iter().any(|&variable| rule.variables[variable].ty == Type::Inferred)
    {
        return None;
    }

    // In the table, an output is only computed, even if a guard binds the variable of that name.
    let (mut scope, mut definition) = (rule.clone(), select(body, &sources));
    let (mut function, mut columns) = (body[position].clone(), variables.clone());
    if let (Literal::Compare(left, _, right), &[output]) = (&mut function, &outputs[..]) {
        let result: &mut Term = if left.variable().is_some() { left } else { right };
        let fresh = scope.variables.len();
        scope.variables.push(Variable::clone(&rule.variables[output]));
        result.kind = TermKind::Variable(fresh);
        columns.iter_mut().filter(|column| **column == output).for_each(|column| *column = fresh);
    }
    definition.push(function);
    let table = optimizer.helper(Purpose::Function, &scope, &columns, definition);
    Some(Atom { arguments: variables.into_iter().map(Argument::Variable).collect(), ..table })
}

/// What a function that can fail must wait for: all that stands before it, but for definitions that
/// nothing there uses. They rule out no row, and would tie it to unrelated atoms.
fn guards(body: &[Literal], position: usize, inputs: &[VariableId]) -> Vec<usize> {
    let graph = Graph::of(body);
    let mut guards: Vec<_> = (0..position).collect();
    for at in (0..position).rev().filter(|&at| matches!(body[at], Literal::Compare(..))) {
        let is_used = |output: &VariableId| {
            inputs.contains(output)
                || guards.iter().any(|&other| other != at && graph.mentions(other, *output))
        };
        if function(&body[at]).is_some_and(|(_, outputs)| !outputs.iter().any(is_used)) {
            guards.retain(|&other| other != at);
        }
    }
    guards
}

/// A few literals that bind `inputs` without the one at `position`: one atom with the functions
/// that follow from it, or else several.
fn producers(
    optimizer: &Optimizer,
    rule: &Rule,
    body: &[Literal],
    position: usize,
    inputs: &[VariableId],
) -> Option<Vec<usize>> {
    let graph = Graph::of(body);
    let complete = |mut chosen: Vec<usize>| loop {
        let bound = graph.variables(&chosen);
        if inputs.iter().all(|input| bound.contains(input)) {
            return Some(chosen);
        }
        let follows = |&at: &usize| {
            at != position
                && !chosen.contains(&at)
                && matches!(
                    body[at],
                    Literal::Compare(_, Comparison::Equal, _) | Literal::Record { .. }
                )
                && optimizer.is_movable(rule, &body[at])
                && body[at].is_ready(&|variable| bound.contains(&variable))
        };
        chosen.push((0..body.len()).find(follows)?);
    };
    let atoms = || (0..body.len()).filter(|&at| matches!(body[at], Literal::Atom(_)));
    let has_input = |&at: &usize| inputs.iter().any(|&input| graph.mentions(at, input));
    let alone = atoms().filter_map(|at| complete(vec![at])).min_by_key(Vec::len);
    alone.or_else(|| complete(atoms().filter(has_input).collect()))
}
