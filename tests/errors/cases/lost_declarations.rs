// The fields and methods that a mistake takes with it are not missed.
datalog::datalog! {
    struct Broken;
    .decl edge(from: u32 to: u32)
    .input edge
    .query next(from) -> (to) :- edge(from to).
}

fn local() -> usize {
    datalog::datalog! { struct Local; .decl size(n u32) .output size }
    Local::default().size.len()
}

fn main() -> Result<(), datalog::Error> {
    let mut broken = Broken::default();
    broken.edge.insert((1, 2));
    assert_eq!(broken.next(1)?.len(), local());
    Ok(())
}
