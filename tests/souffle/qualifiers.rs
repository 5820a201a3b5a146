//! `eqrel`, `choice-domain`, subsumption, `inline` and `.limitsize`.

use crate::values;

#[test]
fn an_equivalence_is_closed_wherever_it_is_read() {
    let program = run! {
        .decl same(a: number, b: number) eqrel
        .decl node(n: number)
        .decl with_one, apart, unrelated, pairs(n: number)
        .output same, with_one, apart, unrelated, pairs
        same(1, 2). same(3, 2). same(7, 8).
        node(1). node(3). node(8). node(9).
        with_one(n) :- same(1, n).
        apart(n) :- node(n), !same(n, 2).
        unrelated(n) :- node(n), !same(_, n).
        pairs(count : same(_, _)).
    };
    assert_eq!(program.same.len(), 9 + 4);
    assert_eq!(values(&program.with_one), [1, 2, 3]);
    assert_eq!(values(&program.apart), [8, 9]);
    assert_eq!(values(&program.unrelated), [9]);
    assert_eq!(values(&program.pairs), [13]);
}

#[test]
fn an_equivalence_may_be_recursive() {
    let program = run! {
        .decl same(a: number, b: number) eqrel
        .decl next(a: number, b: number)
        .decl with_zero(n: number) .output with_zero
        next(n, n + 1) :- n = range(0, 9).
        same(0, 3).
        same(c, d) :- same(a, b), next(a, c), next(b, d).
        with_zero(n) :- same(0, n).
    };
    assert_eq!(values(&program.with_zero), [0, 3, 6, 9]);
}

#[test]
fn a_private_equivalence_is_not_stored_as_pairs() {
    datalog::datalog! {
        struct Chain;
        .decl same(a: u32, b: u32) eqrel .input same
        .decl with_zero(n: u32) .output with_zero
        with_zero(n) :- same(0, n).
    }
    let mut chain = Chain::default();
    chain.same.extend((0..20_000).map(|n| (n, n + 1)));
    chain.run_with(&datalog::Options::new().max_facts(200_000)).unwrap();
    assert_eq!(chain.with_zero.len(), 20_001);
}

#[test]
fn a_choice_keeps_one_row_for_each_key() {
    let program = run! {
        .decl matched(a: number, b: number) choice-domain a, b
        .output matched
        matched(a, b) :- a = range(0, 4), b = range(0, 4).
    };
    let (mut left, mut right): (Vec<_>, Vec<_>) = program.matched.iter().unzip();
    left.sort_unstable();
    right.sort_unstable();
    assert_eq!([left, right], [[0, 1, 2, 3]; 2]);
}

#[test]
fn subsumption_ends_a_recursion_that_would_not_end() {
    let program = run! {
        .decl edge(from: number, to: number, cost: number)
        .decl best(via: number, to: number, cost: number)
        .output best
        edge(0, 1, 1). edge(1, 2, 1). edge(0, 2, 5). edge(2, 0, 1).
        best(0, 0, 0).
        best(x, y, c + d) :- best(_, x, c), edge(x, y, d).
        best(_, to, worse) <= best(_, to, better) :- better < worse.
    };
    assert_eq!(program.best.to_sorted_vec(), [(0, 0, 0), (0, 1, 1), (1, 2, 2)]);
}

#[test]
fn a_row_does_not_subsume_itself() {
    let program = run! {
        .type Span = [low: number, high: number]
        .decl span(it: Span)
        .decl low(n: number) .output low
        span([1, 9]). span([2, 5]). span([7, 12]).
        span([a, b]) <= span([c, d]) :- c <= a, b <= d.
        low(n) :- span([n, _]).
    };
    assert_eq!(values(&program.low), [1, 7]);
}

#[test]
fn inlining_makes_an_unsafe_relation_usable() {
    let program = run! {
        .decl extreme(n: number) inline
        extreme(n) :- n < 2.
        extreme(n) :- n > 7.
        .decl doubled(n: number, twice: number) inline
        doubled(n, 2 * n) :- true.
        .decl digit, outer, inner, counted, twice(n: number)
        .output outer, inner, counted, twice
        digit(range(0, 10)).
        outer(n) :- digit(n), extreme(n).
        inner(n) :- digit(n), !extreme(n), !extreme(n + 3).
        counted(count : { digit(n), extreme(n) }).
        twice(n) :- outer(twice), doubled(twice + 1, n).
    };
    assert_eq!(values(&program.outer), [0, 1, 8, 9]);
    assert_eq!(values(&program.inner), [2, 3, 4]);
    assert_eq!(values(&program.counted), [4]);
    assert_eq!(values(&program.twice), [2, 4, 18, 20]);
}

#[test]
fn inlining_changes_no_count_and_captures_no_variable() {
    let program = run! {
        .decl edge(from: number, to: number)
        .decl source(n: number) inline
        .decl sources, targets(n: number) .output sources, targets
        edge(1, 2). edge(1, 3). edge(2, 4).
        source(x) :- edge(x, y), y > 2.
        source(x) :- edge(x, 2).
        sources(count : source(_)).
        targets(y) :- source(y), edge(_, y).
    };
    assert_eq!(values(&program.sources), [2]);
    assert_eq!(values(&program.targets), [2]);
}

#[test]
fn a_size_limit_ends_a_recursion() {
    let program = run! {
        .decl natural(n: number) .output natural
        .limitsize natural(n = 5)
        natural(0).
        natural(n + 1) :- natural(n).
    };
    assert_eq!(values(&program.natural), [0, 1, 2, 3, 4]);
}

#[test]
fn hints_are_accepted() {
    let program = run! {
        .pragma "magic-transform" "*"
        .decl step(a: number, b: number) brie no_magic
        .decl reach(n: number) btree magic .output reach
        step(1, 2). reach(1).
        reach(b) :- reach(a), step(a, b).
        .plan 0: (2, 1)
    };
    assert_eq!(values(&program.reach), [1, 2]);
}
