//! Each mistake gets its own message and no other, inline and in a file alike.

use super::{assert_only, file_errors, inline_errors};

const PRELUDE: &str = "
    .type Pair = [left: number, right: symbol]
    .type Shape = Dot {} | Line {length: number}
    .type Even <: number
    .type Odd <: number
    .decl n(x: number)
    .decl s(x: symbol)
    .decl e(x: number, y: number)
    .decl p(x: Pair)
    .decl shape(x: Shape)
    .decl even(x: Even)
    .decl odd(x: Odd)
";

/// Each line of `table` is a program, `=>`, and a part of its one error.
#[track_caller]
fn rejects(table: &str) {
    for line in table.lines().filter(|line| !line.trim().is_empty()) {
        let (mistake, expected) = line.split_once("=>").unwrap();
        let program = format!("{PRELUDE}{mistake}");
        assert_only(&inline_errors(&program), expected.trim(), line);
        assert_only(&file_errors(&[("a.dl", &program)]), expected.trim(), line);
    }
}

#[test]
fn syntax() {
    rejects(
        r#"
        n(1)                                  => missing full stop
        n(x) :- e(x, _) .output n             => missing full stop
        n(x) :- e(x, y) x < y.                => expected `,` or a full stop
        n(x) :- e(x, y), x == y.              => equality is `=`
        n(x) <- e(x, _).                      => `<-` needs
        n(x) :- e(x, _), not n(x).            => `not` needs
        n(x) :- e(x, _); n(x) :- e(_, x).     => a `;` means "or"
        n(x) :- e(x, y), x > 1 && y > 1.      => "and" is `,`
        n(x) :- e(x, y), if x > y.            => write `if { … }`
        n(z) :- e(x, y), for z in x..y.       => Rust code in braces
        n(z) :- n(x), let z = x.pow(2) + 1.   => Rust code in braces
        n(c) :- c = count { e(_, _) }.        => write `count : { body }`
        n(sum(x)) :- e(x, _).                 => write `sum term : { body }`
        n(1), n(2).                           => expected `:-`
        .ouput n                              => did you mean `output`?
        a(x: number) .output a                => begins with `.decl`
        .decl a(x) .output a                  => the column's type
        .decl a(x: number) inlined .output a  => did you mean `inline`?
        .decl a(x: number) btree brie         => cannot follow
        n(strlenn("a")).                      => did you mean `strlen`?
        n(strlen("a", "b")).                  => takes 1 argument, not 2
        n(f(1)).                              => `@f(…)`
        n(1x).                                => not a valid number
        n(x) :- let 1 + x = { 2 }.            => not a valid pattern
        #[cfg(test)] .decl a()                => no effect here
        .override n                           => only stand inside a component
        "#,
    );
}

#[test]
fn names() {
    rejects(
        r#"
        n(x) :- shapes(x).                    => did you mean `shape`?
        n(x) :- n(x), x.is_positive().        => a Rust method is called in braces
        .output missing                       => unknown relation `missing`
        n(x) :- e(x).                         => `e` has 2 columns, not 1
        .decl n(x: number)                    => declared twice
        .decl Pair(x: number)                 => declared twice
        .decl a(x: number, x: number)         => declared twice
        .decl a(x: numbr) a(1). a("x").       => did you mean `number`?
        .decl a(x: string)                    => did you mean `symbol`?
        shape($Lime(1)).                      => did you mean `Line`?
        shape($Line()).                       => has 1 field, not 0
        .decl a(x: number) merge min(y)       => no column `y`
        .decl a(x: number) choice-domain y    => no column `y`
        .query run() -> (x) :- n(x).          => has a method of that name
        .query q(x) -> (x) :- n(x).           => declared twice
        .lattice Even<> { Bottom -> 0 }       => has no `Lub`
        .decl a(x: Even<>)                    => is no lattice
        .limitsize n(m=3)                     => takes one number
        .input n(IO=sqlite, compress=true)    => SQLite
        "#,
    );
}

#[test]
fn types() {
    rejects(
        r#"
        s(x) :- n(x).                         => `x` is both `number`
        n("one").                             => found a string
        s(1).                                 => found an integer
        n(1.5).                               => found a float
        n(nil).                               => found `nil`
        n(2147483648).                        => out of range
        .decl a(x: u8) a(-1).                 => out of range
        .decl a(x: float) a(1e39).            => out of range
        .decl a(x: u32) a(-x) :- a(x).        => needs a signed number
        s(x * x) :- s(x).                     => `*` needs numbers
        .decl a(x: float) a(x % x) :- a(x).   => `%` needs integers
        n(mean x : n2(x)). .decl n2(x: i32)   => `mean` needs a float
        p(x) :- p(x), p(y), x < y.            => needs an ordered type
        p([1]).                               => has 2 fields, not 1
        p(["a", "b"]).                        => field `left` of `Pair`
        n(x) :- n(x), x != [x].               => found a record
        shape([1]).                           => found a record
        n(1) :- [1, 2] = [1].                 => meets one of
        .type R = [x: u64]                    => a record cannot hold `u64`
        .type A = B .type B = A               => defined by itself
        .type U = number | symbol             => mixes `number` and `symbol`
        .type U = Even | Odd .type V <: U     => subtype of the union
        .type number <: symbol                => built-in type
        even(x) :- n(x).                      => is not a subtype of `Even`
        n(x) :- even(x), odd(x).              => no value in common
        .decl a(x: number, y: symbol) eqrel   => different types
        .functor f(number): number n(@f()).   => takes 1 argument
        .query q() -> (x) :- x = { 1 }.       => only Rust code gives
        .decl f(x: float) n(x) :- f(as(x, float)). => cannot bind
        "#,
    );
}

#[test]
fn patterns() {
    rejects(
        r#"
        n(1) :- s(x), match("a[", x).         => this pattern is not valid: a `[` is not closed
        n(1) :- s(x), !match("a{x}", x).      => this pattern is not valid: a `{` starts no count
        "#,
    );
}

#[test]
fn safety() {
    rejects(
        r#"
        e(x, y) :- n(x).                      => `y` is unsafe: it occurs only in the head
        n(x) :- n(x), !e(x, y).               => `y` is unsafe: it occurs only under `!`
        n(x) :- n(x), !p([y, _]).             => `y` is unsafe: it occurs only under `!`
        n(x) :- n(x), x < y.                  => `y` is unsafe: it occurs only in a comparison
        n(1) :- n(y + 1).                     => `y` is unsafe: it occurs only inside an expression
        n(z) :- z = y + 1, w = z * 2, n(w).   => `y` is unsafe
        n(x) :- x = y + 1, y = x - 1.         => only equated
        e(x, c) :- c = count : { n(x) }.      => `x` is unsafe: it is bound only inside an aggregate
        n(c) :- c = sum y : { e(_, _) }.      => only in the folded term
        n(x) :- e(x, _) ; s(_).               => unsafe in one alternative
        s(alice).                             => written in quotes
        n(_).                                 => cannot stand in a head
        n(x) :- n(x), x < _.                  => where a value is needed
        n(x) :- n(x), !let 1 = { x }.         => cannot be negated
        n(count : { e(x, _) ; s(x) }).        => cannot have alternatives
        e(total, totl) :- n(total).           => did you mean `total`?
        "#,
    );
}

#[test]
fn recursion() {
    rejects(
        r#"
        n(x) :- e(x, _), !n(x).                        => n -> !n
        n(1) :- !s("a"). s("a") :- e(1, 1). e(1, 1) :- n(1). => n -> !s -> e -> n
        e(x, m) :- n(x), m = min y : e(x, y).          => `merge min(column)`
        n(c) :- c = count : n(_).                      => n -> {n}
        n(autoinc()) :- n(_).                          => a recursive rule
        n(x) <= e(x, _) :- true.                       => cannot subsume
        .decl a(x: number) inline a(x) :- a(x).        => cannot inline a recursion
        "#,
    );
}

#[test]
fn components() {
    rejects(
        r#"
        .init g = Graph n(x) :- g.edge(x).             => unknown component `Graph`
        .comp A<T> {} .init a = A                      => has 1 parameter, not 0
        .comp A : B {} .comp B : A {} .init a = A      => contains itself
        .comp A { .init b = A .init c = A } .init a = A => contains itself
        .comp A { .decl r() } .comp B : A { .override r } => not `overridable`
        .comp A { .override r }                        => no base component
        .comp A { .decl r() r(1). } .init a = A .init b = A => has 0 columns
        "#,
    );
}

#[test]
fn a_broken_rule_that_ends_in_a_name_does_not_hide_the_next() {
    let program = ".decl a(x: number)\na(x) :- a(x), x == x.\na(y) :- a(_).";
    let errors = file_errors(&[("a.dl", program)]);
    assert!(matches!(&errors[..], [_, next] if next.contains("unsafe")), "{errors:#?}");
}

#[test]
fn each_cycle_of_components_is_reported_once() {
    let errors = inline_errors(".comp A : A {} .comp B : C {} .comp C : B {} .init c = C");
    let cycles = ["A -> A", "C -> B -> C"].map(|it| format!("a component contains itself: {it}"));
    assert_eq!(errors, cycles);
}

#[test]
fn what_is_not_supported_says_so() {
    rejects(
        r#"
        .decl d = debug_delta(n)              => not supported
        .pragma "libraries" "functors"        => not supported
        "#,
    );
}

#[test]
fn independent_mistakes_are_all_reported_in_order() {
    let errors = inline_errors(
        r#".decl a(x: number) .decl b(x: number)
           a("one").  a(x) :- b(x +).  a(y) :- b(_).  b(x) :- c(x).  b(1) :- !b(2)."#,
    );
    let expected = ["a string", "expected a term", "unsafe", "unknown relation", "stratify"];
    assert_eq!(errors.len(), expected.len(), "{errors:#?}");
    for (error, expected) in errors.iter().zip(expected) {
        assert!(error.contains(expected), "{error}");
    }
}
