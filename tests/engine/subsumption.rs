//! Subsumption, with ties and without.

#[test]
fn an_old_row_outlives_a_new_one_that_ties_with_it() {
    let program = run! {
        .decl road(from: number, to: number, length: number)
        .decl best(node: number, cost: number, via: number)
        .output best
        road(0, 2, 2). road(0, 1, 1). road(1, 2, 1). road(2, 3, 1). road(0, 3, 9). road(3, 2, 0).
        best(0, 0, 0).
        best(y, c + d, x) :- best(x, c, _), road(x, y, d).
        best(n, worse, _) <= best(n, better, _) :- better <= worse.
    };
    assert_eq!(program.best.to_sorted_vec(), [(0, 0, 0), (1, 1, 0), (2, 2, 0), (3, 3, 2)]);
}

#[test]
fn only_new_rows_that_survive_displace_old_ones() {
    let program = run! {
        .decl p(key: number, cost: number, tag: number)
        .output p
        p(1, 9, 0). p(2, 9, 0).
        p(1, 5, t) :- p(1, 9, 0), t = range(1, 3).
        p(2, c, 1) :- p(2, 9, 0), c = range(5, 7).
        p(k, worse, _) <= p(k, better, _) :- better <= worse.
    };
    assert_eq!(program.p.to_sorted_vec(), [(1, 9, 0), (2, 5, 1)]);
}
