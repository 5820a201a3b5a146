//! Each part of the language gives the native engine's rows, after every step of a random history.

use std::collections::BTreeSet;

use engine::{Lattice, Options};
use fastrand::Rng;

/// The steps of one history.
const STEPS: usize = 25;

/// Edges to add and to remove. A few nodes are hubs, so that joins meet both few and many partners.
fn edits(rng: &mut Rng, edges: &mut BTreeSet<(i32, i32)>, nodes: i32) -> [Vec<(i32, i32)>; 2] {
    let count = if edges.is_empty() { 2 * nodes } else { rng.i32(0..4) };
    let removed: Vec<_> =
        (0..rng.usize(..4)).filter_map(|_| rng.choice(&*edges).copied()).collect();
    let mut node = || if rng.u8(..4) == 0 { 0 } else { rng.i32(0..nodes) };
    let added: Vec<_> = (0..count).map(|_| (node(), node())).collect();
    edges.extend(&added);
    edges.retain(|edge| !removed.contains(edge));
    [added, removed]
}

/// A test of rules over `edge(number, number)`, on graphs of each of some sizes.
macro_rules! agree {
    ($test:ident, $sizes:expr, [$($output:ident),*], { $($rules:tt)* }) => {
        #[test]
        fn $test() {
            engine::datalog! {
                #[datalog(crate = ::engine)]
                struct Native;
                .decl edge(x: number, y: number) .input edge
                $($rules)*
                $(.output $output)*
            }
            engine::datalog! {
                #[datalog(crate = ::engine, engine = "dataflow")]
                struct Dataflow;
                .decl edge(x: number, y: number) .input edge
                $($rules)*
                $(.output $output)*
            }
            let mut ever_filled = BTreeSet::new();
            for (nodes, threads) in $sizes.into_iter().flat_map(|nodes| [(nodes, 1), (nodes, 3)]) {
                let (rng, edges) = (&mut Rng::with_seed(nodes as u64 * 10 + threads), &mut BTreeSet::new());
                let (mut native, mut dataflow) = (Native::default(), Dataflow::default());
                for step in 0..STEPS {
                    let [added, removed] = edits(rng, edges, nodes);
                    native.edge.extend(&added);
                    dataflow.edge.extend(&added);
                    for edge in removed {
                        native.edge.remove(edge);
                        dataflow.edge.remove(edge);
                    }
                    native.run().unwrap();
                    dataflow.run_with(&Options::new().threads(threads as usize)).unwrap();
                    $(
                        let [ours, theirs] = [&dataflow.$output, &native.$output].map(|rows| rows.to_sorted_vec());
                        let name = stringify!($output);
                        assert_eq!(ours, theirs, "`{name}` at step {step} on {threads} threads, with {edges:?}");
                        ever_filled.extend((!ours.is_empty()).then_some(name));
                    )*
                }
            }
            assert_eq!(ever_filled, BTreeSet::from([$(stringify!($output)),*]));
        }
    };
}

agree!(recursion_and_negation, [4, 14], [path, odd, apart, cyclic, acyclic], {
    .decl path, odd, even, apart(x: number, y: number)
    .decl cyclic, acyclic()
    path(x, y) :- edge(x, y).
    path(x, z) :- path(x, y), path(y, z).
    odd(x, y) :- edge(x, y) ; even(x, z), edge(z, y), !edge(y, y).
    even(x, z) :- odd(x, y), edge(y, z).
    apart(x, y) :- edge(x, _), edge(_, y), !path(x, y), x != y.
    cyclic() :- path(x, x).
    acyclic() :- !path(1, 1).
});

agree!(cyclic_bodies, [6, 150], [triangle, clique, triangles, closed], {
    .decl link, closed(x: number, y: number)
    .decl triangle(x: number, y: number, z: number)
    .decl clique(w: number, x: number, y: number, z: number)
    .decl triangles(x: number, n: number)
    link(x, y), link(y, x) :- edge(x, y), x != y ; edge(x, _), y = range(0, 2), x != y.
    triangle(x, y, z) :- link(x, y), link(y, z), link(z, x).
    clique(w, x, y, z) :- link(w, x), link(w, y), link(x, y), link(w, z), link(x, z), link(y, z).
    triangles(x, n) :- link(x, _), n = count : { link(x, y), link(y, z), link(z, x) }.
    closed(0, y) :- link(0, y).
    closed(y, z) :- closed(x, y), closed(x, z), link(y, z).
    closed(x, z) :- closed(x, y), link(y, z), closed(z, _), link(z, x).
});

agree!(bands, [5, 60], [inside, around, wrapped, wide, small, crowd, hop], {
    .decl node, hop(x: number)
    .decl inside, around, wrapped(x: number, y: number, point: number)
    .decl large(x: u64)
    .decl wide(low: u64, point: u64)
    .decl byte(x: i8)
    .decl small(low: i8, high: i8, point: i8)
    .decl crowd(x: number, y: number, n: number)
    node(x - 9), node(y * 1000) :- edge(x, y).
    inside(x, y, p) :- edge(x, y), node(p), x - 20 <= p, p < y * 400.
    around(x, y, p) :- node(p), edge(x, y), y >= p, p > x.
    wrapped(x, y, p) :- edge(x, y), node(p), x * 1000000007 < p, p <= y * 1000000009.
    large({ (x as u64) << (y % 59) }) :- edge(x, y).
    wide(x, p) :- large(x), large(p), x / 3 <= p, p < x.
    byte({ (x * 37 + y) as i8 }) :- edge(x, y).
    small(x, y, p) :- edge(a, b), x = { (a * 11) as i8 }, y = { (b * 7) as i8 }, byte(p), x <= p, p <= y.
    crowd(x, y, n) :- edge(x, y), n = count : { edge(p, _), x <= p, p <= y }.
    hop(0).
    hop(y) :- hop(p), edge(x, y), x - 2 < p, p <= x + 1.
});

fn spread(values: impl Iterator<Item = i32>) -> Option<i32> {
    let values: Vec<_> = values.collect();
    Some(values.last()? - values.first()?)
}

agree!(aggregates, [5, 12], [folds, totals, extremes, witness, below, nested, walk], {
    .decl node(x: number)
    .decl folds(x: number, n: number, sum: number, mean: float, spread: number)
    .decl totals(edges: number, paths: u64, greatest: symbol)
    .decl extremes(least: symbol, greatest: number, sum: number)
    .decl name(text: symbol)
    .decl witness, below, nested, walk(x: number, n: number)
    node(x), node(y) :- edge(x, y).
    folds(x, n, s, m, d) :-
        node(x), n = count : edge(x, _), s = sum y * 2 : { edge(x, y), edge(y, _) },
        m = mean y : edge(y, x), d = @spread y : edge(x, y).
    totals(n, p, g) :-
        n = count : edge(_, _), p = count : { edge(_, y), edge(y, _) }, g = max to_string(x) : node(x).
    name(to_string(x)) :- edge(x, _).
    extremes(l, g, s) :- l = min t : name(t), g = max x * 1021 + y band 1 : edge(x, y), s = sum x * y : edge(x, y).
    witness(x, m) :- m = max y : edge(x, y).
    below(x, n) :- node(x), n = count : { node(y), y < x, !edge(x, y) }.
    nested(x, n) :- node(x), n = sum k : { edge(x, y), k = count : edge(y, _) }.
    walk(1, 0).
    walk(y, n) :- walk(x, _), edge(x, y), n = sum 60 / (z + 1) : edge(y, z).
});

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Seen(BTreeSet<i32>);

impl Lattice for Seen {
    fn join(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }
}

agree!(merged_columns_and_classes, [5, 30], [distance, widest, seen, same, strangers], {
    .decl distance(length: u64, x: number) merge min(length)
    .decl widest(x: number, y: number, width: number) merge max(width)
    .decl seen(x: number, sources: Seen) merge join(sources)
    .decl same(x: number, y: number) eqrel
    .decl strangers(x: number, y: number)
    distance(0, 0).
    distance(d + { y as u64 % 5 }, y) :- distance(d, x), edge(x, y).
    widest(x, y, x + y) :- edge(x, y).
    widest(x, z, min(a, b)) :- widest(x, y, a), widest(y, z, b).
    seen(y, { Seen([x].into()) }) :- edge(x, y), x < 4.
    seen(y, s) :- seen(x, s), edge(x, y).
    same(x, y) :- edge(x, y), (x + y) % 3 = 0.
    same(a, b) :- same(x, y), x != y, edge(x, a), edge(y, b), a % 2 = b % 2.
    strangers(x, y) :- edge(x, y), !same(x, y).
});

agree!(records_and_symbols, [4, 9], [trail, ends, paired, shape, label, wide], {
    .type List = [head: number, tail: List]
    .type Shape = Dot {} | Line {from: symbol, to: float}
    .decl trail(list: List, length: number)
    .decl ends(first: number, second: number)
    .decl paired(left: List, right: List)
    .decl shape(it: Shape)
    .decl label(text: symbol, length: number)
    .decl wide(big: i64, fraction: f64)
    trail([x, nil], 1) :- edge(x, _).
    trail([y, [x, rest]], n + 1) :- trail([x, rest], n), n < 3, edge(x, y).
    ends(y, x) :- trail([y, [x, _]], 3).
    paired(a, b) :- trail(a, 2), trail(b, 2), a = [x, _], b = [_, [x, _]].
    shape($Dot()) :- edge(x, x).
    shape($Line(cat("n", to_string(x)), to_float(y) / 2)) :- edge(x, y).
    label(t, strlen(t)) :- shape($Line(s, _)), t = cat(s, "-", substr(s, 1, 1)), match("n[0-5]-.*", t), t < "n4".
    wide({ i64::from(x) << 33 } - 5, { f64::from(y) / 3.0 }) :- edge(x, y).
});

agree!(rust_code_and_loops, [4, 12], [digits, crossing, steps, next], {
    .decl digits, crossing, steps, next(x: number, y: number)
    digits(x, d) :- edge(x, y), for d in { [y / 10, y % 10] }, if { d != x }.
    crossing(a, c) :-
        edge(x, y), for pair in { [(x, y), (y, x + 1)] }, let a = { pair.0 },
        edge(a, b), !edge(b, a), let c = { pair.1 * 100 + b }.
    steps(x, n) :- edge(x, y), n = range(x, y), edge(n, _).
    next(x, z) :- edge(x, y), edge(w, z), y = w + 1.
});

// Each guard is a join or a negation, whose additions and removals reach the division apart.
agree!(guards_come_before_what_can_fail, [3, 7], [negated, joined, merged], {
    .decl negated, joined, merged(x: number, y: number)
    .decl zero, left, right(x: number)
    .decl least(x: number, y: number) merge min(y)
    zero(x) :- edge(x, 0).
    negated(x, 60 / y) :- edge(x, y), !zero(x).
    left(x) :- edge(x, 1).
    right(x) :- edge(_, x), !left(x).
    joined(x, 60 / (x - y)) :- left(x), right(y).
    least(x, 3) :- edge(x, _).
    least(x, y - 1) :- least(x, y), y > -2.
    merged(x, 60 / y) :- least(x, y).
});
