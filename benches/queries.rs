//! Queries and a proof on a chain whose closure, 2 * 10^10 rows, is too large to store.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, Criterion};

const EDGES: u32 = 200_000;

macro_rules! strategy {
    ($name:ident, $demand:tt) => {
        fn $name(criterion: &mut Criterion) {
            datalog::datalog! {
                #[datalog(demand = $demand)]
                struct Chain;
                .decl edge(from: u32, to: u32)
                .input edge
                .decl path(from: u32, to: u32)
                path(x, y) :- edge(x, y).
                path(x, z) :- path(x, y), edge(y, z).
                .query after(x) -> (y) :- path(x, y).
                .query before(y) -> (x) :- edge(x, y).
            }
            let loaded = || {
                let mut chain = Chain::default();
                chain.edge.extend(edges());
                chain
            };
            let ask = |chain: &mut Chain, from: u32| {
                let answers = chain.after(black_box(from)).expect("nothing can fail");
                assert_eq!(answers.len() as u32, EDGES - from);
            };
            let mut group = criterion.benchmark_group(concat!("queries/", $demand));
            group.bench_function("first, 200000 answers", |bencher| {
                bencher.iter_batched_ref(loaded, |it| ask(it, 0), BatchSize::PerIteration);
            });
            let chain = &mut loaded();
            group.bench_function("again, 10 answers", |it| it.iter(|| ask(chain, EDGES - 10)));
            group.bench_function("again, by the second column", |bencher| {
                bencher.iter(|| assert_eq!(chain.before(7).map(|it| it.len()), Ok(1)));
            });
        }
    };
}

strategy!(magic, "magic");
strategy!(qsq, "qsq");

fn edges() -> impl Iterator<Item = (u32, u32)> {
    (0..EDGES).map(|it| (it, it + 1))
}

fn proof(criterion: &mut Criterion) {
    datalog::datalog! {
        #[datalog(explain)]
        struct Reach;
        .decl edge(from: u32, to: u32)
        .input edge
        .decl reach(to: u32)
        .output reach
        reach(0).
        reach(y) :- reach(x), edge(x, y).
    }
    let mut program = Reach::default();
    program.edge.extend(edges());
    criterion.bench_function("proof/height 200000", |bencher| {
        bencher.iter(|| {
            let explanation = program.explain_reach((EDGES,)).expect("nothing can fail");
            let height = explanation.proof().map(|it| it.root().height());
            assert_eq!(height, Some(EDGES as usize));
        });
    });
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    magic(&mut criterion);
    qsq(&mut criterion);
    proof(&mut criterion);
    criterion.final_summary();
}
