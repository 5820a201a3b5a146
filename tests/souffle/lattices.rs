//! `.lattice` and `@@` aggregates, both over Rust functions.

use datalog::{Field, Record, Symbol};

use crate::{texts, values};

fn union(left: u32, right: u32) -> u32 {
    left | right
}

fn intersection(left: u32, right: u32) -> u32 {
    left & right
}

#[test]
fn a_lattice_joins_in_heads_and_meets_in_bodies() {
    let program = run! {
        .type Bits <: unsigned
        .functor union(Bits, Bits): Bits stateful
        .functor intersection(Bits, Bits): Bits stateful
        .lattice Bits<> { Bottom -> 0, Top -> 15, Lub -> @union(_, _), Glb -> @intersection(_, _) }
        .decl edge(from: number, to: number)
        .decl reaches, allowed, passes(node: number, bits: Bits<>)
        .decl has_first, lacks_second(node: number)
        .output reaches, passes, has_first, lacks_second
        edge(1, 3). edge(2, 3). edge(3, 4). edge(4, 3).
        reaches(1, 1). reaches(2, 2). allowed(1, 2). allowed(3, 6).
        reaches(to, bits) :- reaches(from, bits), edge(from, to).
        passes(node, bits) :- reaches(node, bits), allowed(node, bits).
        has_first(node) :- reaches(node, 1).
        lacks_second(node) :- node = range(1, 6), !reaches(node, 2).
    };
    assert_eq!(program.reaches.to_sorted_vec(), [(1, 1), (2, 2), (3, 3), (4, 3)]);
    assert_eq!(program.passes.to_sorted_vec(), [(3, 2)]);
    assert_eq!(values(&program.has_first), [1, 3, 4]);
    assert_eq!(values(&program.lacks_second), [1, 5]);
}

#[test]
fn an_aggregate_folds_in_ascending_order_from_its_first_value() {
    fn push(list: Record, item: i32) -> Record {
        Record::new([Field::Number(item), list.into()])
    }
    fn append(text: Symbol, item: i32) -> String {
        format!("{text}{item}")
    }
    let program = run! {
        .type List = [head: number, tail: List]
        .functor push(List, number): List stateful
        .functor append(symbol, number): symbol stateful
        .decl item(group: symbol, value: number) .decl group(name: symbol)
        item("a", 2). item("a", 1). group("a"). group("b").
        .decl list(x: List) .decl text(x: symbol) .output list, text
        list(all) :- all = @@push value : [0, nil], { item(_, value) }.
        text(all) :- group(name), all = @@append value : name, item(name, value).
    };
    assert_eq!(values(&program.list)[0].to_string(), "[2, [1, [0, nil]]]");
    assert_eq!(texts(&program.text), ["a12", "b"]);
}

#[test]
fn a_functor_hides_no_module_of_its_name() {
    mod twice {
        pub const FACTOR: i32 = 2;
    }
    fn twice(value: i32) -> i32 {
        value * twice::FACTOR
    }
    let program = run! {
        .functor twice(number): number
        .functor never_called(number): number
        .decl out(x: number) .output out
        out(@twice(twice::FACTOR)).
    };
    assert_eq!(values(&program.out), [4]);
}
