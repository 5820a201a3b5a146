#[derive(Clone, PartialEq, Eq)]
struct Unhashed;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Unordered;

datalog::datalog! {
    struct Column;
    .decl a(value: Unhashed)
    .input a
}

datalog::datalog! {
    struct Comparison;
    .decl b(value: Unordered)
    .input b
    .decl least(value: Unordered)
    .output least

    least(x) :- b(x), b(y), x < y.
}

datalog::datalog! {
    struct Merge;
    .decl c(key: u32, value: Unordered) merge join(value)
    .input c
}

datalog::datalog! {
    struct Shared;
    .decl d(value: std::rc::Rc<u8>)
    .input d
    .output d
}

fn main() {}
