//! A proof calls `given` just what was given.

use std::collections::BTreeSet;

use datalog::inspect::{Explanation, Reason};
use datalog::{Error, datalog};

fn reasons(explanation: Result<Explanation, Error>) -> Vec<Reason> {
    explanation.unwrap().proof().expect("it holds").nodes().map(|node| node.reason()).collect()
}

#[test]
fn a_value_joined_from_given_ones_is_accumulated() {
    type Set = BTreeSet<u8>;
    datalog! {
        #[datalog(explain)]
        struct Merged;
        .decl all(key: u8, values: Set) merge join(values)
        .decl least(key: u8, value: u8) merge min(value)
        .input all, least
        .output all, least
    }
    let mut merged = Merged::default();
    merged.all.extend([(1, Set::from([1])), (1, Set::from([2])), (2, Set::from([3]))]);
    merged.least.extend([(1, 5), (1, 3)]);
    assert_eq!(reasons(merged.explain_all((1, Set::from([1, 2])))), [Reason::Accumulated]);
    assert_eq!(reasons(merged.explain_all((2, Set::from([3])))), [Reason::Given]);
    assert_eq!(reasons(merged.explain_least((1, 3))), [Reason::Given]);
    let beaten = merged.explain_least((1, 5)).unwrap().to_string();
    assert!(beaten.contains("another row is kept instead"), "{beaten}");
}

#[test]
fn a_class_is_accumulated_though_its_pairs_are_facts() {
    datalog! {
        #[datalog(explain)]
        struct Kin;
        .decl same(a: u8, b: u8) eqrel
        same(1, 2). same(2, 3).
        .decl like_one(a: u8)
        .output like_one
        like_one(x) :- same(1, x).
    }
    let expected = [Reason::Rule, Reason::Accumulated, Reason::Accumulated];
    assert_eq!(reasons(Kin::default().explain_like_one((3,))), expected);
}

#[test]
fn every_pair_that_rules_see_in_an_input_eqrel_holds() {
    datalog! {
        #[datalog(explain)]
        struct Kin;
        .decl same, unread(a: u8, b: u8) eqrel
        .input same, unread
        same(3, 4).
        .decl like_one(a: u8)
        .output like_one
        like_one(x) :- same(1, x).
    }
    let mut kin = Kin::default();
    kin.same.extend([(1, 2), (2, 3)]);
    kin.unread.insert((7, 8));
    assert_eq!(reasons(kin.explain_same((1, 2))), [Reason::Given]);
    let followed = [Reason::Rule, Reason::Accumulated, Reason::Accumulated];
    assert_eq!(reasons(kin.explain_same((4, 1))), followed);
    assert_eq!(reasons(kin.explain_unread((8, 7))), followed);
    kin.same.remove((2, 3));
    assert!(kin.explain_same((4, 1)).unwrap().proof().is_none());
    assert!(kin.explain_same((9, 9)).unwrap().proof().is_none());
}

#[test]
fn a_fact_is_given_however_its_arguments_are_built() {
    datalog! {
        #[datalog(explain)]
        struct Facts;
        .type List = [head: number, tail: List]
        .type Shape = Dot {} | Line {length: number}
        .decl thing(list: List, shape: Shape, size: number)
        thing([1, [2, nil]], $Line(3), 2 + 2). thing(nil, $Dot(), 1).
        .decl size(n: number)
        .output size
        size(n) :- thing(_, _, n).
        size(n) :- n = 9.
    }
    let mut facts = Facts::default();
    for size in [1, 4] {
        assert_eq!(reasons(facts.explain_size((size,))), [Reason::Rule, Reason::Given]);
    }
    assert_eq!(reasons(facts.explain_size((9,))), [Reason::Rule, Reason::Constraint]);
}

#[test]
fn a_picture_shortens_what_graphviz_would_refuse() {
    datalog! {
        #[datalog(explain)]
        struct Long;
        .decl word, copy(text: symbol)
        .input word
        .output copy
        copy(x) :- word(x).
    }
    let (mut long, text) = (Long::default(), format!("first{}last", "&".repeat(20_000)));
    long.word.insert((&text,));
    let dot = long.explain_copy((&text,)).unwrap().proof().unwrap().to_dot();
    assert!(dot.lines().all(|line| line.len() < 16_000));
    assert!(["first", "more characters", "last"].iter().all(|part| dot.contains(part)), "{dot}");
}
