//! A program of hundreds of rules, which gets fewer variants for each.

use crate::values;

datalog::datalog! {
    struct Large;
    .decl edge(from: number, to: number) .decl start, open, lit, reached, seen, copied(node: number)
    .input edge, start, open, lit
    .output reached, seen, copied
    reached(x) :- start(x).
    reached(y) :- reached(x), edge(x, y), open(y).
    seen(y) :- reached(x), edge(x, y), open(x), lit(y).

    .comp One { copied(x) :- start(x). }
    .comp Eight<Part> { .init a = Part .init b = Part .init c = Part .init d = Part
                        .init e = Part .init f = Part .init g = Part .init h = Part }
    .comp Few : Eight<One> {}
    .comp Many : Eight<Few> {}
    .init padding = Eight<Many>
}

#[test]
fn it_resumes_after_an_insert_into_any_atom() {
    let mut program = Large::default();
    program.start.insert((1,));
    program.edge.extend([(1, 2), (2, 3)]);
    program.open.extend([(2,), (4,)]);
    program.run().unwrap();
    assert_eq!((values(&program.reached), values(&program.seen)), (vec![1, 2], vec![]));
    program.open.insert((3,));
    program.run().unwrap();
    assert_eq!(values(&program.reached), [1, 2, 3]);
    program.lit.extend([(2,), (3,), (4,)]);
    program.run().unwrap();
    assert_eq!(values(&program.seen), [3]);
    program.edge.insert((3, 4));
    program.run().unwrap();
    assert_eq!((values(&program.reached), values(&program.seen)), (vec![1, 2, 3, 4], vec![3, 4]));
}
