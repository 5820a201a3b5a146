//! `flow.dl` on the peers.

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
    numbers [next, born, killed] => [flows];
    relation next(u32, u32);
    relation born(u32, u32);
    relation killed(u32, u32);
    relation flows(u32, u32);
    flows(v, p) <-- born(v, p);
    flows(v, q) <-- flows(v, p), next(p, q), !killed(v, q);
}

fn crepe(facts: &mut Facts) {
    crepe::crepe! {
        @input struct Next(u32, u32);
        @input struct Born(u32, u32);
        @input struct Killed(u32, u32);
        @output struct Flows(u32, u32);
        Flows(v, p) <- Born(v, p);
        Flows(v, q) <- Flows(v, p), Next(p, q), !Killed(v, q);
    }
    let mut program = Crepe::new();
    program.extend(facts.numbers("next").into_iter().map(|(p, q)| Next(p, q)));
    program.extend(facts.numbers("born").into_iter().map(|(v, p)| Born(v, p)));
    program.extend(facts.numbers("killed").into_iter().map(|(v, p)| Killed(v, p)));
    print_size("flows", program.run_with_hasher::<FxBuildHasher>().0);
}

fn datafrog(facts: &mut Facts) {
    let [next, born, killed] = ["next", "born", "killed"]
        .map(|name| Relation::<(u32, u32)>::from_vec(facts.numbers(name)));
    let mut iteration = Iteration::new();
    let flows = iteration.variable::<(u32, u32)>("flows");
    flows.insert(born);
    while iteration.changed() {
        let successors = next.extend_with(|&(_, p)| p);
        let not_killed = killed.extend_anti(|&(v, _)| v);
        flows.from_leapjoin(&flows, (successors, not_killed), |&(v, _), &q| (v, q));
    }
    print_size("flows", flows.complete().elements);
}
