// One mistake gives one message: the code that uses the struct still compiles.
datalog::datalog! {
    struct Program;
    .decl edge(from: u32, to: numbr)
    .input edge
    .decl path(from: u32, to: u32)
    .output path

    path(x, y) :- edge(x, y).
}

fn main() -> Result<(), datalog::Error> {
    let mut program = Program::default();
    program.edge.insert((1, 2));
    program.run()?;
    assert_eq!(program.path.to_sorted_vec(), [(1, 2)]);
    Ok(())
}
