//! The same rules on `datalog!`, Ascent, Crepe and hand-written datafrog, a module for each shape
//! of program. A time covers loading the rows and evaluating. The last lines give the ratios.

#[macro_use]
mod race;

mod closure;
mod inputs;
mod orders;
mod points_to;
mod rerun;
mod rounds;
mod shortest;
mod singles;
mod tetrahedra;
mod totals;
mod wide;

fn main() {
    let mut race = race::Race::new();
    for compare in [
        closure::compare,
        points_to::compare,
        wide::compare,
        singles::compare,
        rounds::compare,
        tetrahedra::compare,
        shortest::compare,
        totals::compare,
        rerun::compare,
        orders::compare,
    ] {
        compare(&mut race);
    }
    race.finish();
}
