//! `Relation`: a set of rows, before and after runs.

use datalog::{Relation, Symbol};

datalog::datalog! {
    struct Pets;

    .decl owns(owner: symbol, pets: u8)
    .decl fed(pet: symbol)
    .decl open()
    .input owns, fed, open
    .decl owner(name: symbol)
    .output owner
    .decl counted(pets: u8)
    .printsize counted

    owner(o) :- owns(o, n), n > 0, open().
    counted(n) :- owns(_, n).
}

#[test]
fn it_is_a_set_however_rows_arrive() {
    let mut owns = Pets::default().owns;
    assert!(owns.is_empty());
    assert!(owns.insert(("ann", 1)));
    assert!(!owns.insert((String::from("ann"), 1)));
    owns.extend([("bo", 2), ("ann", 1), ("bo", 2)]);
    assert!(!owns.insert((Symbol::from("bo"), 2)));
    assert_rows!(owns, [("ann", 1), ("bo", 2)]);
    assert_eq!(owns.iter().count(), 2);

    assert!(!owns.contains(("ann", 2)));
    assert!(!owns.remove(("never seen", 1)));
    assert!(owns.remove(("bo", 2)));
    assert!(!owns.remove(("bo", 2)));
    assert_rows!(owns, [("ann", 1)]);

    owns.clear();
    assert!(owns.is_empty() && owns.iter().next().is_none());
}

#[test]
fn a_relation_without_columns_holds_at_most_the_empty_row() {
    let mut open = Pets::default().open;
    assert!(!open.contains(()));
    open.extend([(), ()]);
    assert_eq!(open.to_sorted_vec(), [()]);
    assert!(open.remove(()));
    assert!(open.is_empty());
}

#[test]
fn rows_sort_by_value_and_print_as_tuples() {
    let mut pets = Pets::default();
    pets.owns.extend([("zed", 1), ("ann", 9), ("ann", 3)]);
    let sorted = format!("{:?}", pets.owns.to_sorted_vec());
    assert_eq!(sorted, r#"[("ann", 3), ("ann", 9), ("zed", 1)]"#);
    pets.fed.insert(("rex",));
    assert_eq!(format!("{:?}", pets.fed), r#"{("rex",)}"#);
}

#[test]
fn symbols_are_text_and_outlive_their_program() {
    let mut pets = Pets::default();
    pets.fed.insert(("Rex",));
    let (name,) = pets.fed.iter().next().unwrap();
    drop(pets);
    assert_eq!(format!("{name} {}", name.to_lowercase()), "Rex rex");
}

#[test]
fn a_field_may_be_given_another_programs_relation() {
    let mut first = Pets::default();
    first.open.insert(());
    first.owns.extend([("ann", 1), ("bo", 0), ("cy", 2)]);
    first.run().unwrap();
    assert_rows!(first.counted, [(0,), (1,), (2,)]);

    let mut second = Pets::default();
    second.open.insert(());
    second.owns.insert(("cy", 7));
    second.run().unwrap();
    second.owns = first.owns.clone();
    second.run().unwrap();
    assert_rows!(second.owner, [("ann",), ("cy",)]);

    second.owns = Relation::from_iter([("dee", 4)]);
    second.run().unwrap();
    assert_rows!(second.owner, [("dee",)]);
    assert_rows!(first.owner, [("ann",), ("cy",)]);
}

#[test]
fn another_program_takes_derived_rows_of_an_input_as_given() {
    datalog::datalog! {
        struct Mirror;
        .decl pair(a: u32, b: u32)
        .input pair
        .output pair
        pair(b, a) :- pair(a, b).
    }
    let (mut first, mut second) = (Mirror::default(), Mirror::default());
    first.pair.insert((1, 2));
    first.run().unwrap();
    let saved = first.pair.clone();
    first.run().unwrap();
    (first.pair, second.pair) = (saved.clone(), saved);
    for program in [&mut first, &mut second] {
        program.run().unwrap();
        program.pair.remove((1, 2));
        program.run().unwrap();
    }
    assert!(first.pair.is_empty());
    assert_rows!(second.pair, [(1, 2), (2, 1)]);
}

#[test]
fn a_run_undoes_edits_to_an_output() {
    let mut pets = Pets::default();
    pets.open.insert(());
    pets.owns.extend([("ann", 1), ("bo", 1)]);
    let edits: [fn(&mut Relation<(Symbol,)>); 5] = [
        |owner| _ = owner.insert(("before the first run",)),
        |owner| _ = owner.insert(("stranger",)),
        |owner| owner.extend([("ann",), ("stranger",)]),
        |owner| _ = owner.remove(("ann",)),
        |owner| drop(std::mem::take(owner)),
    ];
    for edit in edits {
        edit(&mut pets.owner);
        pets.run().unwrap();
        assert_rows!(pets.owner, [("ann",), ("bo",)]);
    }
}

#[test]
fn rows_pass_to_and_from_datafrog() {
    let theirs = datafrog::Relation::from_vec(vec![(Symbol::from("b"), 1_u8), ("a".into(), 2)]);
    let ours = Relation::from(theirs.clone());
    assert_rows!(ours, [("a", 2), ("b", 1)]);
    assert_eq!(datafrog::Relation::from(ours).elements, theirs.elements);
}

#[test]
fn a_collected_relation_can_be_a_program_s_input() {
    datalog::datalog! {
        struct Steps<T: Clone + Eq + std::hash::Hash + Send + Sync>;
        .decl step(from: i32, to: i32, cost: u64, label: T)
        .input step
        .decl reached(to: i32, cost: u64, label: T)
        .output reached
        reached(y, c, l) :- step(0, y, c, l).
        reached(z, c, l) :- reached(y, _, _), step(y, z, c, l).
    }

    // So many scattered ids are renumbered.
    let step = |n: i32| (n * -99_991, (n + 1) * -99_991, u64::MAX >> (n % 64), n.cast_unsigned());
    let collected = (0..2000).filter(|&n| n != 1500).map(step).collect();
    let mut steps = Steps::<u32> { step: collected, ..Steps::default() };
    steps.run().unwrap();
    let expected = (0..1500).rev().map(step).map(|(_, to, cost, label)| (to, cost, label));
    assert_eq!(steps.reached.to_sorted_vec(), expected.collect::<Vec<_>>());
}
