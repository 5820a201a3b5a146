//! What a name means: in components, inside Rust, and beside the user's own items.

use crate::{texts, values};

#[test]
fn a_parameter_is_unknown_in_the_components_that_it_uses() {
    let program = run! {
        .type Value <: symbol
        .comp Bulb { .decl watts(n: number) watts(40). }
        .comp Tube { .decl watts(n: number) watts(18). }
        .comp Named { .decl name(n: Value) .output name name("room"). }
        .comp Lamp { .init light = Bulb }
        .comp Room<Bulb, Value> : Named {
            .comp Shelf { .decl load(n: Value) load(1). }
            .init ceiling = Bulb .init desk = Lamp .init shelf = Shelf
        }
        .init den = Room<Tube, number>
        .decl out(n: number) .output out
        out(n) :- den.ceiling.watts(n) ; den.desk.light.watts(n) ; den.shelf.load(n).
    };
    assert_eq!(values(&program.out), [1, 18, 40]);
    assert_eq!(texts(&program.den_name), ["room"]);
}

#[test]
fn an_inherited_component_sees_the_parameters_of_its_base() {
    let program = run! {
        .comp Base<T> { .comp Cell { .decl holds(x: T) .output holds holds(7). } }
        .comp Derived<T> : Base<u8> { .init cell = Cell }
        .init derived = Derived<symbol>
    };
    assert_eq!(values(&program.derived_cell_holds), [7_u8]);
}

#[test]
fn parameters_work_inside_rust() {
    let program = run! {
        .comp Holder<T> { .decl empty(x: T) .output empty empty(@T::default()). }
        .comp Limits<N> {
            .decl top(x: N) .decl pair(x: (N, N), y: Option<N>) .output pair
            top(N::MAX).
            pair({ (x, 1 as N) }, { Some(N::from(2_u8)) }) :- top(x).
            .init list = Holder<Vec<N>>
            .init both = Holder<(N, N)>
        }
        .init small = Limits<u8>
        .init plain = Limits<number>
    };
    assert_eq!(program.small_pair.to_sorted_vec(), [((255_u8, 1_u8), Some(2_u8))]);
    assert_eq!(program.plain_pair.to_sorted_vec(), [((i32::MAX, 1), Some(2))]);
    assert_eq!(values(&program.small_list_empty), [Vec::<u8>::new()]);
    assert_eq!(values(&program.plain_both_empty), [(0, 0)]);
}

#[test]
fn declared_types_work_inside_rust() {
    let program = run! {
        .type Id <: unsigned .type Ids = Vec<Id>
        .comp Graph {
            .type Node <: symbol
            .decl root(x: Option<Node>) .output root
            root({ Some(Node::from("a")) }).
        }
        .init graph = Graph
        .decl ids(x: Option<Ids>, y: Vec<symbol>) .output ids
        ids({ Some(vec![Id::MAX, number as Id]) }, { Vec::<symbol>::new() }) :- number = 3.
    };
    assert_eq!(values(&program.graph_root), [Some(datalog::Symbol::from("a"))]);
    assert_eq!(program.ids.to_sorted_vec(), [(Some(vec![u32::MAX, 3]), vec![])]);
}

#[test]
fn a_rust_item_keeps_its_name_inside_rust() {
    struct Size;
    impl Size {
        const MAX: i32 = 9;
    }
    let program = run! {
        .type Size <: number
        .decl out(x: Size) .output out
        out(Size::MAX).
    };
    assert_eq!(values(&program.out), [9]);
}

#[test]
#[allow(non_upper_case_globals, dead_code)]
fn no_item_captures_a_variable_or_a_parameter() {
    enum Axis {
        X,
        Y,
    }
    #[allow(unused_imports)]
    use Axis::{X, Y};
    static options: u8 = 0;
    static row: u8 = 0;
    const from: u8 = 0;
    datalog::datalog! {
        #[datalog(explain)]
        struct Points;
        .decl point(x: number, y: number) .output point
        point(1, 2).
        point(X, z) :- point(X, Y), if { X < Y }, for z in { X..Y }.
        .query above(from) -> (to) :- point(from, to).
    }
    assert_eq!(values(&Points::default().above(1).unwrap()), [1, 2]);
}

#[test]
fn minus_zero_is_a_float_of_its_own() {
    let program = run! {
        .decl real(x: float) .decl whole(x: unsigned) .output real, whole
        real(-0). whole(-0).
    };
    assert_eq!(program.real.iter().map(|(x,)| x.to_bits()).collect::<Vec<_>>(), [1 << 31]);
    assert_eq!(values(&program.whole), [0]);
}
