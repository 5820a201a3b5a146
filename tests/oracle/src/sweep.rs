//! Checks a program through an interpreter, which is quick enough for a great many.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use crate::case::{Case, Failure};
use crate::history::history;
use crate::inputs::Size;
use crate::program::{FORMS, generate};
use crate::shrink::shrink;
use crate::subject::Interpret;

/// One program in so many also gets a larger input, on two threads. Both are prime, so that those
/// programs are of every kind.
const LARGER: [(u64, Size); 2] = [(499, Size::Large), (13, Size::Medium)];

/// Checks every form of the program of a seed, with its Rust replaced.
///
/// # Errors
/// The report of a failure, shrunk as far as it still fails.
pub fn check_interpreted(seed: u64, interpret: Interpret) -> Result<(), String> {
    let (program, rng) = (generate(seed).without_rust(), &mut Rng::with_seed(seed));
    let larger = LARGER.into_iter().find(|(period, _)| seed.is_multiple_of(*period));
    let sizes = [Size::Tiny; 2].into_iter().chain(larger.map(|(_, size)| size));
    let histories: Vec<_> = sizes.map(|size| (size, history(&program, size, rng).1)).collect();
    for form in FORMS {
        let case = |(size, steps): &(Size, Vec<_>)| Case {
            program: program.clone(),
            seed,
            form,
            steps: steps.clone(),
            threads: if *size == Size::Tiny { 1 } else { 2 },
            calls: rng.u64(..),
            checks_proofs: *size == Size::Tiny,
        };
        let cases: Vec<_> = histories.iter().map(case).collect();
        if let Some((position, failure)) = first_failure(&cases, interpret) {
            let fails = |case: &Case| Some(first_failure(std::slice::from_ref(case), interpret)?.1);
            let (case, failure) = shrink(cases[position].clone(), failure, &fails);
            return Err(format!("seed {seed}\n\n{}", case.report(&failure)));
        }
    }
    Ok(())
}

/// The first of some cases of one text that fails, and how.
fn first_failure(cases: &[Case], interpret: Interpret) -> Option<(usize, Failure)> {
    let options = cases[0].form.options(cases[0].seed);
    let fresh = match caught(|| Ok(interpret(&cases[0].program, options, &cases[0].items())?)) {
        Ok(fresh) => fresh,
        Err(failure) => return Some((0, failure)),
    };
    let outcomes = cases.iter().cloned().map(|mut case| {
        caught(|| {
            case.settle_choices(&|| fresh.duplicate())?;
            case.replay(fresh.duplicate())
        })
    });
    outcomes.enumerate().find_map(|(position, outcome)| Some((position, outcome.err()?)))
}

/// Makes a panic a failure like any other.
fn caught<T>(task: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        Err(format!("panic: {text}").into())
    })
}
