//! Replays histories on compiled programs, and compares them with the reference.

use std::env;

use fastrand::Rng;

use crate::batch;
use crate::history::history;
use crate::inputs::Size;
use crate::program::{FORMS, generate};
use crate::subject::Entry;
use crate::trial::Trial;

/// Smallest first, so that a failure shows on the smallest input that has it.
const HISTORIES: [(Size, usize); 3] = [(Size::Tiny, 12), (Size::Medium, 3), (Size::Large, 1)];

/// Checks each form of the program of a seed.
///
/// # Panics
/// At the first difference from the reference.
pub fn check(seed: u64, entries: &[Entry]) {
    if batch::serve(seed, entries) {
        return;
    }
    let program = generate(seed);
    let inputs: u64 = env::var("ORACLE_INPUTS").map_or(0, |it| it.parse().expect("a number"));
    let rng = &mut Rng::with_seed(seed ^ inputs.rotate_left(32));
    let sizes = HISTORIES.into_iter().flat_map(|(size, count)| (0..count).map(move |n| (size, n)));
    for (size, number) in sizes {
        let (shape, steps) = history(&program, size, rng);
        let choices = rng.u64(..);
        for &(form, new) in entries {
            let fail = |place: &str, log: &[String], difference: String| {
                panic!(
                    "ORACLE_SEEDS={seed}..{} ORACLE_INPUTS={inputs}, {place}\n\n\
                     {}\n\n{shape:?}\n{}\n\n{difference}",
                    seed + 1,
                    FORMS[form].text(seed),
                    log.join("\n"),
                )
            };
            for threads in [1, 2] {
                let mut trial = Trial {
                    program: &program,
                    subject: new(),
                    threads,
                    explains: FORMS[form].explains() && threads == 1 && size != Size::Large,
                    rng: Rng::with_seed(choices ^ threads as u64),
                    log: Vec::new(),
                };
                if let Err(difference) = steps.iter().try_for_each(|step| trial.replay(step)) {
                    fail(&format!("on {threads} thread(s)"), &trial.log, difference);
                }
            }
            if number == 0
                && let Err(difference) = batch::check(&program, seed, form, &steps[0])
            {
                let log: Vec<_> = steps[0].edits.iter().map(ToString::to_string).collect();
                fail("in the batch entry", &log, difference);
            }
        }
    }
}
