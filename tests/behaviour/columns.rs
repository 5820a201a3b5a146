//! Every type of column keeps its values, joins on them and orders them.

use std::fmt::Debug;
use std::hash::Hash;

use datalog::Symbol;

/// For each type, given some values in ascending order.
macro_rules! column_tests {
    ($($name:ident: $ty:tt = $values:expr;)*) => {$(
        #[test]
        fn $name() {
            datalog::datalog! {
                struct Order;
                .decl value(x: $ty)
                .input value
                .decl below(x: $ty, y: $ty)
                .decl least(x: $ty)
                .output below, least
                below(x, y) :- value(x), value(y), x < y.
                least(x) :- value(x), !below(_, x).
            }

            let values = $values;
            let mut order = Order::default();
            order.value.extend(values.iter().rev().cloned().map(|it| (it,)));
            order.run().unwrap();

            let pairs = values.iter().enumerate();
            let pairs = pairs.flat_map(|(n, x)| values[n + 1..].iter().map(move |y| (x, y)));
            assert_same_rows(order.below.iter(), pairs);
            assert_same_rows(order.least.iter(), [(&values[0],)]);
        }
    )*};
}

/// By their text, which tells `-0.0` from `0.0` and equates NaNs.
#[track_caller]
fn assert_same_rows(
    actual: impl IntoIterator<Item: Debug>,
    expected: impl IntoIterator<Item: Debug>,
) {
    fn sorted(rows: impl IntoIterator<Item: Debug>) -> Vec<String> {
        let mut texts: Vec<_> = rows.into_iter().map(|row| format!("{row:?}")).collect();
        texts.sort();
        texts
    }
    assert_eq!(sorted(actual), sorted(expected));
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Shape {
    Dot,
    Polygon(Vec<u8>),
}

column_tests! {
    number: number = [i32::MIN, -1, 0, 1, i32::MAX];
    unsigned: unsigned = [0, 1, 1 << 31, u32::MAX];
    float: float = [f32::NEG_INFINITY, -1.5, -0.0, 0.0, 1e-40, f32::INFINITY, f32::NAN];
    symbol: symbol = ["", " ", "B", "a", "a\tb", "é"];
    of_i8: i8 = [i8::MIN, -1, 0, i8::MAX];
    of_i16: i16 = [i16::MIN, -1, 0, i16::MAX];
    of_i32: i32 = [i32::MIN, -1, 0, i32::MAX];
    of_i64: i64 = [i64::MIN, -1, 0, (1 << 31) - 1, 1 << 31, 1 << 32, i64::MAX];
    of_i128: i128 = [i128::MIN, -1, 0, 1 << 64, i128::MAX];
    of_isize: isize = [isize::MIN, -1, 0, isize::MAX];
    of_u8: u8 = [0, 1, u8::MAX];
    of_u16: u16 = [0, 1, u16::MAX];
    of_u32: u32 = [0, 1 << 31, u32::MAX];
    of_u64: u64 = [0, (1 << 31) - 1, 1 << 31, 1 << 32, u64::MAX];
    of_u128: u128 = [0, 1 << 64, 1 << 127, u128::MAX];
    of_usize: usize = [0, 1, usize::MAX];
    of_bool: bool = [false, true];
    of_char: char = ['\0', 'a', 'é', char::MAX];
    of_f32: f32 = [f32::MIN, -0.0, 0.0, 0.1, f32::NAN];
    of_f64: f64 = [f64::NEG_INFINITY, -0.0, 0.0, 0.1, 0.1 + 1e-16, f64::NAN];
    of_string: String = ["", "a", "b"].map(String::from);
    of_an_enum: Shape = [Shape::Dot, Shape::Polygon(vec![]), Shape::Polygon(vec![3])];
    of_a_tuple: (u8, char) = [(0, 'z'), (1, 'a'), (1, 'b')];
}

#[test]
fn constants_reach_the_ends_of_their_types() {
    let program = run! {
        .decl row(a: i8, b: u64, c: i128, d: u128, e: bool, f: char, g: f64, h: symbol)
        .output row
        row(-128, 18446744073709551615, -170141183460469231731687303715884105728,
            340282366920938463463374607431768211455, true, 'é', -0.5, "a \"b\"").
    };
    assert_rows!(
        program.row,
        [(i8::MIN, u64::MAX, i128::MIN, u128::MAX, true, 'é', -0.5, "a \"b\"")]
    );
}

#[test]
fn a_type_needs_no_order_and_no_debug_unless_a_rule_orders_it() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Opaque(u8);
    datalog::datalog! {
        struct Distinct;
        .decl pair(x: Opaque, y: Option<Opaque>, z: Opaque)
        .input pair
        .decl differs(y: Option<Opaque>)
        .output differs
        differs(y) :- pair(x, y, z), x != z.
    }
    let mut program = Distinct::default();
    program.pair.insert((Opaque(1), None, Opaque(1)));
    program.pair.insert((Opaque(1), Some(Opaque(9)), Opaque(2)));
    program.run().unwrap();
    assert!(program.differs.iter().eq([(Some(Opaque(9)),)]));
}

datalog::datalog! {
    struct Labelled<'a, N, L: Clone + Eq + Hash + Send + Sync>
    where
        N: Clone + Eq + Hash + Send + Sync;

    .decl edge(from: N, label: L, to: N)
    .decl note(node: N, text: &'a str)
    .input edge, note
    .decl leads_to(from: N, label: L, text: &'a str)
    .output leads_to

    leads_to(x, l, text) :- edge(x, l, y), note(y, text).
    leads_to(x, l, text) :- edge(x, l, y), leads_to(y, l, text).
}

#[test]
fn a_program_may_be_generic_over_types_and_lifetimes() {
    let text = String::from("borrowed");
    let mut program = Labelled::<u64, char>::default();
    program.edge.extend([(1, 'a', 2), (2, 'a', 3), (0, 'b', 1)]);
    program.note.insert((3, text.as_str()));
    program.run().unwrap();
    assert_rows!(program.leads_to, [(1, 'a', "borrowed"), (2, 'a', "borrowed")]);
}

#[test]
fn both_parameters_may_be_one_type() {
    let mut program = Labelled::<Symbol, Symbol>::default();
    program.edge.extend([("x", "y", "y"), ("y", "x", "x")]);
    program.note.insert(("y", "end"));
    program.run().unwrap();
    assert_rows!(program.leads_to, [("x", "y", "end")]);
}

#[test]
fn dropping_a_program_frees_its_values() {
    let shared = std::sync::Arc::new(7);
    let mut program = Labelled::<std::sync::Arc<i32>, ()>::default();
    program.edge.insert((shared.clone(), (), shared.clone()));
    program.note.insert((shared.clone(), "loop"));
    program.run().unwrap();
    assert_eq!(program.leads_to.len(), 1);
    drop(program);
    assert_eq!(std::sync::Arc::strong_count(&shared), 1);
}
