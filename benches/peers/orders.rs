//! The points-to rules with their bodies in each of the six orders.

use crate::points_to::Input;
use crate::race::Race;

macro_rules! ordered {
    ($name:literal, [$($load:tt)*], [$($store:tt)*]) => {{
        datalog::datalog! {
            struct Ours;
            .decl address, copy, load, store(to: u32, from: u32)
            .input address, copy, load, store
            .decl points(pointer: u32, object: u32)
            .output points
            points(p, o) :- address(p, o).
            points(p, o) :- copy(p, q), points(q, o).
            points(p, o) :- $($load)*.
            points(r, o) :- $($store)*.
        }
        ($name, ours!(Ours, 2, [address, copy, load, store] => points).1)
    }};
}

pub fn compare(race: &mut Race) {
    #[rustfmt::skip]
    race.compare("orders", &Input::new(), &[
        ordered!("123", [load(p, q), points(q, r), points(r, o)], [store(p, q), points(p, r), points(q, o)]),
        ordered!("132", [load(p, q), points(r, o), points(q, r)], [store(p, q), points(q, o), points(p, r)]),
        ordered!("213", [points(q, r), load(p, q), points(r, o)], [points(p, r), store(p, q), points(q, o)]),
        ordered!("231", [points(q, r), points(r, o), load(p, q)], [points(p, r), points(q, o), store(p, q)]),
        ordered!("312", [points(r, o), load(p, q), points(q, r)], [points(q, o), store(p, q), points(p, r)]),
        ordered!("321", [points(r, o), points(q, r), load(p, q)], [points(q, o), points(p, r), store(p, q)]),
    ]);
}
