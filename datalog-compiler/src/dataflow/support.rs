//! What a program may not use on the dataflow engine, since it could not mean the same there.

use proc_macro2::Span;

use crate::program::{
    Aggregate, Fold, Literal, Operator, Origin, Policy, Program, Rule, Term, TermKind, Type,
    evaluation_order,
};
use crate::rewrite::rewrite;

/// A feature, why the engine lacks it, and what to do instead.
type Refusal = (&'static str, &'static str);

const PROOFS: Refusal = ("`explain`", "a proof is searched for in the native engine's tables");
const NAIVE: Refusal = ("`naive`", "it works on changes alone");
const QUERY: Refusal = ("a query or goal", "derive the answers into an `.output` relation instead");
const SIZE_LIMIT: Refusal =
    ("`.limitsize`", "which rows it keeps depends on the order of evaluation");
const CHOICE: Refusal = (
    "`choice-domain`",
    "which rows it keeps depends on the order of evaluation; `merge min` picks one row for each key",
);
const SUBSUMPTION: Refusal = (
    "subsumption that does more than keep a least or greatest value",
    "which rows it keeps depends on the order of evaluation",
);
const ORDINAL: Refusal =
    ("`ord`", "each process numbers values in its own way; compare the values");
const CAST: Refusal =
    ("`as` between a number and a symbol or record", "each process numbers values in its own way");
const COUNTER: Refusal = ("`autoinc`", "a removed row would need the number that it was given");
const ROUND: Refusal = ("`recursive_iteration_cnt`", "count the steps in a column instead");
const UNTYPED: Refusal = (
    "a value that only Rust code gives a type in this aggregate",
    "rows hold only values of known types; put it in a column of a relation first",
);

/// An error for each use of such a feature.
pub fn check(program: &Program) -> Vec<syn::Error> {
    let mut errors = Vec::new();
    let mut refuse = |span: Span, location: Option<&str>, (feature, help): Refusal| {
        let location = location.map_or(String::new(), |location| format!(", at {location}"));
        let message =
            format!("the dataflow engine does not support {feature}{location}\nhelp: {help}");
        if errors.iter().all(|known: &syn::Error| known.to_string() != message) {
            errors.push(syn::Error::new(span, message));
        }
    };
    let header = &program.header;
    for (_, option) in
        [(header.explain, PROOFS), (header.naive, NAIVE)].into_iter().filter(|set| set.0)
    {
        refuse(header.name.span(), None, option);
    }
    let mut refuse_at =
        |origin: &Origin, refusal| refuse(origin.span, Some(&origin.location), refusal);
    for query in &program.queries {
        refuse_at(&program.relations[query.relation].origin, QUERY);
    }
    for relation in &program.relations {
        if relation.size_limit.is_some() {
            refuse_at(&relation.origin, SIZE_LIMIT);
        }
        if matches!(relation.policy, Policy::Choice(_)) {
            refuse_at(&relation.origin, CHOICE);
        }
    }
    // A rewrite turns subsumption that keeps a least or greatest value into a merged column.
    if program.rules.iter().any(|rule| rule.retracts) {
        let rewritten = rewrite(program.clone()).program;
        let subsumptive = rewritten.rules.iter().filter(|rule| rule.retracts);
        subsumptive.for_each(|rule| refuse_at(&rule.origin, SUBSUMPTION));
    }
    for rule in &program.rules {
        refusals(rule).into_iter().for_each(|refusal| refuse_at(&rule.origin, refusal));
    }
    errors
}

fn refusals(rule: &Rule) -> Vec<Refusal> {
    let mut found = Vec::new();
    for literal in &rule.body {
        literal.walk(&mut |literal| {
            for term in literal.terms() {
                term.walk(&mut |term| found.extend(refusal_of(term)));
            }
            if matches!(literal, Literal::Aggregate(aggregate) if needs_untyped_column(aggregate, rule)) {
                found.push(UNTYPED);
            }
        });
    }
    found
}

fn refusal_of(term: &Term) -> Option<Refusal> {
    let is_numbered = |term: &Term| matches!(term.ty, Type::Symbol | Type::Record(_));
    match &term.kind {
        TermKind::Apply(Operator::Ordinal, _) => Some(ORDINAL),
        TermKind::Apply(Operator::AutoIncrement, _) => Some(COUNTER),
        TermKind::Apply(Operator::Round, _) => Some(ROUND),
        TermKind::Apply(Operator::Reinterpret, from)
            if is_numbered(term) || is_numbered(&from[0]) =>
        {
            Some(CAST)
        }
        _ => None,
    }
}

/// Elsewhere such a value is computed again after each join. That cannot serve as a group, a term or a
/// result, and repeating a `for` would count its items twice.
fn needs_untyped_column(aggregate: &Aggregate, rule: &Rule) -> bool {
    let is_untyped = |variable: &usize| rule.variables[*variable].ty == Type::Inferred;
    let in_group = (0..rule.variables.len()).map(|variable| aggregate.group.contains(&variable));
    let order = evaluation_order(&aggregate.body, in_group.collect());
    let mut literals = order.into_iter().map(|position| &aggregate.body[position]);
    let repeats_loop = literals.any(|literal| {
        matches!(literal, Literal::For(..)) && literal.variables().iter().any(is_untyped)
    }) && literals.any(|literal| {
        matches!(literal, Literal::Atom(_) | Literal::Negated(_) | Literal::Aggregate(_))
    });
    aggregate.group.iter().chain([&aggregate.result]).any(is_untyped)
        || aggregate.term.as_ref().is_some_and(|term| term.ty == Type::Inferred)
        || repeats_loop && !matches!(aggregate.fold, Fold::Min | Fold::Max)
}
