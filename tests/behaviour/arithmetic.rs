//! What wraps, what is an error, and when a literal that can fail may run.

#[test]
fn number_and_unsigned_wrap() {
    let program = run! {
        .decl signed(x: number)
        .decl natural(x: unsigned)
        signed(2147483647). natural(0).
        .decl out(a: number, b: number, c: number, d: unsigned)
        .output out
        out(x + 1, x * 2, (x + 1) / -1, y - 1) :- signed(x), natural(y).
    };
    assert_rows!(program.out, [(i32::MIN, -2, i32::MIN, u32::MAX)]);
}

#[test]
fn an_equation_binds_whichever_side_is_free() {
    let program = run! {
        .decl n(x: number)
        n(3). n(4).
        .decl out(x: number, y: number, z: number)
        .output out
        out(x, y, z) :- z = y * y, x + 1 = y, n(x), z = 16.
    };
    assert_rows!(program.out, [(3, 4, 16)]);
}

datalog::datalog! {
    struct Fallible;

    .decl add(x: u8, y: u8)
    .decl subtract(x: u64, y: u64)
    .decl multiply(x: i32, y: i32)
    .decl divide(x: number, y: number)
    .decl remainder(x: i64, y: i64)
    .decl term(x: u8)
    .input add, subtract, multiply, divide, remainder, term
    .decl done(x: number)
    .output done

    done(1) :- add(x, y), x + y > 0.
    done(2) :- subtract(x, y), x - y > 0.
    done(3) :- multiply(x, y), x * y > 0.
    done(4) :- divide(x, y), x / y > 0.
    done(5) :- remainder(x, y), x % y > 0.
    done(6) :- 0 < sum x : { term(x) }.
}

#[track_caller]
fn assert_fails(fill: impl FnOnce(&mut Fallible), cause: &str, rule: &str) {
    let mut program = Fallible::default();
    fill(&mut program);
    let message = program.run().unwrap_err().to_string();
    for part in [cause, rule, "arithmetic.rs"] {
        assert!(message.contains(part), "no {part:?} in {message:?}");
    }
}

#[test]
fn overflow_of_a_rust_integer_is_an_error_that_names_the_rule() {
    assert_fails(|it| _ = it.add.insert((200, 56)), "overflow", "done(1)");
    assert_fails(|it| _ = it.subtract.insert((1, 2)), "overflow", "done(2)");
    assert_fails(|it| _ = it.multiply.insert((1 << 16, 1 << 15)), "overflow", "done(3)");
    assert_fails(|it| it.term.extend([(200,), (100,)]), "overflow", "done(6)");
}

#[test]
fn division_by_zero_is_an_error_that_names_the_rule() {
    assert_fails(|it| _ = it.divide.insert((1, 0)), "zero", "done(4)");
    assert_fails(|it| _ = it.remainder.insert((1, 0)), "zero", "done(5)");
}

#[test]
fn the_last_value_in_range_is_no_error() {
    let mut program = Fallible::default();
    program.add.insert((200, 55));
    program.multiply.insert((i32::MAX, 1));
    program.term.extend([(200,), (55,)]);
    program.run().unwrap();
    assert_rows!(program.done, [(1,), (3,), (6,)]);
}

#[test]
fn after_an_error_the_inputs_are_intact_and_the_program_runs_again() {
    let mut program = Fallible::default();
    program.add.insert((1, 1));
    program.divide.extend([(6, 3), (1, 0)]);
    assert!(program.run().is_err());
    assert!(program.run().is_err(), "the cause is still there");
    assert_rows!(program.divide, [(6, 3), (1, 0)]);

    program.divide.remove((1, 0));
    program.add.clear();
    program.run().unwrap();
    assert_rows!(program.done, [(4,)]);
}

#[test]
fn a_division_waits_for_earlier_literals_and_for_later_filters() {
    let program = run! {
        .decl n(x: number)
        .decl safe(x: number)
        .decl zero(x: number)
        .decl inverse(x: number, y: number)
        .decl never()
        n(0). n(4). safe(4). zero(0). inverse(4, 3).
        never() :- n(5).

        .decl out(rule: symbol, quotient: number)
        .output out
        out("comparison before", q) :- n(x), x != 0, q = 12 / x.
        out("comparison after", q) :- n(x), q = 12 / x, x != 0.
        out("atom before", q) :- n(x), safe(x), q = 12 / x.
        out("atom after", q) :- n(x), q = 12 / x, safe(x).
        out("wider atom before", q) :- n(x), inverse(x, y), q = 12 / x, y > 0.
        out("negation after", q) :- n(x), q = 12 / x, !zero(x).
        out("in the head", 12 / x) :- n(x), x > 0.
        out("in an argument", 3) :- n(x), inverse(_, 12 / x), x > 0.
        out("in an aggregate", s) :- s = sum 12 / x : { n(x), x > 0 }.
        out("unrelated atom before", q) :- never(), n(x), q = 12 / x.
        out("constant divisor", q) :- never(), q = 12 / (1 - 1).
    };
    assert_eq!(program.out.len(), 9, "{:?}", program.out);
    assert!(program.out.iter().all(|(_, quotient)| quotient == 3));
}

#[test]
fn a_delta_does_not_lift_a_division_over_its_guard() {
    let program = run! {
        .decl allowed(x: number)
        allowed(12). allowed(6). allowed(3).
        .decl seen(x: number)
        .output seen
        seen(12).
        seen(0) :- seen(6).
        seen(q) :- allowed(x), seen(x), q = 72 / x.
    };
    assert_rows!(program.seen, [(0,), (6,), (12,)]);
}
