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
