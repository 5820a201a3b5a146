datalog::datalog! {
    struct Program;
    .decl edge(from: u32, to: u32)
    .decl path(from: u32, to: u32)
    .ouput path

    path(x, y) :- edge(x, y)
    path(x, z) :- path(x, y), edge(y, z), x == z.
}

fn main() {}
