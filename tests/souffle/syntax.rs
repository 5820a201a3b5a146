//! Where one spelling could mean two things.

use crate::values;

#[test]
fn no_word_is_reserved() {
    let program = run! {
        .decl count, sum, input, contains, if, let(min: number) .output sum
        count(1). input(2). contains(3). if(4). let(5).
        sum(count + min - max) :- count(count), input(min), contains(max), if(_), let(_).
        sum(sum) :- sum = sum sum : let(sum).
        sum(sum 2 * count : { input(count) }).
    };
    assert_eq!(values(&program.sum), [0, 4, 5]);
}

#[test]
fn a_dot_after_a_number_may_end_the_rule() {
    let program = run! {
        .decl whole(n: number) .decl real(x: float) .output whole, real
        whole(n) :- n = 1940.
        whole(n) :- n = 7.whole(8).
        real(2.).
        real(x) :- x = 1.5.
    };
    assert_eq!(values(&program.whole), [7, 8, 1940]);
    assert_eq!(program.real.len(), 2);
    assert!(program.real.contains((1.5,)) && program.real.contains((2.0,)));
}

#[test]
fn negation_reaches_into_a_formula() {
    let program = run! {
        .decl digit, even, neither, not_both(n: number) .output neither, not_both
        digit(range(0, 6)). even(range(0, 6, 2)).
        neither(n) :- digit(n), !(even(n) ; n > 3).
        not_both(n) :- digit(n), !(!even(n), n <= 3).
    };
    assert_eq!(values(&program.neither), [1, 3]);
    assert_eq!(values(&program.not_both), [0, 2, 4, 5]);
}

#[test]
fn a_folded_variable_is_local_but_one_in_a_folded_term_groups() {
    let program = run! {
        .decl a(x: number, y: number)
        .decl local, grouped(x: number, total: number) .output local, grouped
        a(1, 10). a(2, 20).
        local(x, total) :- a(x, _), total = sum x : a(x, _).
        grouped(x, total) :- a(x, _), total = sum x * y : a(x, y).
    };
    assert_eq!(program.local.to_sorted_vec(), [(1, 3), (2, 3)]);
    assert_eq!(program.grouped.to_sorted_vec(), [(1, 10), (2, 40)]);
}

#[test]
fn a_witness_can_group_another_aggregate() {
    let program = run! {
        .decl score(who: number, points: number)
        .decl best(who: number, games: number) .output best
        score(1, 9). score(1, 2). score(2, 9). score(3, 4).
        best(who, games) :- games = count : score(who, _), _ = max p : score(who, p).
    };
    assert_eq!(program.best.to_sorted_vec(), [(1, 2), (2, 1)]);
}

#[test]
fn a_fragment_of_a_macro_keeps_its_precedence() {
    macro_rules! tripled {
        ($ty:ty, $value:expr) => {
            run! { .decl it(n: $ty) .output it it($value * 3). }
        };
    }
    assert_eq!(values(&tripled!(std::primitive::u64, 1 + 2).it), [9_u64]);
}

#[test]
fn spellings_of_one_rust_type_meet() {
    type Id = u32;
    type Name = String;
    let program = run! {
        .decl a(id: Id, name: Name) .decl b(id: unsigned, name: std::string::String)
        .output b
        a(1, "one").
        b(id + 1, name) :- a(id, name).
    };
    assert_eq!(program.b.to_sorted_vec(), [(2, "one".to_owned())]);
}

#[test]
fn a_block_may_have_names_of_its_own() {
    let program = run! {
        .decl it(n: number) .output it
        it(n) :- for n in { (1..3).map(|n| n * 10) }.
        it(b) :- a = { [1, 2].iter().map(|b| b + 1).sum::<i32>() }, b = a + 1.
    };
    assert_eq!(values(&program.it), [6, 10, 20]);
}
