//! `andersen.dl` on the peers.

use datafrog::{Iteration, Relation};
use rustc_hash::FxBuildHasher;

use crate::{Facts, Version, print_size};

pub const VERSIONS: &[Version] = &[
    ("ascent", on_ascent::serial),
    ("ascent-par", on_ascent::parallel),
    ("crepe", crepe),
    ("datafrog", datafrog),
];

both_ascents! {
    numbers [address_of, assign, load, store] => [points_to];
    relation address_of(u32, u32);
    relation assign(u32, u32);
    relation load(u32, u32);
    relation store(u32, u32);
    relation points_to(u32, u32);
    points_to(p, o) <-- address_of(p, o);
    points_to(p, o) <-- assign(p, q), points_to(q, o);
    points_to(p, o) <-- load(p, q), points_to(q, r), points_to(r, o);
    points_to(r, o) <-- store(p, q), points_to(p, r), points_to(q, o);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct AddressOf(u32, u32);
        @input struct Assign(u32, u32);
        @input struct Load(u32, u32);
        @input struct Store(u32, u32);
        @output struct PointsTo(u32, u32);
        PointsTo(p, o) <- AddressOf(p, o);
        PointsTo(p, o) <- Assign(p, q), PointsTo(q, o);
        PointsTo(p, o) <- Load(p, q), PointsTo(q, r), PointsTo(r, o);
        PointsTo(r, o) <- Store(p, q), PointsTo(p, r), PointsTo(q, o);
    }
    let mut program = Crepe::new();
    program.extend(facts.numbers("address_of").into_iter().map(|(p, o)| AddressOf(p, o)));
    program.extend(facts.numbers("assign").into_iter().map(|(p, q)| Assign(p, q)));
    program.extend(facts.numbers("load").into_iter().map(|(p, q)| Load(p, q)));
    program.extend(facts.numbers("store").into_iter().map(|(p, q)| Store(p, q)));
    print_size("points_to", program.run_with_hasher::<FxBuildHasher>().0);
}

/// Loads and stores become edges of one graph of copies, along which the objects then flow.
fn datafrog(facts: &mut Facts) {
    let by_source = |name| -> Relation<(u32, u32)> {
        facts.numbers(name).into_iter().map(|(to, from): (u32, u32)| (from, to)).collect()
    };
    let load = by_source("load");
    let store: Relation<(u32, u32)> = facts.numbers("store").into();
    let mut iteration = Iteration::new();
    let points_to = iteration.variable::<(u32, u32)>("points_to");
    let copied_to = iteration.variable::<(u32, u32)>("copied_to");
    points_to.insert(facts.numbers("address_of").into());
    copied_to.insert(by_source("assign"));
    while iteration.changed() {
        copied_to.from_join(&points_to, &load, |_, &r, &p| (r, p));
        copied_to.from_join(&points_to, &store, |_, &r, &q| (q, r));
        points_to.from_join(&points_to, &copied_to, |_, &o, &p| (p, o));
    }
    print_size("points_to", points_to.complete().elements);
}
