//! `match` reads patterns as Soufflé does.

use std::time::Duration;

use datalog::{ErrorKind, Options, datalog};

datalog! {
    struct Matching;
    .decl trial(pattern: symbol, text: symbol)
    .input trial
    .decl yes, no(text: symbol)
    .output yes, no
    yes(text) :- trial(pattern, text), match(pattern, text).
    no(text) :- trial(pattern, text), !match(pattern, text).
}

#[test]
fn constant_patterns_are_ecmascripts() {
    datalog! {
        struct Methods;
        .decl name(text: symbol)
        name("<init>"). name("init"). name("a[]"). name("&").
        .decl kind(kind: symbol, text: symbol)
        .output kind
        kind("array", x) :- name(x), !match("[^[]*", x).
        kind("constructor", x) :- name(x), match("\\<init\\>", x).
        kind("operator", x) :- name(x), match("[&&]", x).
        kind("plain", x) :- name(x), match("(?!.*\\W)(?i)INIT", x).
    }
    let mut methods = Methods::default();
    methods.run().unwrap();
    let kinds = [("array", "a[]"), ("constructor", "<init>"), ("operator", "&"), ("plain", "init")];
    assert_eq!(methods.kind.to_sorted_vec(), kinds.map(|(kind, text)| (kind.into(), text.into())));
}

#[test]
fn a_bad_pattern_in_the_data_neither_matches_nor_fails_to() {
    let mut matching = Matching::default();
    matching.trial.extend([(r"(.)\1", "aa"), (r"(.)\1", "ab"), ("(", "c")]);
    matching.run().unwrap();
    assert_eq!(matching.yes.to_sorted_vec(), [("aa".into(),)]);
    assert_eq!(matching.no.to_sorted_vec(), [("ab".into(),)]);
}

#[test]
fn the_timeout_stops_a_slow_match() {
    let mut matching = Matching::default();
    matching.trial.insert((r"(a*)*b\1", "a".repeat(100)));
    let error = matching.run_with(&Options::new().timeout(Duration::from_millis(50))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Timeout);
}
