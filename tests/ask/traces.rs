use datalog::{Inspect, datalog};

use crate::rounds;

#[test]
fn a_semi_naive_round_extends_paths_by_one_edge() {
    datalog! {
        #[datalog(textbook)]
        struct Closure;
        edge(a, b). edge(b, c). edge(c, c). edge(c, d).
        path(X, Y) :- edge(X, Y).
        path(X, Z) :- path(X, Y), edge(Y, Z).
    }
    let (_, trace) = Closure::default().trace(Closure::run);
    let expected =
        ["path(a, b) path(b, c) path(c, c) path(c, d)", "path(a, c) path(b, d)", "path(a, d)"];
    assert_eq!(rounds(&trace), expected);
}

#[test]
fn naive_rounds_span_the_whole_database() {
    datalog! {
        #[datalog(naive, textbook)]
        struct Cousins;
        father(alice, bob). mother(alice, carla). mother(evan, carla). father(carla, david).
        parent(X, Y) :- father(X, Y) ; mother(X, Y).
        sg(X, X) :- parent(X, _) ; parent(_, X).
        sg(X, Y) :- parent(X, V), parent(Y, W), sg(V, W).
    }
    let (_, trace) = Cousins::default().trace(Cousins::run);
    let expected = [
        "parent(alice, bob) parent(alice, carla) parent(carla, david) parent(evan, carla)",
        "sg(alice, alice) sg(bob, bob) sg(carla, carla) sg(david, david) sg(evan, evan)",
        "sg(alice, evan) sg(evan, alice)",
    ];
    assert_eq!(rounds(&trace), expected);
    assert!(trace.to_string().ends_with("round 4: nothing new\n"));
}

#[test]
fn naive_evaluation_repeats_its_work_and_waits_for_negations() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    fn next(n: i32) -> i32 {
        CALLS.fetch_add(1, Relaxed);
        n + 1
    }
    datalog! {
        #[datalog(naive)]
        struct Counting;
        .decl n(x: number)
        .decl twice(x: number)
        .decl odd(x: number)
        .output twice, odd
        n(0).
        n(@next(x)) :- n(x), x < 2.
        twice(2 * x) :- n(x).
        odd(x) :- n(x), !twice(x).
    }
    let (_, trace) = Counting::default().trace(Counting::run);
    assert_eq!(rounds(&trace), ["n(0)", "n(1) twice(0)", "n(2) twice(2)", "twice(4)", "odd(1)"]);
    assert_eq!(CALLS.load(Relaxed), 1 + 2 + 2 + 2);
}

#[test]
fn constants_are_pushed_into_private_relations() {
    datalog! {
        struct Pushed;
        .decl edge(a: symbol, b: symbol)
        edge("a", "b"). edge("b", "c"). edge("c", "d").
        .decl path(a: symbol, b: symbol)
        path(x, y) :- edge(x, y).
        path(x, z) :- edge(x, y), path(y, z).
        .decl wrapped(a: symbol, b: symbol)
        wrapped(x, y) :- path(x, y).
        .decl q(a: symbol)
        .output q
        q(y) :- wrapped("b", y), !path("c", y).
    }
    let mut program = Pushed::default();
    let (_, trace) = program.trace(Pushed::run);
    assert_eq!(program.q.to_sorted_vec(), [("c".into(),)]);
    assert!(!trace.to_string().contains(r#""a""#), "{trace}");
}

#[test]
fn constants_are_pushed_through_a_recursion_that_binds_fewer_columns() {
    datalog! {
        struct Cousins;
        .decl parent, same(a: symbol, b: symbol)
        parent("b", "a"). parent("c", "a"). parent("y", "x").
        same(x, x) :- parent(_, x).
        same(x, y) :- parent(x, a), same(a, b), parent(y, b).
        .decl related()
        .output related
        related() :- same("b", "c").
    }
    let mut program = Cousins::default();
    let (_, trace) = program.trace(Cousins::run);
    assert_eq!(program.related.len(), 1);
    assert!(!trace.to_string().contains(r#""y""#), "{trace}");
}

#[test]
fn a_constant_is_compared_with_a_computed_column() {
    datalog! {
        struct Shifted;
        .decl pair, next(a: u32, b: u32)
        pair(1, 10). pair(2, 20).
        next(x + 1, y) :- pair(x, y).
        .decl q(b: u32)
        .output q
        q(y) :- next(2, y).
    }
    let mut program = Shifted::default();
    program.run().unwrap();
    assert_eq!(program.q.to_sorted_vec(), [(10,)]);
}

#[test]
fn a_trace_of_a_second_run_shows_only_what_is_new() {
    datalog! { struct Copy; .decl a(x: u8) .input a .decl b(x: u8) .output b b(x) :- a(x). }
    let mut program = Copy::default();
    program.a.insert((1,));
    program.run().unwrap();
    program.a.insert((2,));
    assert_eq!(rounds(&program.trace(Copy::run).1), ["b(2)"]);
}
