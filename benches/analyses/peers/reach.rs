//! `reach.dl` on the peers.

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
    numbers [edge, source] => [reach];
    relation edge(u32, u32);
    relation source(u32);
    relation reach(u32);
    reach(x) <-- source(x);
    reach(y) <-- reach(x), edge(x, y);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct Edge(u32, u32);
        @input struct Source(u32);
        @output struct Reach(u32);
        Reach(x) <- Source(x);
        Reach(y) <- Reach(x), Edge(x, y);
    }
    let mut program = Crepe::new();
    program.extend(facts.numbers("edge").into_iter().map(|(x, y)| Edge(x, y)));
    program.extend(facts.numbers("source").into_iter().map(|(x,)| Source(x)));
    print_size("reach", program.run_with_hasher::<FxBuildHasher>().0);
}

fn datafrog(facts: &mut Facts) {
    let edge: Relation<(u32, u32)> = facts.numbers("edge").into();
    let mut iteration = Iteration::new();
    let reach = iteration.variable::<(u32, ())>("reach");
    reach.extend(facts.numbers("source").into_iter().map(|(x,)| (x, ())));
    while iteration.changed() {
        reach.from_join(&reach, &edge, |_, (), &y| (y, ()));
    }
    print_size("reach", reach.complete().elements);
}
