//! A run that fails leaves the inputs intact, and the program can run again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use engine::{ErrorKind, Options};

engine::datalog! {
    #[datalog(crate = ::engine, engine = "dataflow")]
    struct Risky;
    .decl divisor, start, hazard, endless, side(n: u32)
    .input divisor, start, hazard, endless, side
    .decl share, counted, checked, never(n: u32)
    .decl total(sum: u32)
    .decl cube(x: u32, y: u32, z: u32)
    .output share, counted, checked, never, total, cube

    share(60 / n) :- divisor(n).
    total(sum) :- sum = sum n : divisor(n).
    counted(n) :- start(n).
    counted(n - 1) :- counted(n), n > 0.
    checked(n) :- hazard(n), if { assert_ne!(n, 13, "unlucky"); true }.
    never(m) :- endless(n), for m in { std::iter::repeat(n) }, m != n.
    cube(x, y, z) :- side(x), side(y), side(z).
}

/// Runs a program that has run before, first with a change that makes it fail and then without.
fn fails(options: Options, change: fn(&mut Risky)) -> engine::Error {
    let [first, second] = [1, 2].map(|threads| {
        let (mut program, options) = (Risky::default(), options.clone().threads(threads));
        program.divisor.extend([(2,), (3,)]);
        program.run_with(&Options::new().threads(threads)).unwrap();
        program.divisor.remove((2,));
        change(&mut program);
        let error = program.run_with(&options).unwrap_err();
        assert!(program.divisor.contains((3,)) && !program.divisor.contains((2,)));

        program.divisor.remove((0,));
        program.divisor.remove((u32::MAX,));
        [&mut program.start, &mut program.endless, &mut program.side]
            .into_iter()
            .for_each(engine::Relation::clear);
        program.run_with(&Options::new().threads(threads)).unwrap();
        assert_eq!(
            (program.share.to_sorted_vec(), program.total.to_sorted_vec()),
            (vec![(20,)], vec![(3,)])
        );
        error
    });
    assert_eq!(first.kind(), second.kind());
    second
}

#[test]
fn a_term_without_a_value_names_its_rule() {
    let error = fails(Options::new(), |program| _ = program.divisor.insert((0,)));
    assert_eq!(
        (error.kind(), error.rule()),
        (ErrorKind::Evaluation, Some("share(60 / n) :- divisor(n)."))
    );
    assert!(error.to_string().starts_with("division by zero"), "{error}");

    let error = fails(Options::new(), |program| _ = program.divisor.insert((u32::MAX,)));
    assert!(error.to_string().starts_with("integer overflow in the rule `total("), "{error}");
}

#[test]
fn a_timeout_stops_a_recursion_and_a_loop() {
    let options = Options::new().timeout(Duration::from_millis(100));
    let recursion = fails(options.clone(), |program| _ = program.start.insert((u32::MAX,)));
    let looping = fails(options, |program| _ = program.endless.insert((1,)));
    assert_eq!([recursion.kind(), looping.kind()], [ErrorKind::Timeout; 2]);
}

#[test]
fn a_limit_on_facts_stops_a_recursion_and_a_single_huge_round() {
    let options = Options::new().max_facts(100);
    let recursion = fails(options.clone(), |program| _ = program.start.insert((u32::MAX,)));
    let round = fails(options, |program| program.side.extend((0..1000).map(|n| (n,))));
    assert_eq!([recursion.kind(), round.kind()], [ErrorKind::TooManyFacts; 2]);
}

#[test]
fn a_limit_on_memory_stops_a_huge_round() {
    let options = Options::new().max_memory(8 << 20);
    let error = fails(options, |program| program.side.extend((0..1000).map(|n| (n,))));
    assert_eq!(error.kind(), ErrorKind::TooMuchMemory);
}

#[test]
fn a_limit_on_facts_that_is_just_reached_holds() {
    let run = |limit| {
        let mut program = Risky::default();
        program.start.insert((8,));
        program.run_with(&Options::new().max_facts(limit)).map(drop).map_err(|error| error.kind())
    };
    // Nine rows of `counted`, and one of `total`.
    assert_eq!([run(10), run(9)], [Ok(()), Err(ErrorKind::TooManyFacts)]);
}

#[test]
fn a_panic_in_a_rule_reaches_the_caller() {
    let mut program = Risky::default();
    program.hazard.extend([(12,), (13,)]);
    let payload = catch_unwind(AssertUnwindSafe(|| program.run())).unwrap_err();
    assert!(payload.downcast_ref::<String>().unwrap().contains("unlucky"));
    program.hazard.remove((13,));
    program.run().unwrap();
    assert_eq!(program.checked.to_sorted_vec(), [(12,)]);
}

#[test]
fn a_row_that_is_gone_again_by_the_run_is_never_evaluated() {
    let mut program = Risky::default();
    program.run().unwrap();
    program.divisor.insert((0,));
    program.divisor.remove((0,));
    program.run().unwrap();
    assert!(program.share.is_empty());
}
