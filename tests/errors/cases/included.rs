datalog::datalog! {
    struct Program;
    .include "broken.dl"
}

fn main() {}
