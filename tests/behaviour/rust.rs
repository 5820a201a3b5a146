//! Rust in terms and in bodies.

use datalog::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Call,
    Jump(u32),
}

fn initial(name: Symbol, offset: u32) -> char {
    name.chars().nth(offset as usize).unwrap()
}

mod units {
    pub const DOZEN: u32 = 12;

    pub fn double(x: u32) -> u32 {
        2 * x
    }
}

#[test]
fn terms_may_be_expressions_paths_and_calls() {
    let program = run! {
        .decl word(text: symbol, n: u32)
        word("datalog", 1).
        .decl out(length: usize, kind: Kind, letter: char, n: u32, loud: symbol)
        .output out
        out({ w.len() }, Kind::Call, @initial(w, n + 1), @units::double(n) + units::DOZEN,
            { w.to_uppercase().into() }) :- word(w, n).
    };
    assert_rows!(program.out, [(7, Kind::Call, 't', 14, "DATALOG")]);
}

#[test]
fn a_path_or_an_expression_selects_rows() {
    let program = run! {
        .decl op(at: u32, kind: Kind)
        op(1, Kind::Call). op(2, { Kind::Jump(2) }). op(3, { Kind::Jump(1) }).
        .decl call(at: u32)
        .decl spin(at: u32)
        .decl other(at: u32)
        .output call, spin, other
        call(at) :- op(at, Kind::Call).
        spin(at) :- op(at, { Kind::Jump(at) }).
        other(at) :- op(at, _), !op(at, Kind::Call), !op(at, { Kind::Jump(at) }).
    };
    assert_rows!(program.call, [(1,)]);
    assert_rows!(program.spin, [(2,)]);
    assert_rows!(program.other, [(3,)]);
}

#[test]
fn if_filters_let_matches_and_for_iterates() {
    let program = run! {
        .decl op(at: u32, kind: Kind)
        op(1, Kind::Call). op(5, { Kind::Jump(2) }). op(6, { Kind::Jump(9) }).
        .decl skipped(jump: u32, at: u32, odd: bool)
        .output skipped
        skipped(from, at, odd) :-
            op(from, kind), let Kind::Jump(to) = { kind }, if { to > from },
            for (at, odd) in { (from + 1..to).map(|n| (n, n % 2 == 1)) }.
    };
    assert_rows!(program.skipped, [(6, 7, true), (6, 8, false)]);
}

#[test]
fn a_name_that_is_already_bound_is_compared() {
    let program = run! {
        .decl pair(x: u32, y: u32)
        pair(2, 4). pair(3, 2). pair(3, 7).
        .decl doubled(x: u32, y: u32)
        .decl below(x: u32, y: u32)
        .decl bound_later(x: u32, y: u32)
        .output doubled, below, bound_later
        doubled(x, y) :- pair(x, y), let Some(y) = { x.checked_mul(2) }.
        below(x, y) :- pair(x, y), for y in { 0..x }.
        bound_later(x, y) :- for y in { [7, 8] }, pair(x, y).
    };
    assert_rows!(program.doubled, [(2, 4)]);
    assert_rows!(program.below, [(3, 2)]);
    assert_rows!(program.bound_later, [(3, 7)]);
}

#[test]
fn variables_arrive_by_value_in_each_piece_of_code() {
    let program = run! {
        .decl list(items: Vec<u8>)
        list({ vec![1, 2] }).
        .decl out(item: u8, longer: Vec<u8>, same: Vec<u8>)
        .output out
        out(item, { let mut all = items; all.push(item); all }, items) :-
            list(items), for item in { items }.
    };
    assert_rows!(program.out, [(1, vec![1, 2, 1], vec![1, 2]), (2, vec![1, 2, 2], vec![1, 2])]);
}

#[test]
fn code_runs_only_where_its_guards_hold() {
    let program = run! {
        .decl index(n: usize)
        .decl valid(n: usize, reason: symbol)
        index(1). index(9). valid(1, "small").
        .decl out(rule: u8, letter: char)
        .output out
        out(1, c) :- index(n), valid(n, _), c = { ['a', 'b'][n] }.
        out(2, c) :- index(n), c = { ['a', 'b'][n] }, n < 2.
        out(3, c) :- index(n), if { n < 2 }, let c = { ['a', 'b'][n] }.
        out(4, { ['a', 'b'][n] }) :- index(n), valid(n, _).
    };
    assert_rows!(program.out, [(1, 'b'), (2, 'b'), (3, 'b'), (4, 'b')]);
}

#[test]
fn recursion_may_build_new_values() {
    let program = run! {
        .decl word(text: String)
        .output word
        word({ String::new() }).
        word({ format!("{}{}", w, c) }) :- word(w), if { w.len() < 3 }, for c in { ['a', 'b'] }.
    };
    assert_eq!(program.word.len(), 1 + 2 + 4 + 8);
    assert!(program.word.contains((String::from("bab"),)));
}
