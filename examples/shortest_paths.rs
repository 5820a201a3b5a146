//! Shortest paths with a merged column, and a second run after a road opens.

datalog::datalog! {
    struct Roads;

    .decl road(one: symbol, other: symbol, km: u32)
    .input road
    .decl start(town: symbol)
    .input start

    .decl leg(from: symbol, to: symbol, km: u32)
    leg(a, b, km), leg(b, a, km) :- road(a, b, km).

    /// One row for each town: `merge min` keeps the least distance, so cycles end.
    .decl distance(town: symbol, km: u32) merge min(km)
    .output distance
    distance(town, 0) :- start(town).
    distance(to, so_far + km) :- distance(from, so_far), leg(from, to, km).

    /// The town before each on a shortest path. This stratum sees final distances only.
    .decl via(town: symbol, previous: symbol, km: u32)
    .output via
    via(to, from, total) :- distance(from, d), leg(from, to, km), distance(to, total), total = d + km.
}

fn table(roads: &Roads) -> Vec<String> {
    let line = |(town, previous, km)| format!("{town}: {km} km, via {previous}");
    roads.via.to_sorted_vec().into_iter().map(line).collect()
}

/// The shortest paths before and after a bridge is built.
fn before_and_after() -> Result<[Vec<String>; 2], datalog::Error> {
    let mut roads = Roads::default();
    roads.start.insert(("Ash",));
    roads.road.extend([
        ("Ash", "Birch", 7),
        ("Ash", "Cedar", 20),
        ("Birch", "Cedar", 9),
        ("Cedar", "Elm", 4),
    ]);
    roads.run()?;
    let before = table(&roads);

    roads.road.insert(("Ash", "Elm", 10));
    roads.run()?;
    Ok([before, table(&roads)])
}

fn main() -> Result<(), datalog::Error> {
    let [before, after] = before_and_after()?;
    println!("From Ash:\n  {}", before.join("\n  "));
    println!("With a bridge to Elm:\n  {}", after.join("\n  "));
    Ok(())
}

#[test]
fn the_bridge_shortens_two_paths() {
    let [before, after] = before_and_after().unwrap();
    let birch = "Birch: 7 km, via Ash";
    assert_eq!(before, [birch, "Cedar: 16 km, via Birch", "Elm: 20 km, via Cedar"]);
    assert_eq!(after, [birch, "Cedar: 14 km, via Elm", "Elm: 10 km, via Ash"]);
}
