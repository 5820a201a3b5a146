#![deny(warnings)]

datalog::datalog! {
    struct Warned;
    .number_type Old
    .decl empty(a: Old, b: Old)
    .decl unused(a: Old)

    unused(x) :- empty(x, y).
}

datalog::datalog! {
    #[allow(dead_code, unused_variables)]
    struct Silenced;
    .decl empty(a: u32, b: u32)
    .decl unused(a: u32)

    unused(x) :- empty(x, y).
}

fn main() {}
