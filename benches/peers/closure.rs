//! Transitive closure: of a random graph, and of one so tiny that only fixed costs count.

use datafrog::{Iteration, Relation};

use crate::inputs::pairs;
use crate::race::{Answer, Race, digest};

struct Input {
    edge: Vec<(u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl edge(x: u32, y: u32)
    .input edge
    .decl path(x: u32, y: u32)
    .output path
    path(x, y) :- edge(x, y).
    path(x, z) :- path(x, y), edge(y, z).
}

both_ascents! {
    relation edge(u32, u32);
    relation path(u32, u32);
    path(x, y) <-- edge(x, y);
    path(x, z) <-- path(x, y), edge(y, z);
}

fn crepe(input: &Input) -> Answer {
    crepe::crepe! {
        @input struct Edge(u32, u32);
        @output struct Path(u32, u32);
        Path(x, y) <- Edge(x, y);
        Path(x, z) <- Path(x, y), Edge(y, z);
    }
    run_crepe!(Edge(x, y) in input.edge)
}

fn datafrog(input: &Input) -> Answer {
    let edge: Relation<_> = input.edge.iter().collect();
    let mut iteration = Iteration::new();
    let by_end = iteration.variable::<(u32, u32)>("path");
    by_end.extend(edge.iter().map(|&(x, y)| (y, x)));
    while iteration.changed() {
        by_end.from_join(&by_end, &edge, |_, &x, &z| (z, x));
    }
    let by_end = by_end.complete();
    Box::new(move || digest(by_end.iter().map(|&(y, x)| (x, y))))
}

pub fn compare(race: &mut Race) {
    let input = Input { edge: pairs(1, 4_000, 1_000) };
    compare!(race, "closure", input, [edge] => path, ("Crepe", &crepe), ("datafrog", &datafrog));
    let chain = Input { edge: (0..20).map(|it| (it, it + 1)).collect() };
    let random = Input { edge: pairs(1, 20, 20) };
    for (name, input) in [("tiny chain", chain), ("tiny graph", random)] {
        race.compare(
            name,
            &input,
            &[ours!(Ours, 0, [edge] => path), on_ascent!(Serial, [edge] => path)],
        );
    }
}
