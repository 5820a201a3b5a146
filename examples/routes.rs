//! Which stops can be reached from which, when one is closed and long legs are out.

datalog::datalog! {
    struct Routes;

    .decl link(from: symbol, to: symbol, minutes: u32)
    .input link
    .decl closed(stop: symbol)
    .input closed
    .decl reach(from: symbol, to: symbol)
    .output reach

    reach(x, y) :- link(x, y, _), !closed(y).
    reach(x, z) :- reach(x, y), link(y, z, m), m < 30, !closed(z).
}

fn main() -> Result<(), datalog::Error> {
    let mut routes = Routes::default();
    routes.link.extend([("a", "b", 5), ("b", "c", 7), ("c", "d", 4)]);
    routes.closed.insert(("d",));
    routes.run()?;

    for (from, to) in routes.reach.to_sorted_vec() {
        println!("{from} -> {to}");
    }
    assert_eq!(routes.reach.len(), 3);
    assert!(routes.reach.contains(("a", "c")));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
