//! Aggregates: groups, empty groups, witnesses, nesting and users' folds.

datalog::datalog! {
    struct Shop;

    .decl aisle(name: symbol)
    .decl item(name: symbol, aisle: symbol, price: number)
    aisle("fruit"). aisle("tea"). aisle("bare").
    item("fig", "fruit", 4). item("lime", "fruit", 1). item("pear", "fruit", 4).
    item("sencha", "tea", 6).

    .decl totals(aisle: symbol, items: number, price: number)
    totals(a, n, s) :- aisle(a), n = count : { item(_, a, _) }, s = sum p : { item(_, a, p) }.

    .decl span(aisle: symbol, least: number, most: number)
    span(a, l, m) :- aisle(a), l = min p : { item(_, a, p) }, m = max p : { item(_, a, p) }.

    .decl average(aisle: symbol, price: float)
    average(a, m) :- aisle(a), m = mean to_float(p) : { item(_, a, p) }.

    .decl dearest(aisle: symbol, item: symbol, price: number)
    dearest(a, i, m) :- aisle(a), m = max p : { item(i, a, p) }.

    .decl fullest(items: number)
    fullest(m) :- m = max n : { aisle(a), n = count : { item(_, a, _) } }.

    .decl cheaper_pairs(count: number)
    cheaper_pairs(n) :- n = count : { item(_, a, p), item(_, a, q), p < q }.

    .decl single(aisle: symbol)
    single(a) :- aisle(a), 1 = count : { item(_, a, _) }.

    .decl middle(aisle: symbol, price: number)
    middle(a, m) :- aisle(a), m = @median p : { item(_, a, p) }.

    .output totals, span, average, dearest, fullest, cheaper_pairs, single, middle
}

fn median(prices: impl Iterator<Item = i32>) -> Option<i32> {
    let mut prices: Vec<_> = prices.collect();
    prices.sort_unstable();
    prices.get(prices.len() / 2).copied()
}

fn shop() -> Shop {
    let mut shop = Shop::default();
    shop.run().unwrap();
    shop
}

#[test]
fn count_and_sum_see_equal_values_of_different_rows_and_give_zero_over_nothing() {
    assert_rows!(shop().totals, [("bare", 0, 0), ("fruit", 3, 9), ("tea", 1, 6)]);
}

#[test]
fn min_max_and_mean_give_no_row_over_nothing() {
    assert_rows!(shop().span, [("fruit", 1, 4), ("tea", 6, 6)]);
    assert_rows!(shop().average, [("fruit", 3.0), ("tea", 6.0)]);
}

#[test]
fn every_witness_of_a_tie_is_exported() {
    let dearest = shop().dearest;
    assert_rows!(dearest, [("fruit", "fig", 4), ("fruit", "pear", 4), ("tea", "sencha", 6)]);
}

#[test]
fn aggregates_nest() {
    assert_rows!(shop().fullest, [(3,)]);
}

#[test]
fn a_body_may_join_and_filter() {
    assert_rows!(shop().cheaper_pairs, [(2,)]);
}

#[test]
fn a_result_may_be_compared_instead_of_bound() {
    assert_rows!(shop().single, [("tea",)]);
}

#[test]
fn a_rust_function_folds_and_none_gives_no_row() {
    assert_rows!(shop().middle, [("fruit", 4), ("tea", 6)]);
}

#[test]
fn order_is_that_of_the_values_not_of_their_arrival() {
    let program = run! {
        .decl row(name: symbol, signed: number, wide: i64)
        row("m", 1, 5000000000). row("z", -7, 3). row("a", 2, -5000000000).
        .decl least(name: symbol, signed: number, wide: i64)
        .output least
        least(a, b, c) :-
            a = min x : { row(x, _, _) }, b = min x : { row(_, x, _) }, c = min x : { row(_, _, x) }.
    };
    assert_rows!(program.least, [("a", -7, -5_000_000_000)]);
}
