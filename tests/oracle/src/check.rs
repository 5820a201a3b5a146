//! Replays histories on compiled programs, and compares them with the reference.

use std::env;

use fastrand::Rng;

use crate::batch;
use crate::case::{Case, Failure};
use crate::history::history;
use crate::inputs::Size;
use crate::program::{FIRST_WIDE_SEED, FORMS, Program, generate};
use crate::subject::{Entry, Interpret, Subject};

/// Smallest first, so that a failure shows on the smallest input that has it.
const HISTORIES: [(Size, usize); 3] = [(Size::Tiny, 12), (Size::Medium, 3), (Size::Large, 1)];

/// Checks each form of the program of a seed. If that has no Rust in it, the interpreter must give
/// the same rows too, even where a `choice-domain` would allow others.
///
/// # Panics
/// At the first difference from the reference.
pub fn check(seed: u64, entries: &[Entry], interpret: Interpret) {
    if !batch::serve(seed, entries) {
        check_program(generate(seed), seed, entries, Some(interpret));
    }
}

/// Like [`check`], for what the dataflow engine takes of the program.
///
/// # Panics
/// At the first difference from the reference.
pub fn check_dataflow(seed: u64, entries: &[Entry]) {
    if !batch::serve(seed, entries) {
        check_program(generate(seed).for_dataflow(), seed, entries, None);
    }
}

fn check_program(program: Program, seed: u64, entries: &[Entry], interpret: Option<Interpret>) {
    let inputs: u64 = env::var("ORACLE_INPUTS").map_or(0, |text| text.parse().expect("a number"));
    let rng = &mut Rng::with_seed(seed ^ inputs.rotate_left(32));
    let interpreter = |entry: &Entry| {
        let (form, plain) = (FORMS[entry.form], program.clone().without_rust());
        let items = form.items(&program, seed);
        let interpret = interpret.filter(|_| items == form.items(&plain, seed))?;
        Some(interpret(&program, form.options(seed), &items).unwrap())
    };
    let interpreters: Vec<_> = entries.iter().map(interpreter).collect();
    let sizes = HISTORIES.into_iter().flat_map(|(size, count)| (0..count).map(move |n| (size, n)));
    for (size, number) in sizes {
        let (shape, steps) = history(&program, size, rng);
        let calls = rng.u64(..);
        for (entry, interpreter) in entries.iter().zip(&interpreters) {
            let mut case = Case {
                program: program.clone(),
                seed,
                form: FORMS[entry.form],
                steps: steps.clone(),
                threads: 1,
                calls,
                checks_proofs: size != Size::Large,
                // A query stores the prefixes of a long body, which the reference's bound on its
                // own work does not limit.
                checks_queries: size == Size::Tiny || seed < FIRST_WIDE_SEED,
            };
            let is_first = number == 0;
            if let Err(failure) = check_case(&mut case, entry, interpreter.as_deref(), is_first) {
                let (end, report) = (seed + 1, case.report(&failure));
                panic!("ORACLE_SEEDS={seed}..{end} ORACLE_INPUTS={inputs}, {shape:?}\n\n{report}");
            }
        }
    }
}

/// The first case of each size also goes through the batch entry and the interpreter.
fn check_case(
    case: &mut Case,
    entry: &Entry,
    interpreter: Option<&dyn Subject>,
    is_first: bool,
) -> Result<(), Failure> {
    case.settle_choices(&entry.new)?;
    case.replay((entry.new)())?;
    (case.threads, case.checks_proofs) = (2, false);
    case.replay((entry.new)())?;
    let Some(step) = case.steps.first().filter(|_| is_first) else {
        return Ok(());
    };
    batch::check(&case.program, case.seed, entry.form, step).map_err(|difference| Failure {
        log: step.edits.iter().map(ToString::to_string).collect(),
        difference: format!("in the batch entry: {difference}"),
    })?;
    interpreter.map_or(Ok(()), |fresh| case.replay(fresh.duplicate())).map_err(|failure| Failure {
        difference: format!("in the interpreter: {}", failure.difference),
        ..failure
    })
}
