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

const MANY: u32 = 30_000;

/// Options under which a run that lists all candidates fails.
fn linear(count: usize) -> datalog::Options {
    crate::threads(count).max_facts(40 * u64::from(MANY))
}

#[test]
fn a_key_stops_at_its_first_candidate() {
    datalog::datalog! {
        struct Seats;
        .decl seat(n: u32)
        .decl name(text: symbol)
        .input seat, name
        .decl any(x: symbol, y: symbol) choice-domain x
        .decl other, next(x: u32, y: u32) choice-domain x
        .decl wide(x: u32, y: u32, z: symbol) choice-domain x
        .decl matched(x: u32, y: u32) choice-domain x, y
        .output any, other, next, wide, matched
        any(x, y) :- name(x), name(y).
        other(x, y) :- seat(x), seat(y), x != y.
        next(x, y) :- seat(x), seat(y), x < y.
        wide(x, y, z) :- seat(x), seat(y), name(z).
        matched(x, y) :- seat(x), seat(y), x != y.
    }
    for count in [1, 3] {
        let mut program = Seats::default();
        program.seat.extend((0..MANY).map(|n| (n,)));
        program.name.extend((0..MANY).rev().map(|n| (format!("n{n}"),)));
        program.run_with(&linear(count)).unwrap();
        let lengths =
            [program.any.len(), program.other.len(), program.wide.len(), program.matched.len()];
        assert_eq!((lengths, program.next.len() + 1), ([MANY as usize; 4], MANY as usize));
        assert!(program.any.iter().all(|(_, y)| y == "n0"));
        assert!(program.other.iter().all(|(x, y)| y == u32::from(x == 0)));
        assert!(program.next.iter().all(|(x, y)| y == x + 1));
        assert!(program.wide.iter().all(|(_, y, z)| y == 0 && z == "n0"));
        assert!(program.matched.iter().all(|(x, y)| y == x ^ 1));
    }
}

#[test]
fn a_recursion_takes_each_value_once() {
    datalog::datalog! {
        struct List;
        .decl item(n: u32)
        .input item
        .decl next(before: u32, after: u32) choice-domain before, after
        .output next
        next(0, 1).
        next(x, y) :- next(_, x), item(y).
    }
    let mut program = List::default();
    program.item.extend((1..=MANY).map(|n| (n,)));
    program.run_with(&linear(1)).unwrap();
    assert!(program.next.to_sorted_vec().into_iter().eq((0..MANY).map(|n| (n, n + 1))));
}

#[test]
fn a_rule_over_inlined_facts_keeps_its_turn() {
    let program = run! {
        .decl key(k: number) inline
        .decl special(k: number)
        .decl value(k: number, v: number) choice-domain k
        .output value
        key(1). key(2). key(3). special(2).
        value(k, 50) :- special(k).
        value(k, 0) :- key(k).
        value(1, -1) :- key(_).
        value(1, 99).
    };
    assert_eq!(program.value.to_sorted_vec(), [(1, 99), (2, 50), (3, 0)]);
}
