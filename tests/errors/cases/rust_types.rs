#[derive(Clone, PartialEq, Eq, Hash)]
enum Kind {
    Call,
}

fn double(n: u64) -> u64 {
    2 * n
}

datalog::datalog! {
    struct Program;
    .decl n(value: u32)
    .input n
    .decl out(value: u32)
    .decl kind(value: Kind)
    .output out, kind

    out({ x.to_string() }) :- n(x).
    out(x) :- n(x), if { x + 1 }.
    out(x) :- n(x), @double(x) > 3.
    out(Kind::Call).
    kind(3).
    kind(Kind::Jump).
}

fn main() {}
