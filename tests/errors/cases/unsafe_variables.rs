datalog::datalog! {
    struct Program;
    .decl edge(from: u32, to: u32)
    .decl out(a: u32, b: u32)

    out(x, anywhere) :- edge(x, _).
    out(x, x) :- edge(x, _), !edge(other, x).
    out(x, x) :- edge(x, _), x < limit.
    out(x, n) :- n = count : { edge(x, _) }.
    out(source, sorce) :- edge(source, _).
}

fn main() {}
