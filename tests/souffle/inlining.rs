//! `inline` changes no result.

use crate::values;

/// Runs a program with and without the qualifier, and gives its `out` relation.
macro_rules! either_way {
    ([$($declaration:tt)*] $($rest:tt)*) => {{
        let inlined = run! { $($declaration)* inline $($rest)* }.out.to_sorted_vec();
        assert_eq!(inlined, run! { $($declaration)* $($rest)* }.out.to_sorted_vec());
        inlined
    }};
}

#[test]
fn a_witness_stays_a_witness() {
    let rows = either_way! {
        [.decl best(n: number)]
        .decl score(n: number, v: number) .decl out(n: number) .output out
        score(1, 1). score(2, 7).
        best(n) :- _ = max x : score(n, x).
        out(n) :- score(n, _), best(n).
    };
    assert_eq!(rows, [(2,)]);
}

#[test]
fn a_division_keeps_its_guard() {
    let rows = either_way! {
        [.decl share(n: number, part: number)]
        .decl any, nonzero, out(n: number) .output out
        any(0). any(3). nonzero(3).
        share(n, part) :- part = 9 / n, nonzero(n).
        out(part) :- any(n), share(n, part).
    };
    assert_eq!(rows, [(3,)]);
}

#[test]
fn a_counter_numbers_rows_and_not_matches() {
    let rows = either_way! {
        [.decl source(n: number)]
        .decl edge(a: number, b: number) .decl out(n: number) .output out
        edge(1, 2). edge(1, 3).
        source(a) :- edge(a, _).
        out(autoinc()) :- source(_a).
    };
    assert_eq!(rows, [(0,)]);
}

#[test]
fn a_body_tells_nothing_of_subtypes() {
    let rows = either_way! {
        [.decl any(n: number)]
        .type Even <: number .type Odd <: number
        .decl even(n: Even) .decl odd(n: Odd) .decl out(n: number) .output out
        even(2). odd(1).
        any(n) :- even(n).
        out(n) :- any(n), odd(n).
    };
    assert_eq!(rows, []);
}

#[test]
fn each_row_counts_once_in_a_fold() {
    let program = run! {
        .decl order, credit(customer: number, value: number)
        order(1, 10). order(1, 11). order(2, 10). credit(1, 100). credit(2, 50).
        .decl buyer(customer: number, from: number) inline
        buyer(c, from) :- order(c, _), c >= from.
        .decl total, buyers(n: number) .output total, buyers
        total(sum v : { credit(c, v), buyer(c, 0) }).
        buyers(count : buyer(_, 1)).
    };
    assert_eq!((values(&program.total), values(&program.buyers)), (vec![150], vec![2]));
}

#[test]
fn several_rules_bind_inside_a_fold() {
    let program = run! {
        .decl key(a: number) key(3). key(-1).
        .decl near(a: number, i: number) inline
        near(a, a + 1) :- a > 0.
        near(a, a - 1) :- a > 0.
        near(a, 2) :- a > 0.
        .decl most, total(a: number, n: number) .decl far(a: number) .output most, total, far
        most(a, max i : near(a, i)), total(a, sum i : near(a, i)) :- key(a).
        far(a) :- key(a), !near(a, _).
    };
    assert_eq!(program.most.to_sorted_vec(), [(3, 4)]);
    assert_eq!(program.total.to_sorted_vec(), [(-1, 0), (3, 6)]);
    assert_eq!(values(&program.far), [-1]);
}

#[test]
fn what_a_use_must_bind_is_known_inside() {
    let program = run! {
        .decl edge(a: number, b: number) edge(1, 5). edge(2, 7). edge(2, 9).
        .decl after(a: number, b: number) inline
        after(a, b) :- next = a + 1, b = min c : edge(next, c).
        .decl scaled(a: number, b: number) inline
        scaled(a, b) :- b = { (1..3).map(|b| a * b).sum() }.
        .decl out(n: number) .output out
        out(b) :- after(1, b) ; scaled(10, b).
    };
    assert_eq!(values(&program.out), [7, 30]);
}
