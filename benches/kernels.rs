//! The set kernels that joins call, and building an index, each on sparse and on dense values.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use datalog::__private::{Set, StepScratch};
use datalog::Relation;
use fastrand::Rng;

const VALUES: usize = 4096;
/// Among values below the first bound, sets are arrays; below the second, bitmaps.
const SPARSE: u32 = 1 << 24;
const DENSE: u32 = 1 << 14;

fn random_set<'a>(room: &'a mut StepScratch, rng: &mut Rng, values: usize, bound: u32) -> Set<'a> {
    (0..values).for_each(|_| room.gather(rng.u32(..bound)));
    room.gathered()
}

fn sets(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(1);
    let mut group = criterion.benchmark_group("kernels");
    for (name, values, bounds) in [
        ("arrays", VALUES, [SPARSE, SPARSE]),
        ("short array, long array", VALUES / 64, [SPARSE, SPARSE]),
        ("array, bitmap", VALUES, [SPARSE, DENSE]),
        ("bitmaps", VALUES, [DENSE, DENSE]),
    ] {
        let [left, right, room] = &mut <[StepScratch; 3]>::default();
        let left = black_box(random_set(left, rng, values, bounds[0]));
        let right = black_box(random_set(right, rng, VALUES, bounds[1]));
        let mut unite = || {
            room.gather_all(left);
            room.gather_all(right);
            room.gathered().len()
        };
        let united = unite();
        group.throughput(Throughput::Elements((left.len() + right.len()) as u64));
        group.bench_function(format!("union/{name}"), |it| it.iter(&mut unite));
        for (kernel, within, without, size) in [
            ("intersection", &[left, right][..], &[][..], left.len() + right.len() - united),
            ("difference", &[left], &[right], united - right.len()),
        ] {
            group.bench_function(format!("{kernel}/{name}"), |bencher| {
                bencher.iter(|| assert_eq!(room.leap(within, without).len(), size));
            });
        }
    }
}

fn indexing(criterion: &mut Criterion) {
    const ROWS: u32 = 1 << 20;
    let rng = &mut Rng::with_seed(1);
    let mut group = criterion.benchmark_group("kernels/index");
    group.throughput(Throughput::Elements(ROWS.into()));
    for (name, keys) in [("few keys", 1 << 10), ("dense keys", 1 << 18), ("scattered", u32::MAX)] {
        let rows: Vec<_> = (0..ROWS).map(|value| (rng.u32(..keys), value)).collect();
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let relation: Relation<(u32, u32)> = rows.iter().copied().collect();
                assert_eq!(relation.len(), rows.len());
            });
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    sets(&mut criterion);
    indexing(&mut criterion);
    criterion.final_summary();
}
