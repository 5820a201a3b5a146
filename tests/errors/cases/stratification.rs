datalog::datalog! {
    struct Program;
    .decl node(n: u32)
    .decl wins(n: u32)
    .decl loses(n: u32)
    .decl cost(to: u32, total: u32)

    wins(x) :- node(x), !loses(x).
    loses(x) :- wins(x).

    cost(x, least + 1) :- node(x), least = min c : { cost(_, c) }.
}

fn main() {}
