//! The wide programs are worth checking, and a failure of one is shrunk.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::case::Case;
use crate::history::history;
use crate::inputs::Size;
use crate::policy::keep;
use crate::program::*;
use crate::shrink::shrink;

fn seeds() -> std::ops::Range<u64> {
    FIRST_WIDE_SEED..FIRST_WIDE_SEED + 200
}

#[test]
fn the_wide_seeds_use_the_rest_of_the_language() {
    let texts: Vec<_> = seeds().map(|seed| FORMS[1].text(seed)).collect();
    let features = ") inline|.override|.init middle|.plan 0|choice-domain|better2|better < worse.|\
        better <= worse.|= [|nil|$Fork_|$Twig_|f64|u64|c5:";
    for feature in features.split('|') {
        let uses = texts.iter().filter(|text| text.contains(feature)).count();
        assert!(uses >= 2, "only {uses} programs have {feature:?}");
    }
}

#[test]
fn most_long_recursive_rules_derive_something() {
    let (mut long, mut fruitful) = (0, 0);
    for seed in seeds() {
        let (program, rng) = (generate(seed), &mut Rng::with_seed(seed));
        let atoms = |rule: &Rule| rule.body.iter().filter_map(Literal::atom).count();
        let is_long = |rule: &&Rule| atoms(rule) >= 5 && program.is_recursive(rule);
        let Some(rule) = program.rules().find(is_long) else { continue };
        let mut without = program.clone();
        let text = clause(&program, rule);
        without
            .strata
            .iter_mut()
            .for_each(|rules| rules.retain(|rule| clause(&program, rule) != text));
        let mut steps = (0..6).flat_map(|_| history(&program, Size::Tiny, rng).1);
        long += 1;
        fruitful += usize::from(steps.any(|step| {
            let model = crate::reference::evaluate(&without, &step.inputs, step.budget);
            model.is_ok_and(|model| model != step.model)
        }));
    }
    assert!(long >= 40 && fruitful * 4 >= long * 3, "{fruitful} of {long}");
}

#[test]
fn each_kind_of_tie_keeps_its_own_rows() {
    let rows = |rows: &[[Value; 2]]| BTreeSet::from_iter(rows.iter().map(Vec::from));
    for (tie, kept) in [
        (Tie::AllStay, &[[1, 5], [1, 6]][..]),
        (Tie::LeastStays, &[[1, 5]]),
        (Tie::Frontier(Extreme::Max), &[[1, 6], [2, 7]]),
    ] {
        let policy = Policy::Ties { cost: 0, extreme: Extreme::Min, second: 1, tie };
        assert_eq!(keep(policy, rows(&[[1, 5], [1, 6], [2, 7], [3, 7]])).0, rows(kept));
    }
}

#[test]
fn a_failure_is_shrunk_to_what_it_needs() {
    // Stands for an engine that is wrong whenever an output with a negation has a row.
    let fails = |case: &Case| {
        let negates =
            |rule: &&Rule| rule.body.iter().any(|literal| matches!(literal, Literal::Negated(_)));
        let mut suspects = case.program.rules().filter(negates).map(|rule| rule.heads[0].0);
        let is_wrong = suspects.any(|id| case.steps.iter().any(|step| !step.model[id].is_empty()));
        is_wrong.then(|| String::from("a row is wrong").into())
    };
    let case = |seed| {
        let program = generate(seed);
        let steps = history(&program, Size::Medium, &mut Rng::with_seed(seed)).1;
        Case {
            program,
            seed,
            form: FORMS[2],
            steps,
            threads: 2,
            calls: 0,
            checks_proofs: false,
            checks_queries: true,
        }
    };
    let failing = seeds().map(case).filter_map(|case| Some((fails(&case)?, case)));
    for (failure, case) in failing.take(5) {
        let (small, _) = shrink(case, failure, &fails);
        let rows: usize = small.steps[0].inputs.iter().map(BTreeSet::len).sum();
        assert_eq!((small.steps.len(), small.threads, small.form.name), (1, 1, "Plain"));
        assert!(
            small.program.rules().count() <= 3 && rows <= 5,
            "{rows} rows in\n{}",
            small.items()
        );
    }
}
