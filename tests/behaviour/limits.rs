//! Stopping a run: timeouts, too many facts, and panics.
//!
//! Each runaway rule here would take days, so a limit that is not heeded shows as a hang.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use datalog::{ErrorKind, Options};

use crate::threads;

datalog::datalog! {
    struct Runaway;

    .decl n(x: u32)
    .decl on(rule: symbol)
    .input n, on
    .decl product(a: u32, b: u32, c: u32)
    .decl barren(a: u32)
    .decl tally(n: u64)
    .decl next(n: u64)
    .decl keyed(key: u32, n: u64)
    .decl spin(n: u64)
    .decl stream(n: u64)
    .output product, barren, tally, next, keyed, spin, stream

    product(a, b, c) :- on("product"), n(a), n(b), n(c).
    barren(a) :- on("barren"), n(a), n(b), n(c), n(d), a + b + c + d = 4000000000.
    tally(k) :- on("tally"), k = count : { n(a), n(b), n(c), n(d), a + b != c + d }.
    next(0) :- on("next").
    next(k + 1) :- next(k).
    keyed(a, 0) :- on("keyed"), n(a).
    keyed(a, k + 1) :- keyed(a, k).
    spin(k) :- on("spin"), for k in { 1_u64.. }, k = 0 * k.
    stream(k) :- on("stream"), for k in { 1_u64.. }.
}

/// The rule is stopped and named, and the program is as good as new afterwards.
#[track_caller]
fn assert_stops(rule: &str, options: &Options, kind: ErrorKind) {
    let mut program = Runaway::default();
    program.n.extend((0..20_000).map(|x| (x,)));
    program.on.insert((rule,));
    let error = program.run_with(options).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.rule().is_some_and(|it| it.starts_with(rule)), "{rule}: {error}");
    assert_eq!(program.n.len(), 20_000);

    program.on.clear();
    program.on.insert(("product",));
    program.n.clear();
    program.n.insert((7,));
    program.run().unwrap();
    assert_rows!(program.product, [(7, 7, 7)]);
    assert!(program.next.is_empty() && program.keyed.is_empty() && program.stream.is_empty());
}

#[test]
fn a_timeout_stops_one_huge_join_or_endless_rounds() {
    for rule in ["product", "barren", "tally", "next", "keyed", "spin", "stream"] {
        for count in [1, 2] {
            let options = threads(count).timeout(Duration::from_millis(300));
            assert_stops(rule, &options, ErrorKind::Timeout);
        }
    }
}

#[test]
fn max_facts_stops_one_huge_join_or_endless_rounds() {
    for rule in ["product", "next", "keyed", "stream"] {
        for count in [1, 2] {
            assert_stops(rule, &threads(count).max_facts(50_000), ErrorKind::TooManyFacts);
        }
    }
}

#[test]
fn max_facts_counts_new_rows_exactly() {
    datalog::datalog! {
        struct Closure;
        .decl edge(x: u32, y: u32)
        .input edge
        .decl path(x: u32, y: u32)
        .output path
        path(x, y) :- edge(x, y).
        path(x, z) :- path(x, y), path(y, z).
    }
    for count in [1, 2] {
        let mut ring = Closure::default();
        ring.edge.extend((0..200).map(|x| (x, (x + 1) % 200)));
        assert!(ring.run_with(&threads(count).max_facts(200 * 200 - 1)).is_err());
        ring.run_with(&threads(count).max_facts(200 * 200)).unwrap();
        assert_eq!(ring.path.len(), 200 * 200);
    }
}

#[cfg(feature = "parallel")]
#[test]
fn a_panic_on_a_worker_reaches_the_caller() {
    static ARMED: AtomicBool = AtomicBool::new(true);
    thread_local!(static IS_CALLER: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    fn fragile(a: u32, b: u32, c: u32) -> bool {
        assert!(IS_CALLER.get() || !ARMED.load(Ordering::Relaxed), "on a worker");
        a + b + c == 0
    }
    datalog::datalog! {
        struct Fragile;
        .decl n(x: u32)
        .decl link(x: u32, y: u32)
        .input n, link
        .decl out(x: u32)
        .output out
        out(a) :- link(a, b), n(c), if { fragile(a, b, c) }.
    }

    // Too much for the caller to finish before a worker has started.
    let mut program = Fragile::default();
    program.n.extend((0..20_000).map(|x| (x,)));
    program.link.extend((0..100_000).map(|x| (x, x)));
    IS_CALLER.set(true);
    let payload = catch_unwind(AssertUnwindSafe(|| program.run_with(&threads(2)))).unwrap_err();
    assert_eq!(payload.downcast_ref::<&str>(), Some(&"on a worker"));

    ARMED.store(false, Ordering::Relaxed);
    assert_eq!((program.n.len(), program.link.len()), (20_000, 100_000));
    program.n.clear();
    program.n.insert((0,));
    program.run_with(&threads(2)).unwrap();
    assert_rows!(program.out, [(0,)]);
}
