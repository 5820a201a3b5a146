//! `triangles.dl` on the peers.

use datafrog::{Relation, RelationLeaper};
use rustc_hash::FxBuildHasher;

use crate::{Facts, Version, print_size};

pub const VERSIONS: &[Version] = &[
    ("ascent", on_ascent::serial),
    ("ascent-par", on_ascent::parallel),
    ("crepe", crepe),
    ("datafrog", datafrog),
];

both_ascents! {
    numbers [edge] => [triangle];
    relation edge(u32, u32);
    relation triangle(u32, u32, u32);
    triangle(x, y, z) <-- edge(x, y), edge(y, z), edge(z, x);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct Edge(u32, u32);
        @output struct Triangle(u32, u32, u32);
        Triangle(x, y, z) <- Edge(x, y), Edge(y, z), Edge(z, x);
    }
    let mut program = Crepe::new();
    program.extend(facts.numbers("edge").into_iter().map(|(x, y)| Edge(x, y)));
    print_size("triangle", program.run_with_hasher::<FxBuildHasher>().0);
}

fn datafrog(facts: &mut Facts) {
    let edge: Relation<(u32, u32)> = facts.numbers("edge").into();
    let reversed = Relation::from_map(&edge, |&(x, y)| (y, x));
    let after_y = edge.extend_with(|&(_, y)| y);
    let before_x = reversed.extend_with(|&(x, _)| x);
    let triangle = Relation::from_leapjoin(&edge, (after_y, before_x), |&(x, y), &z| (x, y, z));
    print_size("triangle", triangle.elements);
}
