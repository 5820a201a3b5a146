//! Mutual recursion down a chain: a hundred thousand rounds of one row each.

use datafrog::{Iteration, Relation};

use crate::inputs::scatter;
use crate::race::{Answer, Race, digest};

struct Input {
    next: Vec<(u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl next(x: u32, y: u32)
    .input next
    .decl even, odd(x: u32)
    .output even
    even(0).
    odd(y) :- even(x), next(x, y).
    even(y) :- odd(x), next(x, y).
}

both_ascents! {
    relation next(u32, u32);
    relation even(u32);
    relation odd(u32);
    even(0);
    odd(y) <-- even(x), next(x, y);
    even(y) <-- odd(x), next(x, y);
}

fn crepe(input: &Input) -> Answer {
    crepe::crepe! {
        @input struct Next(u32, u32);
        @output struct Even(u32);
        struct Odd(u32);
        Even(0);
        Odd(y) <- Even(x), Next(x, y);
        Even(y) <- Odd(x), Next(x, y);
    }
    run_crepe!(Next(x, y) in input.next)
}

fn datafrog(input: &Input) -> Answer {
    let next: Relation<_> = input.next.iter().collect();
    let mut iteration = Iteration::new();
    let [even, odd] = ["even", "odd"].map(|name| iteration.variable::<(u32, ())>(name));
    even.extend([(0, ())]);
    while iteration.changed() {
        odd.from_join(&even, &next, |_, (), &y| (y, ()));
        even.from_join(&odd, &next, |_, (), &y| (y, ()));
    }
    let even = even.complete();
    Box::new(move || digest(even.elements))
}

pub fn compare(race: &mut Race) {
    let input = Input { next: (0..100_000).map(|it| (scatter(it), scatter(it + 1))).collect() };
    compare!(race, "rounds", input, [next] => even, ("Crepe", &crepe), ("datafrog", &datafrog));
}
