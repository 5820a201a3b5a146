use datalog::inspect::View;
use datalog::{Inspect, datalog};

datalog! {
    struct Shown;
    .decl edge(a: u32, b: u32)
    .input edge
    .decl path(a: u32, b: u32)
    path(x, y) :- edge(x, y).
    path(x, z) :- edge(x, y), path(y, z).
    .decl sink(a: u32)
    .output sink
    sink(y) :- edge(_, y), !edge(y, _).
    .query from(x) -> (y) :- path(x, y).
}

#[test]
fn the_rules_are_those_after_rewriting() {
    let expected = "\
sink(y) :- edge(_, y), !edge(y, _).
magic_path^bf(x) :- magic_query:from^bf(x).
query:from^bf(y) :- magic_query:from^bf(x), path^bf(x, y).
path^bf(x, y) :- magic_path^bf(x), edge(x, y).
sup_path^bf_2_1(x, y) :- magic_path^bf(x), edge(x, y).
magic_path^bf(y) :- sup_path^bf_2_1(x, y).
path^bf(x, z) :- sup_path^bf_2_1(x, y), path^bf(y, z).
";
    assert_eq!(Shown::show(View::Rules), expected);
}

#[test]
fn the_dependency_graph_has_strata_and_negative_edges() {
    let dot = Shown::show(View::Dependencies);
    assert!(dot.contains(r#"label="stratum 2"; r2 [label="sink"];"#), "{dot}");
    assert!(dot.contains("r1 -> r1;") && dot.contains(r#"r0 -> r2 [label="not""#), "{dot}");
}

#[test]
fn the_goal_graph_returns_to_a_recursive_goal() {
    let dot = Shown::show(View::Goals);
    assert!(dot.contains(r#"g0_1 [label="path^bf"];"#), "{dot}");
    assert!(dot.contains("g0_1 -> g0_1_1;") && dot.contains("g0_1_1 -> g0_1;"), "{dot}");
}

#[test]
fn plans_name_their_rules() {
    assert!(Shown::show(View::Plans).contains("sink(y) :- edge(_, y), !edge(y, _)."));
}
