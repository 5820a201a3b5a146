//! `peers ENGINE WORKLOAD FACTS` runs one of `programs/small` on Ascent, Crepe or datafrog, and
//! prints its sizes as `.printsize` does. Ascent and Crepe join in the order of the `.dl` file.

mod facts;
#[macro_use]
mod both_ascents;

mod alias;
mod andersen;
mod borrowck;
mod flow;
mod packages;
mod reach;
mod same_generation;
mod transitive_closure;
mod triangles;

use facts::Facts;

/// An engine's name, and a function that reads the facts, evaluates and prints.
type Version = (&'static str, fn(&mut Facts));

/// Prints a relation's size, and leaves its rows to the system: freeing them is not the peer's work.
fn print_size(name: &str, rows: impl IntoIterator<IntoIter: ExactSizeIterator>) {
    let rows = rows.into_iter();
    println!("{name}\t{}", rows.len());
    std::mem::forget(rows);
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [engine, workload, folder] = &arguments[..] else {
        panic!("usage: peers ENGINE WORKLOAD FACTS");
    };
    let versions = match workload.as_str() {
        "alias" => alias::VERSIONS,
        "andersen" => andersen::VERSIONS,
        "borrowck" => borrowck::VERSIONS,
        "flow" => flow::VERSIONS,
        "packages" => packages::VERSIONS,
        "reach" => reach::VERSIONS,
        "sg" => same_generation::VERSIONS,
        "tc" => transitive_closure::VERSIONS,
        "triangles" => triangles::VERSIONS,
        _ => panic!("there is no workload `{workload}`"),
    };
    let Some((_, run)) = versions.iter().find(|(name, _)| name == engine) else {
        panic!("`{workload}` has no version for `{engine}`");
    };
    let mut facts = Facts::new(folder.into());
    run(&mut facts);
    std::mem::forget(facts);
}
