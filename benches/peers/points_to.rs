//! Inclusion-based points-to analysis: recursion that is not linear.

use datafrog::{Iteration, Relation};

use crate::inputs::local_pairs;
use crate::race::{Answer, Race, digest};

pub struct Input {
    pub address: Vec<(u32, u32)>,
    pub copy: Vec<(u32, u32)>,
    pub load: Vec<(u32, u32)>,
    pub store: Vec<(u32, u32)>,
}

impl Input {
    pub fn new() -> Self {
        let statements = |seed, count| local_pairs(seed, count, 20_000, 200);
        Self {
            address: statements(1, 10_000),
            copy: statements(2, 13_000),
            load: statements(3, 4_000),
            store: statements(4, 3_000),
        }
    }
}

datalog::datalog! {
    struct Ours;
    .decl address, copy, load, store(to: u32, from: u32)
    .input address, copy, load, store
    .decl points(pointer: u32, object: u32)
    .output points
    points(p, o) :- address(p, o).
    points(p, o) :- copy(p, q), points(q, o).
    points(p, o) :- load(p, q), points(q, r), points(r, o).
    points(r, o) :- store(p, q), points(p, r), points(q, o).
}

both_ascents! {
    relation address(u32, u32);
    relation copy(u32, u32);
    relation load(u32, u32);
    relation store(u32, u32);
    relation points(u32, u32);
    points(p, o) <-- address(p, o);
    points(p, o) <-- copy(p, q), points(q, o);
    points(p, o) <-- load(p, q), points(q, r), points(r, o);
    points(r, o) <-- store(p, q), points(p, r), points(q, o);
}

fn crepe(input: &Input) -> Answer {
    crepe::crepe! {
        @input struct Address(u32, u32);
        @input struct Assign(u32, u32);
        @input struct Load(u32, u32);
        @input struct Store(u32, u32);
        @output struct Points(u32, u32);
        Points(p, o) <- Address(p, o);
        Points(p, o) <- Assign(p, q), Points(q, o);
        Points(p, o) <- Load(p, q), Points(q, r), Points(r, o);
        Points(r, o) <- Store(p, q), Points(p, r), Points(q, o);
    }
    run_crepe!(
        Address(p, o) in input.address,
        Assign(p, q) in input.copy,
        Load(p, q) in input.load,
        Store(p, q) in input.store
    )
}

/// Loads and stores become edges along which objects flow, as one would write it by hand.
fn datafrog(input: &Input) -> Answer {
    let load: Relation<_> = input.load.iter().map(|&(p, q)| (q, p)).collect();
    let store: Relation<_> = input.store.iter().collect();
    let mut iteration = Iteration::new();
    let points = iteration.variable::<(u32, u32)>("points");
    let flows = iteration.variable::<(u32, u32)>("flows");
    points.extend(&input.address);
    flows.extend(input.copy.iter().map(|&(p, q)| (q, p)));
    while iteration.changed() {
        flows.from_join(&points, &load, |_, &r, &p| (r, p));
        flows.from_join(&points, &store, |_, &r, &q| (q, r));
        points.from_join(&points, &flows, |_, &o, &p| (p, o));
    }
    let points = points.complete();
    Box::new(move || digest(points.elements))
}

pub fn compare(race: &mut Race) {
    compare!(
        race, "points-to", Input::new(), [address, copy, load, store] => points,
        ("Crepe", &crepe), ("datafrog", &datafrog)
    );
}
