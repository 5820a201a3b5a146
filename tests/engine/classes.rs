//! An `eqrel` counts as its pairs, though it is stored as its classes.

#[test]
fn a_size_limit_counts_pairs() {
    let program = run! {
        .decl same(a: number, b: number) eqrel
        .limitsize same(n = 20)
        .output same
        same(0, 0). same(-5, -6).
        same(x, x + 1) :- same(x, _), x >= 0.
    };
    assert_eq!(program.same.len(), 4 + 16);
}

#[test]
fn an_aggregate_folds_each_class_once() {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    const MEMBERS: u32 = 2000;
    static CALLS: AtomicU32 = AtomicU32::new(0);
    fn weight(n: u32) -> u32 {
        CALLS.fetch_add(1, Relaxed);
        n
    }
    datalog::datalog! {
        struct Classes;
        .decl node(n: u32)
        .input node
        .decl same(a: u32, b: u32) eqrel
        .decl least, total(n: u32, value: u32)
        .decl heaviest(value: u32)
        .output least, total, heaviest
        same(n, n % 2) :- node(n), n < 2000.
        least(x, m) :- node(x), m = min @weight(y) : { same(x, y) }.
        total(x, s) :- node(x), s = sum @weight(y) : { same(y, x) }.
        heaviest(m) :- m = max @weight(y) : { same(_, y) }.
    }
    let mut program = Classes::default();
    program.node.extend((0..=MEMBERS).map(|n| (n,)));
    program.run_with(&crate::threads(1)).unwrap();
    assert!(program.least.to_sorted_vec().into_iter().eq((0..MEMBERS).map(|n| (n, n % 2))));
    let totals = (0..MEMBERS).map(|n| (n, 999_000 + n % 2 * 1000)).chain([(MEMBERS, 0)]);
    assert!(program.total.to_sorted_vec().into_iter().eq(totals));
    assert_eq!(program.heaviest.to_sorted_vec(), [(MEMBERS - 1,)]);
    assert_eq!(CALLS.load(Relaxed), 3 * MEMBERS);
}
