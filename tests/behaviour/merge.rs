//! Merged columns.

use std::collections::BTreeSet;

datalog::datalog! {
    struct Paths;

    .decl edge(from: u32, to: u32, size: i64)
    .input edge

    .decl cheapest(to: u32, cost: i64) merge min(cost)
    cheapest(0, 0).
    cheapest(y, c + w) :- cheapest(x, c), edge(x, y, w).

    .decl widest(width: i64, to: u32) merge max(width)
    widest(100, 0).
    widest(min(c, w), y) :- widest(c, x), edge(x, y, w).

    .decl cost(cost: i64)
    cost(c) :- cheapest(_, c).

    .output cheapest, widest, cost
}

fn diamond() -> Paths {
    let mut paths = Paths::default();
    paths.edge.extend([(0, 2, 9), (0, 1, 3), (1, 2, -5), (2, 3, 20), (3, 0, 1)]);
    paths.run().unwrap();
    paths
}

#[test]
fn min_and_max_keep_one_row_for_each_key_around_a_cycle() {
    assert_rows!(diamond().cheapest, [(0, 0), (1, 3), (2, -2), (3, 18)]);
    assert_rows!(diamond().widest, [(100, 0), (3, 1), (9, 2), (9, 3)]);
}

#[test]
fn later_strata_see_final_values_only_even_after_another_run() {
    let mut paths = diamond();
    assert_rows!(paths.cost, [(-2,), (0,), (3,), (18,)]);

    paths.edge.insert((0, 3, 4));
    paths.run().unwrap();
    assert_rows!(paths.cost, [(-2,), (0,), (3,), (4,)]);

    paths.edge.remove((1, 2, -5));
    paths.run().unwrap();
    assert_rows!(paths.cost, [(0,), (3,), (4,), (9,)]);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Sources(BTreeSet<char>);

impl datalog::Lattice for Sources {
    fn join(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }
}

fn sources(names: &str) -> Sources {
    Sources(names.chars().collect())
}

#[test]
fn join_combines_values_through_the_lattice_trait() {
    let program = run! {
        .decl edge(from: u8, to: u8)
        edge(1, 3). edge(2, 3). edge(3, 4). edge(4, 2).
        .decl taint(node: u8, by: Sources) merge join(by)
        .output taint
        taint(1, { sources("a") }). taint(2, { sources("b") }). taint(5, { sources("c") }).
        taint(y, s) :- taint(x, s), edge(x, y).
    };
    let expected = [(1, "a"), (2, "ab"), (3, "ab"), (4, "ab"), (5, "c")];
    assert_eq!(program.taint.len(), expected.len());
    for (node, by) in expected {
        assert!(program.taint.contains((node, sources(by))), "{:?}", program.taint);
    }
}

#[test]
fn a_lone_merged_column_holds_one_row() {
    let program = run! {
        .decl first(name: symbol) merge min(name)
        .output first
        first("pear"). first("apple"). first("quince").
    };
    assert_rows!(program.first, [("apple",)]);
}
