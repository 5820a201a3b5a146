//! The programs that the tests of the command line run.

use std::process::ExitCode;

datalog::datalog! {
    struct Paths;
    .decl edge(from: number, to: number)
    .input edge
    .decl path(from: number, to: number)
    .output path
    .printsize path
    .decl start(node: number)
    .output start

    path(x, y) :- edge(x, y).
    path(x, z) :- path(x, y), edge(y, z).
    start(x) :- edge(x, _), !edge(_, x).
}

datalog::datalog! {
    struct Filter;
    .decl word(text: symbol)
    .input word(IO=stdin)
    .output word(IO=stdout, format=jsonl)
}

datalog::datalog! {
    struct Runaway;
    .decl natural(n: u64)
    .output natural

    natural(0).
    natural(n + 1) :- natural(n).
}

datalog::datalog! {
    #[datalog(explain)]
    struct Explained;
    .decl edge(from: number, to: number)
    .input edge
    .decl path(from: number, to: number)
    .output path

    path(x, y) :- edge(x, y).
    path(x, z) :- path(x, y), edge(y, z).
    ?- path(2, y).
}

fn main() -> ExitCode {
    match std::env::var("PROGRAM").as_deref() {
        Ok("explained") => datalog::main::<Explained>(),
        Ok("filter") => datalog::main::<Filter>(),
        Ok("runaway") => datalog::main::<Runaway>(),
        _ => datalog::main::<Paths>(),
    }
}
