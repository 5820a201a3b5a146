//! Checks a program through an interpreter, which is quick enough for a great many.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use crate::case::{Case, Failure};
use crate::history::{Step, history, history_within};
use crate::inputs::Size;
use crate::program::{FORMS, Form, Program, generate};
use crate::shrink::shrink;
use crate::subject::Interpret;

/// How much is tried on each program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// One form, and a short history.
    Quick,
    /// Every form, and two longer histories.
    Thorough,
}

/// The forms that quick checks take in turn. The one with proofs costs as much as several others.
const QUICK_FORMS: [usize; 11] = [0, 1, 2, 3, 1, 0, 1, 2, 3, 1, 4];
/// The steps of a quick history, and the reference's budget for the first.
const QUICK_HISTORY: (usize, u64) = (3, 6_000);

impl Depth {
    fn forms(self, seed: u64) -> Vec<Form> {
        match self {
            Self::Quick => vec![FORMS[QUICK_FORMS[(seed % QUICK_FORMS.len() as u64) as usize]]],
            Self::Thorough => FORMS.into(),
        }
    }

    /// One program in so many also gets a larger input, on two threads. The periods are prime, so
    /// that those programs are of every kind and form.
    fn histories(self, program: &Program, seed: u64, rng: &mut Rng) -> Vec<(Size, Vec<Step>)> {
        let (length, budget) = QUICK_HISTORY;
        let (tiny, periods) = match self {
            Self::Quick => {
                (vec![history_within(program, Size::Tiny, length, budget, rng)], [4_999, 199])
            }
            Self::Thorough => {
                ((0..2).map(|_| history(program, Size::Tiny, rng)).collect(), [499, 13])
            }
        };
        let mut histories: Vec<_> =
            tiny.into_iter().map(|(_, steps)| (Size::Tiny, steps)).collect();
        let mut larger = periods.into_iter().zip([Size::Large, Size::Medium]);
        if let Some((_, size)) = larger.find(|(period, _)| seed.is_multiple_of(*period)) {
            histories.push((size, history(program, size, rng).1));
        }
        histories
    }
}

/// Checks the program of a seed, with its Rust replaced.
///
/// # Errors
/// The report of a failure, shrunk as far as it still fails.
pub fn check_interpreted(seed: u64, depth: Depth, interpret: Interpret) -> Result<(), String> {
    let (program, rng) = (generate(seed).without_rust(), &mut Rng::with_seed(seed));
    let histories = depth.histories(&program, seed, rng);
    for form in depth.forms(seed) {
        let case = |(size, steps): &(Size, Vec<_>)| Case {
            program: program.clone(),
            seed,
            form,
            steps: steps.clone(),
            threads: if *size == Size::Tiny { 1 } else { 2 },
            calls: rng.u64(..),
            checks_proofs: *size == Size::Tiny,
            checks_queries: true,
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
            case.force_each_plan(fresh.duplicate())?;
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
