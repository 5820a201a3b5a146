//! Built-in functors and constraints, and `.functor`.

use datalog::Symbol;

use crate::{texts, values};

#[test]
fn operators_bind_as_in_souffle() {
    let program = run! {
        .decl is(computed: number, expected: number) .output is
        is(2 + 3 * 4, 14).
        is(10 - 4 - 3, 3).
        is(2 ^ 3 ^ 2, 512).
        is(-2 ^ 2, -4).
        is(1 bshl 2 + 3, 32).
        is(6 band 3 bor 8 bxor 1, 11).
        is(-1 bshru 28, 15).
        is(bnot 0 + 1, 0).
        is(0 land 0 lor 7, 1).
        is(lnot 5 lxor 0 + 0, 0).
        is(max(1, min(9, 5), 2), 5).
    };
    for (computed, expected) in program.is.iter() {
        assert_eq!(computed, expected);
    }
    assert_eq!(program.is.len(), 10);
}

#[test]
fn strings() {
    let program = run! {
        .decl word, made(text: symbol) .output made
        word("alpha"). word("beta").
        made(cat(substr(w, 1, 2), ":", to_string(strlen(w)))) :- word(w).
        made(w + "+") :- word(w), contains("ph", w).
        made(w) :- word(w), !match("a.*", w), to_number("12") = 12.
    };
    assert_eq!(texts(&program.made), ["alpha+", "beta", "et:4", "lp:5"]);
}

#[test]
fn a_conversion_keeps_the_value_and_a_cast_the_bits() {
    let program = run! {
        .decl one(x: float) one(1).
        .decl number_of(n: number) .output number_of
        number_of(to_number(x)), number_of(as(x, number)) :- one(x).
    };
    assert_eq!(values(&program.number_of), [1, 0x3f80_0000]);
}

#[test]
fn autoinc_numbers_every_match() {
    let program = run! {
        .decl item, id(n: number) .output id
        item(range(10, 0, -3)).
        id(autoinc()) :- item(_n).
    };
    assert_eq!(values(&program.id), [0, 1, 2, 3]);
}

#[test]
fn a_functor_is_the_rust_function_of_its_name() {
    fn repeat(text: Symbol, times: u32) -> String {
        text.repeat(times as usize)
    }
    let program = run! {
        .functor repeat(text: symbol, unsigned): symbol stateful
        .decl made(text: symbol) .output made
        made(@repeat("ab", 1 + 1)).
    };
    assert_eq!(texts(&program.made), ["abab"]);
}
