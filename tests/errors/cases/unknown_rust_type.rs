datalog::datalog! {
    struct Program;
    .decl a(kind: Kind)
    .input a
    .decl b(kind: Kind)
    .output b

    b(x) :- a(x).
}

fn main() {}
