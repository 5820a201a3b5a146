//! `sg.dl` on the peers.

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
    numbers [edge] => [sg];
    relation edge(u32, u32);
    relation sg(u32, u32);
    sg(x, y) <-- edge(p, x), edge(p, y), if x != y;
    sg(x, y) <-- sg(p, q), edge(p, x), edge(q, y);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct Edge(u32, u32);
        @output struct Sg(u32, u32);
        Sg(x, y) <- Edge(p, x), Edge(p, y), (x != y);
        Sg(x, y) <- Sg(p, q), Edge(p, x), Edge(q, y);
    }
    let mut program = Crepe::new();
    program.extend(facts.numbers("edge").into_iter().map(|(x, y)| Edge(x, y)));
    print_size("sg", program.run_with_hasher::<FxBuildHasher>().0);
}

fn datafrog(facts: &mut Facts) {
    let edge: Relation<(u32, u32)> = facts.numbers("edge").into();
    let mut iteration = Iteration::new();
    let sg = iteration.variable::<(u32, u32)>("sg");
    // `sg(p, q), edge(p, x)`, keyed by `q`. Its repeats are left for `sg` to drop.
    let one_side_down = iteration.variable_indistinct::<(u32, u32)>("one side down");
    let siblings = Relation::from_join(&edge, &edge, |_, &x, &y| (x, y));
    sg.extend(siblings.iter().filter(|(x, y)| x != y));
    while iteration.changed() {
        one_side_down.from_join(&sg, &edge, |_, &q, &x| (q, x));
        sg.from_join(&one_side_down, &edge, |_, &x, &y| (x, y));
    }
    print_size("sg", sg.complete().elements);
}
