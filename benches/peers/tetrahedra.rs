//! Four faces that close a tetrahedron: ternary relations in a cyclic body.

use datafrog::{Relation, RelationLeaper};

use crate::inputs::rows;
use crate::race::{Answer, Race, digest};

struct Input {
    face: Vec<(u32, u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl face(a: u32, b: u32, c: u32)
    .input face
    .decl solid(a: u32, b: u32, c: u32, d: u32)
    .output solid
    solid(a, b, c, d) :- face(a, b, c), face(a, b, d), face(a, c, d), face(b, c, d).
}

both_ascents! {
    relation face(u32, u32, u32);
    relation solid(u32, u32, u32, u32);
    solid(a, b, c, d) <-- face(a, b, c), face(a, b, d), face(a, c, d), face(b, c, d);
}

fn crepe(input: &Input) -> Answer {
    crepe::crepe! {
        @input struct Face(u32, u32, u32);
        @output struct Solid(u32, u32, u32, u32);
        Solid(a, b, c, d) <- Face(a, b, c), Face(a, b, d), Face(a, c, d), Face(b, c, d);
    }
    run_crepe!(Face(a, b, c) in input.face)
}

fn datafrog(input: &Input) -> Answer {
    let face: Relation<_> = input.face.iter().map(|&(a, b, c)| ((a, b), c)).collect();
    let leapers = (
        face.extend_with(|&((a, b), _)| (a, b)),
        face.extend_with(|&((a, _), c)| (a, c)),
        face.extend_with(|&((_, b), c)| (b, c)),
    );
    let solid = Relation::from_leapjoin(&face, leapers, |&((a, b), c), &d| (a, b, c, d));
    Box::new(move || digest(solid.elements))
}

pub fn compare(race: &mut Race) {
    let face = rows(1, 400_000, |rng| {
        let cluster = 50 * rng.u32(..20);
        [(); 3].map(|()| cluster + rng.u32(..50)).into()
    });
    compare!(
        race, "tetrahedra", Input { face }, [face] => solid,
        ("Crepe", &crepe), ("datafrog", &datafrog)
    );
}
