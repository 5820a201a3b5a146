//! `Options::max_memory`

use datalog::ErrorKind;

use crate::threads;

const LIMIT: u64 = 4 << 20;

datalog::datalog! {
    struct Runaway;
    .decl seed, node(n: u32)
    .decl start(text: symbol)
    .input seed, node, start
    .decl chain(a: u32, b: u32)
    .decl triple(a: u32, b: u32, c: u32)
    .decl text(text: symbol)
    .output chain, triple, text
    chain(n, n) :- seed(n).
    chain(b + 3, a + 5) :- chain(a, b).
    triple(a, b, c) :- node(a), node(b), node(c).
    text(t) :- start(t).
    text(cat(t, t)) :- text(t).
}

fn failure(program: &mut Runaway, count: usize) -> String {
    let error = program.run_with(&threads(count).max_memory(LIMIT)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooMuchMemory);
    error.to_string()
}

#[test]
fn an_endless_recursion_is_named_and_the_program_runs_again() {
    let mut program = Runaway::default();
    program.seed.extend((0..100).map(|n| (n * 1_000_003,)));
    let message = failure(&mut program, 1);
    assert!(
        message.starts_with("passed the memory limit of 4 MiB in the rule `chain(b + 3"),
        "{message}"
    );
    assert!(message.contains("the largest relations are `chain` ("), "{message}");
    program.seed.clear();
    program.node.extend([(1,), (2,)]);
    program.run_with(&threads(1).max_memory(LIMIT)).unwrap();
    assert_eq!((program.chain.len(), program.triple.len()), (0, 8));
}

#[test]
fn one_firing_is_stopped_midway() {
    for count in [1, 3] {
        let mut program = Runaway::default();
        program.node.extend((0..100_000).map(|n| (n * 41,)));
        let message = failure(&mut program, count);
        assert!(
            message.contains("`triple(a, b, c) :-") && message.contains("are `triple` ("),
            "{message}"
        );
    }
}

#[test]
fn symbols_count_too() {
    let mut program = Runaway::default();
    program.start.insert(("x",));
    let message = failure(&mut program, 1);
    assert!(message.contains("new symbols") && message.contains("`text(cat(t, t))"), "{message}");
}
