mod functors {
    pub fn present(value: i32) -> i32 {
        value
    }
}
use functors::*;

datalog::datalog! {
    struct Analysis;
    .type List = [head: symbol, tail: List]
    .functor hash(Text: symbol): unsigned
    .functor reverse(list: List, symbol): symbol stateful
    .functor present(number): number
    .functor unused(number): number

    .decl out(hash: unsigned, text: symbol, n: number)
    .output out
    out(@hash("a"), @reverse(nil, ","), @present(1)).
}

fn main() {}
