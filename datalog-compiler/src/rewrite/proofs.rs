//! The rules behind explanations. None of them takes part in a run.
//!
//! Each derived relation gets a *goal* relation, which the runtime seeds with the rows that it wants
//! explained. Each rule gets a relation of its *instances* that derive a goal from rows that hold,
//! and a chain of relations with the bindings that get past each of its literals: where a row has no
//! instance, the first empty link tells which literal is to blame.
//!
//! ```text
//! path(x, z) :- path(x, y), edge(y, z).
//!
//! instance(x, y, z) :- goal_path(x, z), path(x, y), edge(y, z).
//! before_1(x, z)    :- goal_path(x, z).
//! before_2(x, y, z) :- before_1(x, z), path(x, y).
//! ```
//!
//! An atom with wildcards is a premise of its own kind, a *projection*, whose instances are the rows
//! that match. A rule's instances would otherwise be multiplied by each such atom's matches.

use std::collections::HashMap;

use datalog_schema::{Bindings, Derivation, Premise, Provable, Role, Template};

use super::draft::is_storable;
use super::passing::{in_evaluation_order, mark, order};
use super::print::template;
use super::survey::reached;
use super::{Draft, Survey};
use crate::classes::listing_rule;
use crate::program::{
    Argument, Atom, Column, Comparison, Literal, Policy, Program, RelationId, Rule, VariableId,
};

/// Adds the rules, if the program is to be explained.
pub(super) fn add(survey: &Survey, program: &mut Program) -> Vec<Provable> {
    if !program.header.explain {
        return Vec::new();
    }
    // The field of an `eqrel` that is only an input has the given pairs, and no rule lists the rest.
    let inputs = survey.public.iter().filter(|&&relation| !survey.is_derived[relation]);
    let listings: Vec<_> =
        inputs.filter_map(|&pairs| listing_rule(survey.program, pairs)).collect();
    let classes = listings.iter().flat_map(|rule| &rule.body).filter_map(|literal| match literal {
        Literal::Atom(atom) => Some(atom.relation),
        _ => None,
    });
    let is_result =
        reached(&survey.program.dependencies(), survey.public.iter().copied().chain(classes));
    // Under a policy, what holds is not just what was given.
    let has_policy =
        |relation: RelationId| survey.program.relations[relation].policy != Policy::Set;
    let relations = (0..is_result.len())
        .filter(|&relation| is_result[relation])
        .filter(|&relation| survey.is_derived[relation] || has_policy(relation));
    let mut prover = Prover {
        survey,
        draft: Draft::to(program),
        projections: Vec::new(),
        numbers: HashMap::new(),
    };
    let mut provable: Vec<_> = relations.map(|relation| prover.relation(relation)).collect();
    provable.extend(listings.into_iter().map(|listing| prover.unlisted_pairs(listing)));
    provable.sort_by_key(|provable| provable.relation);
    provable.append(&mut prover.projections);
    prover.draft.apply(program);
    provable
}

struct Prover<'a> {
    survey: &'a Survey<'a>,
    draft: Draft,
    projections: Vec<Provable>,
    /// The projection of a relation to some columns.
    numbers: HashMap<(RelationId, Vec<usize>), RelationId>,
}

impl Prover<'_> {
    fn relation(&mut self, relation: RelationId) -> Provable {
        let declared = &self.survey.program.relations[relation];
        let name = format!("goal_{}", declared.name);
        let goals = self.draft.relation(name, declared.columns.clone(), &declared.origin);
        let mut rules = self.draft.rules_of(self.survey, relation);
        // A member and its representative are not what any rule derived.
        rules.retain(|rule| rule.is_orderly() && declared.policy != Policy::Classes);
        let derive = |rule: std::borrow::Cow<Rule>| {
            let is_given = self.survey.copies_given_rows(&rule) || is_computed_fact(&rule);
            let role = if is_given { Role::Given } else { Role::Rule };
            let head = Atom { relation: goals, ..rule.head.clone() };
            self.derivation(Rule { head, ..rule.into_owned() }, role)
        };
        let derivations = rules.into_iter().map(derive).collect();
        Provable { relation, goals, is_plain: self.survey.is_plain[relation], derivations }
    }

    /// An `eqrel`'s pair is given, or else follows by the rule that would list it.
    fn unlisted_pairs(&mut self, mut listing: Rule) -> Provable {
        let relation = listing.head.relation;
        let declared = &self.survey.program.relations[relation];
        let name = format!("goal_{}", declared.name);
        let goals = self.draft.relation(name, declared.columns.clone(), &declared.origin);
        let given = Rule::copy(declared, relation, goals, format!(".input {}", declared.name));
        listing.head.relation = goals;
        let derivations =
            vec![self.derivation(given, Role::Given), self.derivation(listing, Role::Rule)];
        Provable { relation, goals, is_plain: true, derivations }
    }

    /// The atom itself or, if it has wildcards, that of its projection.
    fn project(&mut self, atom: &Atom) -> Atom {
        let columns = 0..atom.arguments.len();
        let kept: Vec<_> =
            columns.filter(|&column| atom.arguments[column] != Argument::Wildcard).collect();
        if kept.len() == atom.arguments.len() {
            return atom.clone();
        }
        let arguments = kept.iter().map(|&column| atom.arguments[column].clone()).collect();
        let key = (atom.relation, kept);
        if !self.numbers.contains_key(&key) {
            let declared = &self.survey.program.relations[atom.relation];
            let columns = key.1.iter().map(|&column| declared.columns[column].clone()).collect();
            let name = format!("goal_{}", declared.name);
            let goals = self.draft.relation(name.clone(), columns, &declared.origin);
            let mut rule = Rule::copy(declared, atom.relation, goals, name);
            rule.head.arguments = key.1.iter().copied().map(Argument::Variable).collect();
            let derivations = vec![self.derivation(rule, Role::Projection)];
            self.projections.push(Provable { relation: goals, goals, is_plain: true, derivations });
            self.numbers.insert(key.clone(), goals);
        }
        Atom { relation: self.numbers[&key], arguments }
    }

    /// The derivation by a rule whose head is that of its goals.
    fn derivation(&mut self, rule: Rule, role: Role) -> Derivation {
        let checks = if role == Role::Rule { self.checks(&rule) } else { Vec::new() };
        let project = |literal: &Literal| match literal {
            Literal::Atom(atom) => Literal::Atom(self.project(atom)),
            _ => literal.clone(),
        };
        let projected: Vec<_> = rule.body.iter().map(project).collect();
        let variables = stored(&rule, rule.body.iter().flat_map(Literal::variables).collect());
        let mut columns: Vec<_> = variables.iter().map(|&variable| rule.column(variable)).collect();
        let mut arguments: Vec<_> = variables.iter().copied().map(Argument::Variable).collect();
        // Each constant of an atom gets a column too, so that the runtime needs no other source.
        let mut locate = |atom: &Atom| -> Vec<usize> {
            let declared = self.columns(atom.relation);
            let locate = |(argument, column): (&Argument, &Column)| {
                let known = variables.iter().position(|&known| argument.variable() == Some(known));
                known.unwrap_or_else(|| {
                    columns.push(column.clone());
                    arguments.push(argument.clone());
                    arguments.len() - 1
                })
            };
            atom.arguments.iter().zip(declared).map(locate).collect()
        };
        let head = locate(&rule.head);
        let template =
            |literal: &Literal| template(literal, self.survey.program, &rule, &variables);
        let premise = |literal: &Literal| match literal {
            Literal::Atom(atom) => Premise::Fact(atom.relation, locate(atom)),
            Literal::Negated(_) => Premise::Absent(template(literal)),
            Literal::Aggregate(_) => Premise::Aggregate(template(literal)),
            _ => Premise::Constraint(template(literal)),
        };
        let premises = projected.iter().map(premise).collect();

        let relation = self.draft.relation("instance".to_owned(), columns, &rule.origin);
        let body = [vec![Literal::Atom(rule.head.clone())], in_evaluation_order(&rule)].concat();
        self.draft.rule(&rule, Atom { relation, arguments }, body);
        Derivation {
            instances: bindings(relation, &rule, &variables),
            text: rule.text,
            location: rule.origin.location,
            role,
            head,
            premises,
            checks,
        }
    }

    fn checks(&mut self, rule: &Rule) -> Vec<(Bindings, Template)> {
        let goal = &rule.head;
        let trusted = vec![false; rule.variables.len()];
        let (mut bound, mut prefix) = (trusted.clone(), vec![Literal::Atom(goal.clone())]);
        mark(&mut bound, goal.variables());
        let mut checks = Vec::new();
        for literal in order(&rule.body, &trusted, &bound.clone()) {
            let known: Vec<_> = (0..bound.len()).filter(|&variable| bound[variable]).collect();
            let variables = stored(rule, known.clone());
            let link = self.draft.store("before".to_owned(), rule, &variables, prefix.clone());
            let template = template(literal, self.survey.program, rule, &variables);
            checks.push((bindings(link.relation, rule, &variables), template));
            if variables.len() == known.len() {
                prefix = vec![Literal::Atom(link)];
            }
            prefix.push(literal.clone());
            mark(&mut bound, literal.variables());
        }
        checks
    }

    fn columns(&self, relation: RelationId) -> &[Column] {
        match relation.checked_sub(self.draft.numbers().start) {
            Some(own) => &self.draft.relations[own].columns,
            None => &self.survey.program.relations[relation].columns,
        }
    }
}

/// Whether it was written as a fact, such as `p([1, 2]).`: its body only builds its arguments.
fn is_computed_fact(rule: &Rule) -> bool {
    let builds = |literal: &Literal| {
        let is_equation = matches!(
            literal,
            Literal::Record { .. } | Literal::Range(..) | Literal::Compare(_, Comparison::Equal, _)
        );
        is_equation && literal.variables().into_iter().next().is_some()
    };
    rule.variables.iter().all(|variable| variable.name.is_none()) && rule.body.iter().all(builds)
}

/// Those of the variables that can be columns, each once and the named ones first.
fn stored(rule: &Rule, mut variables: Vec<VariableId>) -> Vec<VariableId> {
    variables.retain(|&variable| is_storable(rule, variable));
    variables.sort_unstable_by_key(|&variable| (rule.variables[variable].name.is_none(), variable));
    variables.dedup();
    variables
}

fn bindings(relation: RelationId, rule: &Rule, variables: &[VariableId]) -> Bindings {
    let names = variables.iter().map_while(|&variable| rule.variables[variable].name.clone());
    Bindings { relation, names: names.collect() }
}
