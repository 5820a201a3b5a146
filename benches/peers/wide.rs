//! Context-sensitive value flow: rows of five and six columns.

use datafrog::{Iteration, Relation};

use crate::inputs::rows;
use crate::race::{Answer, Race, digest};

/// A variable is a context, a method and a number; an object is a context and a site.
struct Input {
    alloc: Vec<(u32, u32, u32, u32, u32)>,
    copy: Vec<(u32, u32, u32)>,
    pass: Vec<(u32, u32, u32, u32, u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl alloc, holds(c: u32, m: u32, v: u32, h: u32, o: u32)
    .decl copy(m: u32, v: u32, w: u32)
    .decl pass(c: u32, m: u32, v: u32, d: u32, n: u32, w: u32)
    .input alloc, copy, pass
    .output holds
    holds(c, m, v, h, o) :- alloc(c, m, v, h, o).
    holds(c, m, w, h, o) :- holds(c, m, v, h, o), copy(m, v, w).
    holds(d, n, w, h, o) :- holds(c, m, v, h, o), pass(c, m, v, d, n, w).
}

both_ascents! {
    relation alloc(u32, u32, u32, u32, u32);
    relation copy(u32, u32, u32);
    relation pass(u32, u32, u32, u32, u32, u32);
    relation holds(u32, u32, u32, u32, u32);
    holds(c, m, v, h, o) <-- alloc(c, m, v, h, o);
    holds(c, m, w, h, o) <-- holds(c, m, v, h, o), copy(m, v, w);
    holds(d, n, w, h, o) <-- holds(c, m, v, h, o), pass(c, m, v, d, n, w);
}

fn crepe(input: &Input) -> Answer {
    crepe::crepe! {
        @input struct Alloc(u32, u32, u32, u32, u32);
        @input struct Assign(u32, u32, u32);
        @input struct Pass(u32, u32, u32, u32, u32, u32);
        @output struct Holds(u32, u32, u32, u32, u32);
        Holds(c, m, v, h, o) <- Alloc(c, m, v, h, o);
        Holds(c, m, w, h, o) <- Holds(c, m, v, h, o), Assign(m, v, w);
        Holds(d, n, w, h, o) <- Holds(c, m, v, h, o), Pass(c, m, v, d, n, w);
    }
    run_crepe!(
        Alloc(c, m, v, h, o) in input.alloc,
        Assign(m, v, w) in input.copy,
        Pass(c, m, v, d, n, w) in input.pass
    )
}

fn datafrog(input: &Input) -> Answer {
    let copy: Relation<_> = input.copy.iter().map(|&(m, v, w)| ((m, v), w)).collect();
    let pass = input.pass.iter().map(|&(c, m, v, d, n, w)| ((m, v, c), (n, w, d)));
    let pass: Relation<_> = pass.collect();
    let mut iteration = Iteration::new();
    let holds = iteration.variable("holds");
    holds.extend(input.alloc.iter().map(|&(c, m, v, h, o)| ((m, v, c), (h, o))));
    while iteration.changed() {
        let copies = datafrog::RelationLeaper::extend_with(&copy, |&((m, v, _), _)| (m, v));
        holds.from_leapjoin(&holds, copies, |&((m, _, c), object), &w| ((m, w, c), object));
        holds.from_join(&holds, &pass, |_, &object, &target| (target, object));
    }
    let holds = holds.complete();
    Box::new(move || digest(holds.iter().map(|&((m, v, c), (h, o))| (c, m, v, h, o))))
}

pub fn compare(race: &mut Race) {
    let variable = |rng: &mut fastrand::Rng| (rng.u32(..20), rng.u32(..1_000), rng.u32(..10));
    let input = Input {
        alloc: rows(1, 100_000, |rng| {
            let (c, m, v) = variable(rng);
            (c, m, v, rng.u32(..20), rng.u32(..10_000))
        }),
        copy: rows(2, 6_000, |rng| (rng.u32(..1_000), rng.u32(..10), rng.u32(..10))),
        pass: rows(3, 80_000, |rng| {
            let ((c, m, v), (d, n, w)) = (variable(rng), variable(rng));
            (c, m, v, d, n, w)
        }),
    };
    compare!(
        race, "wide", input, [alloc, copy, pass] => holds,
        ("Crepe", &crepe), ("datafrog", &datafrog)
    );
}
