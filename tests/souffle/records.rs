//! `.type`: subtypes, unions, records and algebraic types.

use datalog::{Field, Record};

use crate::{texts, values};

#[test]
fn subtypes_flow_into_unions_and_are_cast_back() {
    let program = run! {
        .type Cat <: symbol
        .type Dog <: symbol
        .type Pet = Cat | Dog
        .type Animal = Pet
        .decl cats(name: Cat) .decl dogs(name: Dog) .decl pets(name: Animal)
        .decl others(name: Dog) .output others
        cats("tom"). dogs("rex").
        pets(name) :- cats(name) ; dogs(name).
        others(as(name, Dog)) :- pets(name), !cats(name).
    };
    assert_eq!(texts(&program.others), ["rex"]);
}

#[test]
fn a_recursive_record_is_built_and_taken_apart() {
    let program = run! {
        .type List = [head: number, tail: List]
        .decl list(it: List, length: number)
        .decl second, absent(n: number) .output second, absent
        list(nil, 0).
        list([n * n, tail], n + 1) :- list(tail, n), n < 4.
        second(n) :- list([_, [n, _]], 4).
        absent(n) :- n = range(0, 5), !list([n, _], _).
    };
    assert_eq!(values(&program.second), [4]);
    assert_eq!(values(&program.absent), [2, 3]);
}

#[test]
fn branches_are_matched_by_name() {
    datalog::datalog! {
        struct Calculator;
        .type Sum = Zero {} | Leaf {n: number} | Add {left: Sum, right: Sum} | Mul {left: Sum, right: Sum}
        .decl part(it: Sum) .input part
        .decl value(it: Sum, n: number) .output value
        part(a), part(b) :- part($Add(a, b)) ; part($Mul(a, b)).
        value($Zero(), 0).
        value($Leaf(n), n) :- part($Leaf(n)).
        value(it, x + y) :- part(it), it = $Add(a, b), value(a, x), value(b, y).
        value(it, x * y) :- part(it), it = $Mul(a, b), value(a, x), value(b, y).
    }
    let leaf = |n| Field::Record(Record::branch("Leaf", [Field::Number(n)]));
    let sum = Field::Record(Record::branch("Add", [leaf(2), leaf(3)]));
    let product = Record::branch("Mul", [sum, leaf(4)]);
    let mut calculator = Calculator::default();
    calculator.part.insert((product.clone(),));
    calculator.run().unwrap();
    assert!(calculator.value.contains((product, 20)));
    assert_eq!(calculator.value.len(), 6);
}

#[test]
fn a_record_needs_no_declared_type() {
    let program = run! {
        .decl found(n: number) .output found
        found(a + b) :- [a, 1] = [2, b].
        found(n) :- pair = [10, ["x", 20]], copy = pair, copy = [_, [_, n]].
        found(30) :- [1, 2.5] != [1, 2].
        found(40) :- [1, "a"] != [1, "a"].
    };
    assert_eq!(values(&program.found), [3, 20, 30]);
}
