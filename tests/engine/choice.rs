//! Which rows a `choice-domain` keeps.

#[test]
fn facts_come_first_and_then_rules_in_written_order() {
    let program = run! {
        .decl key, special(k: number)
        .decl value(k: number, v: number) choice-domain k
        .output value
        key(k) :- k = range(1, 6).
        special(1). special(2). special(3).
        value(k, 50) :- special(k).
        value(k, 0) :- key(k).
        value(k, -1) :- key(k).
        value(1, 99).
        value(2, 90 + 8).
    };
    assert_eq!(program.value.to_sorted_vec(), [(1, 99), (2, 98), (3, 50), (4, 0), (5, 0)]);
}

#[test]
fn given_rows_come_before_derived_ones_on_every_run() {
    datalog::datalog! {
        struct Defaults;
        .decl key(k: u32)
        .decl value(k: u32, v: u32) choice-domain k
        .input key, value
        .output value
        value(k, 0) :- key(k).
        value(k + 1, 1) :- value(k, 7).
    }
    let mut program = Defaults::default();
    program.key.extend([(1,), (2,)]);
    program.value.insert((1, 9));
    program.run().unwrap();
    assert_eq!(program.value.to_sorted_vec(), [(1, 9), (2, 0)]);
    program.value.insert((2, 7));
    program.run().unwrap();
    assert_eq!(program.value.to_sorted_vec(), [(1, 9), (2, 7), (3, 1)]);
}
