//! Runs, values and proofs in the oracle's terms.

use std::time::Duration;

use datalog_runtime::inspect::{self, Explanation};
use datalog_runtime::private::Racing;
use datalog_runtime::{Error, ErrorKind, Field, Options, Record, Report};
use oracle::{Constructor, Node, Plans, Value};

/// Far more than any run takes on a busy machine, so that only a hang reaches it.
const TIMEOUT: Duration = Duration::from_secs(300);

/// The options of one run.
pub fn options(threads: usize, max_facts: Option<u64>, plans: Plans) -> Options {
    let racing = match plans {
        Plans::Best => Racing::Measured,
        Plans::Retried => Racing::Restless,
        Plans::Forced(place) => Racing::Rotating(place),
    };
    let options = racing.apply(Options::new().threads(threads).timeout(TIMEOUT));
    max_facts.into_iter().fold(options, Options::max_facts)
}

/// Whether a run ended within its limit of facts.
pub fn has_ended(outcome: Result<Report, Error>) -> Result<bool, String> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::TooManyFacts => Err(error.to_string()),
        outcome => Ok(outcome.is_ok()),
    }
}

/// The facts of a proof, if there is one. The oracle solves the other literals for itself.
pub fn nodes(explanation: Result<Explanation, Error>) -> Result<Option<Vec<Node>>, String> {
    let explanation = explanation.map_err(|error| error.to_string())?;
    Ok(explanation.proof().map(|proof| {
        let facts: Vec<_> = proof.nodes().filter(|node| node.fact().is_some()).collect();
        facts.iter().map(|&fact| node(fact, &facts)).collect()
    }))
}

fn node(node: inspect::Node, facts: &[inspect::Node]) -> Node {
    let number = |name: &str, prefix| name.strip_prefix(prefix)?.parse().ok();
    let position =
        |node: inspect::Node| facts.binary_search_by_key(&node.id(), |fact| fact.id()).ok();
    let substitution = node.substitution().iter();
    let reason = match node.reason() {
        inspect::Reason::Given => oracle::Reason::Given,
        inspect::Reason::Accumulated => oracle::Reason::Accumulated,
        _ => oracle::Reason::Rule {
            text: node.rule().unwrap().into(),
            substitution: substitution
                .filter_map(|(name, bound)| Some((number(name, 'v')?, value(bound))))
                .collect(),
            premises: node.premises().filter_map(position).collect(),
        },
    };
    let fact = node.fact().unwrap();
    let relation = number(fact.relation(), 'r').unwrap_or_else(|| panic!("{fact} is undeclared"));
    Node {
        fact: (relation, fact.values().iter().map(value).collect()),
        reason,
        height: node.height(),
    }
}

pub(crate) fn value(value: &inspect::Value) -> Value {
    match value {
        inspect::Value::Integer(number) => *number as Value,
        inspect::Value::Float(number) => (number * 4.0) as Value,
        inspect::Value::Symbol(text) => text.parse().unwrap(),
        inspect::Value::Record(parts) => record(parts),
        label => {
            label.to_string().trim_start_matches("Label(").trim_end_matches(')').parse().unwrap()
        }
    }
}

fn record(parts: &Record) -> Value {
    let constructor = match parts.branch_name().and_then(|name| name.split('_').next()) {
        Some("Leaf") => Constructor::Leaf,
        Some("Twig") => Constructor::Twig,
        Some(_) => Constructor::Fork,
        None if parts.is_nil() => Constructor::Nil,
        None => Constructor::Brackets,
    };
    let field = |field: &Field| match field {
        Field::Number(number) => (*number).into(),
        Field::Unsigned(number) => (*number).into(),
        Field::Float(number) => (number * 4.0) as Value,
        Field::Symbol(text) => text.parse().unwrap(),
        Field::Record(inner) => record(inner),
        other => unreachable!("no random program has a field like {other:?}"),
    };
    oracle::pack(constructor, parts.fields().iter().map(field).collect())
}
