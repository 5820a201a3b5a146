//! Our joins give what datafrog's do, and rows pass between the two.

use datafrog::{Iteration, Relation, RelationLeaper};

type Edge = (u32, u32);

datalog::datalog! {
    struct Joins;

    .decl edge(x: u32, y: u32)
    .decl blocked(x: u32)
    .input edge, blocked
    .decl two_steps(x: u32, z: u32)
    .decl open(x: u32, y: u32)
    .decl triangle(x: u32, y: u32, z: u32)
    .decl wedge(x: u32, y: u32, z: u32)
    .decl path(x: u32, y: u32)
    .output two_steps, open, triangle, wedge, path

    two_steps(x, z) :- edge(x, y), edge(y, z).
    open(x, y) :- edge(x, y), !blocked(x).
    triangle(x, y, z) :- edge(x, y), edge(y, z), edge(x, z).
    wedge(x, y, z) :- edge(x, y), edge(y, z), !edge(x, z).
    path(x, y) :- open(x, y).
    path(x, z) :- open(x, y), path(y, z).
}

fn open_edges_and_paths(edges: &Relation<Edge>, blocked: &Relation<u32>) -> [Relation<Edge>; 2] {
    let mut iteration = Iteration::new();
    let [edge, open, reversed, path] = [""; 4].map(|name| iteration.variable::<Edge>(name));
    edge.insert(edges.clone());
    while iteration.changed() {
        open.from_antijoin(&edge, blocked, |&x, &y| (x, y));
        reversed.from_map(&open, |&(x, y)| (y, x));
        path.from_map(&open, |&row| row);
        path.from_join(&path, &reversed, |_, &z, &x| (x, z));
    }
    [open.complete(), path.complete()]
}

fn compare(edge: Relation<Edge>, blocked: Relation<u32>, threads: usize) {
    let mut ours = Joins::default();
    ours.blocked.extend(blocked.iter().map(|&x| (x,)));
    ours.edge = edge.clone().into();
    ours.run_with(&crate::threads(threads)).unwrap();

    let reversed = Relation::from_map(&edge, |&(x, y)| (y, x));
    let two_steps = Relation::from_join(&reversed, &edge, |_, &x, &z| (x, z));
    assert_eq!(Relation::from(&ours.two_steps).elements, two_steps.elements);

    let [open, path] = open_edges_and_paths(&edge, &blocked);
    assert_eq!(Relation::from(&ours.open).elements, open.elements);
    assert_eq!(Relation::from(&ours.path).elements, path.elements);

    let (first, second) = (|it: &Edge| it.0, |it: &Edge| it.1);
    let row = |&(x, y): &Edge, &z: &u32| (x, y, z);
    let both = (edge.extend_with(second), edge.extend_with(first));
    let triangle = Relation::from_leapjoin(&edge, both, row);
    assert_eq!(Relation::from(&ours.triangle).elements, triangle.elements);

    let only_one = (edge.extend_with(second), edge.extend_anti(first));
    let wedge = Relation::from_leapjoin(&edge, only_one, row);
    assert_eq!(Relation::from(&ours.wedge).elements, wedge.elements);
}

#[test]
fn joins_antijoins_leapjoins_and_fixpoints_agree() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (nodes, edges) in [(1, 0), (1, 1), (6, 12), (70, 1_200), (150, 300), (4_000, 3_000)] {
        for (stride, threads) in [(1, 1), (3, 2), (1_000_003, 2)] {
            let mut node = || rng.u32(..nodes) * stride;
            let edge = (0..edges).map(|_| (node(), node())).collect();
            let blocked = (0..nodes / 5).map(|_| node()).collect();
            compare(edge, blocked, threads);
        }
    }
}
