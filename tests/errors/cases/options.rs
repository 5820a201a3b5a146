datalog::datalog! {
    #[datalog(explian)]
    struct Misspelled;
}

datalog::datalog! {
    .decl edge(from: u32, to: u32)
}

fn main() {}
