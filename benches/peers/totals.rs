//! Three aggregates over each of many groups. Neither Crepe nor datafrog has aggregates.

use crate::inputs::rows;
use crate::race::Race;

struct Input {
    sale: Vec<(u32, u32, u32)>,
}

datalog::datalog! {
    struct Ours;
    .decl sale(customer: u32, item: u32, price: u32)
    .input sale
    .decl summary(customer: u32, sales: u32, total: u32, dearest: u32)
    .output summary
    summary(c, n, total, most) :-
        sale(c, _, _),
        n = count : { sale(c, _, _) },
        total = sum p : { sale(c, _, p) },
        most = max p : { sale(c, _, p) }.
}

both_ascents! {
    relation sale(u32, u32, u32);
    relation customer(u32);
    relation summary(u32, u32, u32, u32);
    customer(c) <-- sale(c, _, _);
    summary(c, n as u32, total, most) <--
        customer(c),
        agg n = (ascent::aggregators::count)() in sale(c, _, _),
        agg total = (ascent::aggregators::sum)(p) in sale(c, _, p),
        agg most = (ascent::aggregators::max)(p) in sale(c, _, p);
}

pub fn compare(race: &mut Race) {
    let sale = rows(1, 2_000_000, |rng| (rng.u32(..100_000), rng.u32(..5_000), rng.u32(..1_000)));
    compare!(race, "totals", Input { sale }, [sale] => summary);
}
