//! Shortest paths through a merged column. Neither Crepe nor datafrog can replace a row.

use ascent::Dual;

use crate::inputs::rows;
use crate::race::{Answer, Race, digest};

struct Input {
    road: Vec<(u32, u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl road(from: u32, to: u32, length: u32)
    .input road
    .decl distance(to: u32, length: u32) merge min(length)
    .output distance
    distance(0, 0).
    distance(y, d + l) :- distance(x, d), road(x, y, l).
}

both_ascents! {
    relation road(u32, u32, u32);
    lattice distance(u32, ascent::Dual<u32>);
    distance(0, ascent::Dual(0));
    distance(y, ascent::Dual(d.0 + l)) <-- distance(x, d), road(x, y, l);
}

/// In parallel, Ascent keeps each row of a lattice behind a lock.
fn parallel(input: &Input) -> Answer {
    let mut program = on_ascent::Parallel::default();
    program.road = input.road.iter().copied().collect();
    program.run();
    let unlock = |row: std::sync::RwLock<(u32, Dual<u32>)>| row.into_inner().expect("no panic");
    Box::new(move || digest(program.distance.into_iter().map(unlock)))
}

pub fn compare(race: &mut Race) {
    const TOWNS: u32 = 200_000;
    let road = rows(1, 1_000_000, |rng| (rng.u32(..TOWNS), rng.u32(..TOWNS), rng.u32(1..100)));
    race.compare(
        "shortest",
        &Input { road },
        &[
            ours!(Ours, 2, [road] => distance),
            ours!(Ours, 1, [road] => distance),
            on_ascent!(Serial, [road] => distance),
            ("Ascent, Parallel", &parallel),
        ],
    );
}
