//! What the engine refuses, and the shape of its plans.

use datalog_schema::dataflow::{Operator, Reducer};

use super::{plan, support};
use crate::program::Program;
use crate::{Disk, Settings, Source, rewrite};

const EDGE: &str = ".decl edge(x: number, y: number) .input edge\n";

/// A program whose own text starts on line 2.
fn checked(text: &str) -> Program {
    let source = Source::Text { name: "p.dl".as_ref(), text: &format!("{EDGE}{text}") };
    let checked = crate::check(&[source], &Settings::default(), &Disk);
    let messages: Vec<_> = checked.messages().into_iter().map(|message| message.message).collect();
    checked.into_program().unwrap_or_else(|| panic!("{text}: {messages:?}"))
}

fn count(text: &str, is_counted: impl Fn(&Operator) -> bool) -> usize {
    let rewritten = rewrite::rewrite(checked(text));
    let plan = plan::plan(rewritten.program, &rewritten.fields);
    plan.nodes.iter().filter(|node| is_counted(&node.operator)).count()
}

#[test]
fn each_refusal_names_its_feature_and_line() {
    let rule = |rule| format!(".decl r(x: number) .output r\n{rule}");
    for (text, feature, line) in [
        (rule("r(ord(to_string(x))) :- edge(x, _)."), "`ord`", 3),
        (rule("r(autoinc()) :- edge(_, _)."), "`autoinc`", 3),
        (
            rule("r(0). r(to_number(recursive_iteration_cnt())) :- r(x), edge(x, _)."),
            "`recursive_iteration_cnt`",
            3,
        ),
        (rule("r(as(s, number)) :- edge(x, _), s = to_string(x)."), "`as` between", 3),
        (rule("r(x) :- edge(x, _).\nr(x) <= r(y) :- edge(x, y)."), "subsumption", 4),
        (rule("r(x) :- edge(x, _). .limitsize r(n = 3)"), "`.limitsize`", 2),
        (
            rule("r(n) :- let t = { (1, 2) }, n = count : { edge(x, _), if { x == t.0 } }."),
            "only Rust code",
            3,
        ),
        (
            ".decl r(x: number, y: number) choice-domain x .output r r(x, y) :- edge(x, y).".into(),
            "`choice-domain`",
            2,
        ),
        ("\n.query next(x) -> (y) :- edge(x, y).".into(), "a query", 3),
        ("\n\n?- edge(1, y).".into(), "or goal", 4),
    ] {
        let errors: Vec<_> =
            support::check(&checked(&text)).iter().map(ToString::to_string).collect();
        let is_right =
            |error: &String| error.contains(feature) && error.contains(&format!("at p.dl:{line}:"));
        assert!(matches!(&errors[..], [error] if is_right(error)), "{text}: {errors:?}");
    }
}

#[test]
fn options_that_need_the_native_engine_are_refused() {
    for option in ["explain", "naive"] {
        let input = format!("#[datalog(engine = \"dataflow\", {option})] struct P; {EDGE}");
        let expansion = crate::expand(input.parse().unwrap()).to_string();
        assert!(expansion.contains(&format!("does not support `{option}`")));
    }
}

#[test]
fn subsumption_that_keeps_a_minimum_is_a_merge() {
    let text = ".decl r(x: number, y: number) .output r
        r(x, y) :- edge(x, y). r(x, worse) <= r(x, better) :- better < worse.";
    assert!(support::check(&checked(text)).is_empty());
    let is_merge = |operator: &Operator| {
        matches!(operator, Operator::Reduce { reducer: Reducer::Merge { .. }, .. })
    };
    assert_eq!(count(text, is_merge), 1);
}

#[test]
fn rules_of_different_strata_share_an_arrangement() {
    let text = ".decl a, b(x: number) .output a, b
        a(0). a(y) :- a(x), edge(x, y).
        b(y) :- a(x), edge(x, y), x != y.";
    assert_eq!(count(text, |operator| matches!(operator, Operator::Arrange { input: 0, .. })), 1);
}

#[test]
fn only_a_cycle_compares_counts() {
    let magnitudes = |body| {
        let text = format!(".decl r(x: number) .output r r(x) :- {body}.");
        count(&text, |operator| {
            matches!(operator, Operator::Reduce { reducer: Reducer::Magnitude, .. })
        })
    };
    assert_eq!(magnitudes("edge(x, y), edge(y, z), edge(z, x)"), 2);
    assert_eq!(magnitudes("edge(x, y), edge(y, z), edge(z, _)"), 0);
}

#[test]
fn equations_fields_and_ranges_give_keys() {
    let declarations =
        ".type P = [a: number, b: number] .decl p(it: P) .input p .decl r(x: number) .output r";
    for body in [
        "edge(x, y), edge(w, _), y = w + 1",
        "p(a), p(b), a = [x, y], b = [y, _]",
        "edge(x, y), edge(w, _), x <= w, w < y",
        "edge(w, _), edge(x, _), x + 9 > w, w >= x - 1",
    ] {
        let text = format!("{declarations} r(x) :- {body}.");
        assert_eq!(
            count(&text, |operator| matches!(operator, Operator::Arrange { key: 0, .. })),
            0,
            "{body}"
        );
    }
}
