//! Records and algebraic data types, as Rust sees them.

use datalog::{Field, Record, datalog};

datalog! {
    struct Shapes;
    .type List = [head: number, tail: List]
    .type Shape = Dot {} | Circle { radius: float } | Named { name: symbol, shape: Shape }

    .decl shape(it: Shape)
    .input shape
    .decl radius(name: symbol, radius: float)
    .decl label(it: Shape)
    .decl countdown(from: number, list: List)
    .decl arity(n: u8)
    .output radius, label, countdown, arity

    radius(name, r) :- shape($Named(name, $Circle(r))).
    label($Named("dot", it)) :- shape(it), it = $Dot().
    countdown(0, nil).
    countdown(n + 1, [n + 1, list]) :- countdown(n, list), n < 2.
    arity({ it.fields().len() as u8 }) :- shape(it).
}

fn circle(radius: impl Into<Field>) -> Record {
    let circle = Record::branch("Circle", [radius.into()]);
    Record::branch("Named", ["wheel".into(), circle.into()])
}

#[test]
fn rules_match_what_rust_builds_and_rust_reads_what_rules_build() {
    let mut shapes = Shapes::default();
    shapes.shape.extend([(circle(1.5_f32),), (Record::branch("Dot", []),)]);
    shapes.run().unwrap();
    assert_eq!(shapes.radius.to_sorted_vec(), [("wheel".into(), 1.5)]);
    assert_eq!(shapes.label.to_sorted_vec()[0].0.to_string(), "$Named(dot, $Dot)");
    assert_eq!(shapes.arity.to_sorted_vec(), [(0,), (2,)]);
    let one = Record::new([1.into(), Record::NIL.into()]);
    assert!(shapes.countdown.contains((2, Record::new([2.into(), one.into()]))));
}

#[test]
fn a_field_of_the_wrong_type_matches_nothing() {
    let mut shapes = Shapes::default();
    shapes.shape.insert((circle("wide"),));
    shapes.run().unwrap();
    assert!(shapes.radius.is_empty() && shapes.shape.contains((circle("wide"),)));
}
