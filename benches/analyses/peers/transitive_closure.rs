//! `tc.dl` on the peers.

use datafrog::{Iteration, Relation, RelationLeaper};
use rustc_hash::FxBuildHasher;

use crate::{Facts, Version, print_size};

pub const VERSIONS: &[Version] = &[
    ("ascent", on_ascent::serial),
    ("ascent-par", on_ascent::parallel),
    ("crepe", crepe),
    ("datafrog", datafrog),
];

both_ascents! {
    numbers [edge] => [path];
    relation edge(u32, u32);
    relation path(u32, u32);
    path(x, y) <-- edge(x, y);
    path(x, z) <-- path(x, y), edge(y, z);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct Edge(u32, u32);
        @output struct Path(u32, u32);
        Path(x, y) <- Edge(x, y);
        Path(x, z) <- Path(x, y), Edge(y, z);
    }
    let mut program = Crepe::new();
    program.extend(facts.numbers("edge").into_iter().map(|(x, y)| Edge(x, y)));
    print_size("path", program.run_with_hasher::<FxBuildHasher>().0);
}

fn datafrog(facts: &mut Facts) {
    let edge: Relation<(u32, u32)> = facts.numbers("edge").into();
    let mut iteration = Iteration::new();
    let path = iteration.variable::<(u32, u32)>("path");
    path.insert(edge.clone());
    while iteration.changed() {
        path.from_leapjoin(&path, edge.extend_with(|&(_, y)| y), |&(x, _), &z| (x, z));
    }
    print_size("path", path.complete().elements);
}
