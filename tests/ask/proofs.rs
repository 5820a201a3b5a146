use std::collections::BTreeSet;

use datalog::datalog;
use datalog::inspect::{Explanation, Reason, Value};

datalog! {
    #[datalog(explain)]
    struct Routes;
    .decl link(from: symbol, to: symbol, minutes: u32)
    .decl closed(stop: symbol)
    .input link, closed
    .decl reach(from: symbol, to: symbol)
    .decl hub(stop: symbol)
    .output reach, hub
    reach("home", "home").
    reach(x, y) :- link(x, y, _), !closed(y).
    reach(x, z) :- reach(x, y), link(y, z, m), m < 30, !closed(z).
    hub(x) :- link(x, _, _), n = count : { reach(x, _) }, n >= 2.
}

fn routes() -> Routes {
    let mut routes = Routes::default();
    routes.link.extend([("a", "b", 5), ("b", "c", 7), ("c", "d", 9), ("b", "d", 1)]);
    routes.link.extend([("d", "e", 45), ("d", "f", 2)]);
    routes.closed.insert(("f",));
    routes
}

/// Without locations, which move with every edit of this file.
fn text(explanation: &Explanation) -> String {
    let text = explanation.to_string();
    let lines = text.lines().map(|line| line.split("  (").next().unwrap());
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn a_proof_takes_the_shortest_way() {
    let explanation = routes().explain_reach(("a", "d")).unwrap();
    let expected = r#"reach("a", "d")
│ by reach(x, z) :- reach(x, y), link(y, z, m), m < 30, !closed(z).
│ with x = "a", y = "b", z = "d", m = 1
├─ reach("a", "b")
│  │ by reach(x, y) :- link(x, y, _), !closed(y).
│  │ with x = "a", y = "b"
│  ├─ link("a", "b", 5)  [given]
│  └─ !closed("b")  [absent]
├─ link("b", "d", 1)  [given]
├─ 1 < 30  [constraint]
└─ !closed("d")  [absent]"#;
    assert_eq!(text(&explanation), expected);
    let root = explanation.proof().unwrap().root();
    assert_eq!(root.height(), 2);
    assert!(root.location().unwrap().contains("proofs.rs:"));
    assert!(root.substitution().contains(&("m", Value::Integer(1))));
}

#[test]
fn inputs_facts_and_aggregates_are_leaves() {
    let mut routes = routes();
    for given in [routes.explain_closed(("f",)), routes.explain_reach(("home", "home"))] {
        assert_eq!(given.unwrap().proof().unwrap().root().reason(), Reason::Given);
    }
    let explanation = routes.explain_hub(("a",)).unwrap();
    let count = explanation.proof().unwrap().root().premises().nth(1).unwrap();
    assert_eq!(count.reason(), Reason::Aggregate);
    assert_eq!(count.to_string(), r#"3 = count : { reach("a", _) }"#);
}

#[test]
fn each_rule_names_the_literal_that_fails() {
    let mut routes = routes();
    let mut failures = |row: (&str, &str)| -> Vec<String> {
        let explanation = routes.explain_reach(row).unwrap();
        let failures = explanation.why_not().unwrap().failures();
        failures.iter().map(|it| it.literal().unwrap().to_owned()).collect()
    };
    assert_eq!(failures(("a", "e")), [r#"link("a", "e", _)"#, "45 < 30"]);
    assert_eq!(failures(("d", "f")), [r#"!closed("f")"#, r#"!closed("f")"#]);
    assert_eq!(failures(("z", "b")), [r#"link("z", "b", _)"#, r#"reach("z", y)"#]);
    let absent = routes.explain_closed(("a",)).unwrap();
    assert!(absent.why_not().unwrap().failures().is_empty());
}

#[test]
fn an_explanation_follows_the_inputs() {
    let mut routes = routes();
    assert!(routes.explain_reach(("a", "f")).unwrap().proof().is_none());
    routes.closed.clear();
    assert!(routes.explain_reach(("a", "f")).unwrap().proof().is_some());
}

#[test]
fn dot_escapes_users_text() {
    let mut routes = Routes::default();
    routes.link.insert(("\"]; x\\", "&lt;\n", 1));
    let explanation = routes.explain_reach(("\"]; x\\", "&lt;\n")).unwrap();
    let dot = explanation.proof().unwrap().to_dot();
    assert!(dot.contains(r#"label="reach(\"\\\"]; x\\\\\", \"&amp;lt;\\n\")\n"#), "{dot}");
}

#[test]
fn a_deep_proof_with_shared_parts_stays_small() {
    datalog! {
        #[datalog(explain)]
        struct Ladder;
        .decl step(a: u32, b: u32)
        .input step
        .decl up(n: u32)
        .output up
        up(0). up(1).
        up(z) :- step(y, z), step(x, y), up(x), up(y).
    }
    let mut ladder = Ladder::default();
    ladder.step.extend((0..10_000).map(|it| (it, it + 1)));
    let explanation = ladder.explain_up((10_000,)).unwrap();
    let proof = explanation.proof().unwrap();
    assert_eq!((proof.root().height(), proof.nodes().len()), (9_999, 20_001));
    let printed = proof.to_string();
    assert_eq!(printed.matches("│ by ").count(), 9_999);
    assert!(printed.lines().all(|line| line.chars().count() < 200));
}

#[test]
fn wildcards_do_not_multiply_and_take_their_lowest_row() {
    datalog! {
        #[datalog(explain)]
        struct Many;
        .decl n(x: number)
        n(1000).
        n(x - 1) :- n(x), x > 0.
        .decl all()
        .output all
        all() :- n(_), n(_), n(_), n(_), n(999).
    }
    let explanation = Many::default().explain_all(()).unwrap();
    let root = explanation.proof().unwrap().root();
    assert_eq!(root.premises().next().unwrap().to_string(), "n(1000)");
    assert_eq!(root.height(), 2);
}

#[test]
fn merged_columns_are_proved_where_one_rule_gives_their_value() {
    type Set = BTreeSet<u8>;
    datalog! {
        #[datalog(explain)]
        struct Merged;
        .decl edge(a: u8, b: u8, cost: u8)
        edge(0, 1, 9). edge(0, 2, 1). edge(2, 1, 1).
        .decl cost(to: u8, cost: u8) merge min(cost)
        .decl sources(to: u8, all: Set) merge join(all)
        .output cost, sources
        cost(0, 0).
        cost(y, c + d) :- cost(x, c), edge(x, y, d).
        sources(y, { Set::from([x]) }) :- edge(x, y, _).
    }
    let mut merged = Merged::default();
    assert_eq!(merged.explain_cost((1, 2)).unwrap().proof().unwrap().root().height(), 2);
    let beaten = merged.explain_cost((1, 9)).unwrap();
    assert_eq!(beaten.why_not().unwrap().failures()[0].literal(), None);
    let joined = merged.explain_sources((1, Set::from([0, 2]))).unwrap();
    assert_eq!(joined.to_string(), "sources(1, {0, 2})  [accumulated]\n");
}

#[test]
fn any_column_type_and_any_name_can_be_explained() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Secret;
    datalog! {
        #[datalog(explain)]
        struct Generic<T: Clone + Eq + std::hash::Hash + Send + Sync>;
        .decl has(value: T, weight: f32)
        .input has
        .decl type()
        .output type
        type() :- has(_, 0.1).
        .query explain_type() -> () :- type().
    }
    let mut program = Generic::default();
    program.has.insert((Secret, 0.1));
    assert_eq!(program.explain_type().unwrap().len(), 1);
    let explanation = program.explain_type_(()).unwrap();
    assert!(text(&explanation).ends_with("└─ has(#0, 0.1)  [given]"), "{explanation}");
}
