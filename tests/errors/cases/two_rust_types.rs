type Id = u64;

datalog::datalog! {
    struct Program;
    .decl a(id: Id)
    .input a
    .decl b(id: u32)
    .output b

    b(x) :- a(x).
}

fn main() {}
