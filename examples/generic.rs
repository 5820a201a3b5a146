//! One program for any type of node: the strongly connected components of a graph.

use std::collections::BTreeMap;
use std::hash::Hash;

datalog::datalog! {
    struct Components<N: Clone + Ord + Hash + Send + Sync>;

    .decl edge(from: N, to: N)
    .input edge

    .decl path(from: N, to: N)
    path(x, y) :- edge(x, y).
    path(x, z) :- path(x, y), edge(y, z).

    /// Each node on a cycle, with the least node of its component.
    .decl component(leader: N, node: N)
    .output component
    component(leader, x) :- path(x, x), leader = min y : { path(x, y), path(y, x) }.
}

/// The groups of nodes that all reach each other.
fn cycles<N>(edges: impl IntoIterator<Item = (N, N)>) -> Result<Vec<Vec<N>>, datalog::Error>
where
    N: Clone + Ord + Hash + Send + Sync,
{
    let mut graph = Components::<N>::default();
    graph.edge.extend(edges);
    graph.run()?;

    let mut groups = BTreeMap::<N, Vec<N>>::new();
    for (leader, node) in graph.component.to_sorted_vec() {
        groups.entry(leader).or_default().push(node);
    }
    Ok(groups.into_values().collect())
}

const CALLS: [(&str, &str); 4] =
    [("main", "expression"), ("expression", "term"), ("term", "expression"), ("term", "number")];

fn doubling_modulo_seven() -> impl Iterator<Item = (u8, u8)> {
    (1..7).map(|n| (n, n * 2 % 7))
}

fn main() -> Result<(), datalog::Error> {
    println!("mutually recursive functions: {:?}", cycles(CALLS)?);
    println!("orbits of doubling modulo 7: {:?}", cycles(doubling_modulo_seven())?);
    Ok(())
}

#[test]
fn finds_the_cycles_of_both_graphs() {
    assert_eq!(cycles(CALLS).unwrap(), [["expression", "term"]]);
    assert_eq!(cycles(doubling_modulo_seven()).unwrap(), [[1, 2, 4], [3, 5, 6]]);
}
