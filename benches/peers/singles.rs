//! Joins along a forest with scattered ids, where nearly every group has one value.

use datafrog::{Iteration, Relation};
use fastrand::Rng;

use crate::inputs::scatter;
use crate::race::{Answer, Race, digest};

struct Input {
    parent: Vec<(u32, u32)>,
    mark: Vec<(u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl parent, grandparent(child: u32, of: u32)
    .decl mark, inherits(node: u32, label: u32)
    .input parent, mark
    .output inherits
    grandparent(x, z) :- parent(x, y), parent(y, z).
    inherits(x, l) :- mark(x, l).
    inherits(x, l) :- inherits(z, l), grandparent(x, z).
}

both_ascents! {
    relation parent(u32, u32);
    relation mark(u32, u32);
    relation grandparent(u32, u32);
    relation inherits(u32, u32);
    grandparent(x, z) <-- parent(x, y), parent(y, z);
    inherits(x, l) <-- mark(x, l);
    inherits(x, l) <-- inherits(z, l), grandparent(x, z);
}

fn crepe(input: &Input) -> Answer {
    crepe::crepe! {
        @input struct Parent(u32, u32);
        @input struct Mark(u32, u32);
        struct Grandparent(u32, u32);
        @output struct Inherits(u32, u32);
        Grandparent(x, z) <- Parent(x, y), Parent(y, z);
        Inherits(x, l) <- Mark(x, l);
        Inherits(x, l) <- Inherits(z, l), Grandparent(x, z);
    }
    run_crepe!(Parent(x, y) in input.parent, Mark(x, l) in input.mark)
}

fn datafrog(input: &Input) -> Answer {
    let parent: Relation<_> = input.parent.iter().collect();
    let child: Relation<_> = input.parent.iter().map(|&(x, y)| (y, x)).collect();
    let grandchild = Relation::from_join(&child, &parent, |_, &x, &z| (z, x));
    let mut iteration = Iteration::new();
    let inherits = iteration.variable::<(u32, u32)>("inherits");
    inherits.extend(&input.mark);
    while iteration.changed() {
        inherits.from_join(&inherits, &grandchild, |_, &l, &x| (x, l));
    }
    let inherits = inherits.complete();
    Box::new(move || digest(inherits.elements))
}

pub fn compare(race: &mut Race) {
    const NODES: u32 = 1_000_000;
    const ROOTS: u32 = 50_000;
    let rng = &mut Rng::with_seed(1);
    let mut parent: Vec<_> =
        (ROOTS..NODES).map(|it| (scatter(it), scatter(it - ROOTS + rng.u32(..3)))).collect();
    rng.shuffle(&mut parent);
    let mark = (0..2 * ROOTS).map(|it| (scatter(it), scatter(NODES + it))).collect();
    compare!(
        race, "singles", Input { parent, mark }, [parent, mark] => inherits,
        ("Crepe", &crepe), ("datafrog", &datafrog)
    );
}
