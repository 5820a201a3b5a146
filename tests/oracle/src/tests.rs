//! The reference gives known answers, and the random programs are worth checking.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::history::history;
use crate::inputs::Size;
use crate::program::*;
use crate::reference::{TooMuchWork, evaluate};

fn atom<const N: usize>(relation: RelationId, variables: [Variable; N]) -> Atom {
    Atom(relation, variables.map(Term::Variable).into())
}

fn rule<const N: usize>(head: Atom, body: [Literal; N]) -> Rule {
    Rule {
        heads: vec![head],
        body: body.into(),
        variables: vec![Type::Number; 3],
        is_implied: false,
    }
}

fn rows(rows: &[[Value; 2]]) -> BTreeSet<Row> {
    rows.iter().map(Vec::from).collect()
}

#[test]
fn the_reference_closes_negates_and_counts() {
    let [edge, path, indirect, fan] = [0, 1, 2, 3];
    let holds = |relation, variables: [Variable; 2]| Literal::Atom(atom(relation, variables));
    let program = Program {
        relations: vec![Relation::default(); 4],
        strata: vec![
            vec![
                rule(atom(path, [0, 2]), [holds(path, [0, 1]), holds(edge, [1, 2])]),
                rule(atom(path, [0, 1]), [holds(edge, [0, 1])]),
            ],
            vec![rule(
                atom(indirect, [0, 1]),
                [holds(path, [0, 1]), Literal::Negated(atom(edge, [0, 1]))],
            )],
            vec![rule(
                atom(fan, [1, 2]),
                [
                    holds(edge, [0, 1]),
                    Literal::Aggregate(
                        2,
                        Fold::Count,
                        vec![Literal::Atom(Atom(path, vec![Term::Variable(1), Term::Wildcard]))],
                    ),
                ],
            )],
        ],
    };
    let inputs = vec![rows(&[[1, 2], [2, 3], [3, 4]]), rows(&[]), rows(&[]), rows(&[])];
    let model = evaluate(&program, &inputs, 1_000).unwrap();
    assert_eq!(model[indirect], rows(&[[1, 3], [1, 4], [2, 4]]));
    assert_eq!(model[fan], rows(&[[2, 2], [3, 1], [4, 0]]));
    assert_eq!(evaluate(&program, &inputs, 10), Err(TooMuchWork));
}

#[test]
fn the_default_seeds_use_the_whole_language() {
    let texts: Vec<_> = (0..200).map(|seed| FORMS[0].text(seed)).collect();
    let features = [
        "!r",
        " ; ",
        " = count",
        " = sum",
        " = min ",
        " = max ",
        " = mean",
        "merge min",
        "merge max",
        "merge join",
        "eqrel",
        ") <= r",
        "@median",
        " / ",
        " + ",
        "if {",
        "for v",
        "()",
        "c4:",
        "symbol",
        "i64",
        "u8",
        "float,",
        "Label",
    ];
    for feature in features {
        let uses = texts.iter().filter(|text| text.contains(feature)).count();
        assert!(uses >= 3, "only {uses} programs have {feature:?}");
    }
}

#[test]
fn nearly_every_output_has_rows_on_some_input() {
    let (mut outputs, mut filled) = (0, 0);
    for seed in 0..200 {
        let (program, rng) = (generate(seed), &mut Rng::with_seed(seed));
        let steps: Vec<_> = (0..12).flat_map(|_| history(&program, Size::Tiny, rng).1).collect();
        for id in (0..program.relations.len()).filter(|&id| program.relations[id].output) {
            outputs += 1;
            filled += usize::from(steps.iter().any(|step| !step.model[id].is_empty()));
        }
    }
    assert!(filled * 10 >= outputs * 9, "{filled} of {outputs}");
}
