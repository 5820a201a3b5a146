datalog::datalog! {
    struct Program;
    .decl edge(from: symbol, to: symbl)
    .decl path(from: symbol, to: symbol)
    .output paths

    path(x, y) :- egde(x, y).
    path(x, y) :- path(x, y, _).
}

fn main() {}
