datalog::datalog! {
    struct Program;
    .type Even <: number
    .decl name(text: symbol)
    .decl age(years: u8)
    .decl any(n: number)
    .decl even(n: Even)

    name(x) :- age(x).
    age("old").
    age(300).
    even(n) :- any(n).
}

fn main() {}
