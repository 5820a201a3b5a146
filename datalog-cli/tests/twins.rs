//! The shortcuts for `choice-domain`, subsumption and `eqrel`, on random programs. Each is compared
//! with a twin that means the same, but is written so that no shortcut applies.

use datalog_cli::{Interpreter, Options, Settings};
use datalog_runtime::private::Schema;
use fastrand::Rng;

const PROGRAMS: u64 = 200;

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// Declarations and facts of `a` and `b` with one column, `e` and `f` with two, and `w` with three.
/// They are inputs, so that the rules over one that gets no fact are still planned.
fn inputs(random: &mut Rng) -> String {
    let mut text = ".decl a, b(x: number) .decl e, f(x: number, y: number)
        .decl w(x: number, y: number, z: number) .input a, b, e, f, w\n"
        .to_owned();
    for (name, columns) in [("a", 1), ("b", 1), ("e", 2), ("f", 2), ("w", 3)] {
        for _ in 0..random.usize(..12 * columns) {
            let row: Vec<_> = (0..columns).map(|_| random.i32(-3..5).to_string()).collect();
            text += &format!("{name}({}). ", row.join(", "));
        }
    }
    text + "\n.output out\n"
}

/// The rows of `out`, and the program's schema; `None` if the program is refused.
fn run(text: &str) -> Option<(Vec<String>, &'static Schema)> {
    let mut program = Interpreter::compile(text, &Settings::default()).ok()?;
    program.run(&Options::new()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let mut rows: Vec<_> = program.rows("out").iter().map(|row| format!("{row:?}")).collect();
    rows.sort();
    Some((rows, program.with_parts(|_, parts| parts.engine.schema())))
}

/// Compares each program with its twin, and sees that many took the shortcut and no twin did.
fn compare(twins: impl Fn(&mut Rng) -> [String; 2], is_short: impl Fn(&Schema) -> bool) {
    let mut shortcuts = 0;
    for seed in 0..PROGRAMS {
        let random = &mut Rng::with_seed(seed);
        let inputs = inputs(random);
        let [program, twin] = twins(random).map(|rules| inputs.clone() + &rules);
        let Some((rows, schema)) = run(&program) else { continue };
        let (expected, plain) = run(&twin).unwrap_or_else(|| panic!("refused:\n{twin}"));
        assert_eq!(rows, expected, "seed {seed}:\n{program}");
        assert!(!is_short(plain), "{twin}");
        shortcuts += u64::from(is_short(schema) && !rows.is_empty());
    }
    assert!(shortcuts > PROGRAMS / 8, "only {shortcuts} shortcuts");
}

#[test]
fn lazy_pairs_choose_what_listed_pairs_would() {
    let body = |random: &mut Rng, is_recursive: bool| {
        let keys = [
            "a(x)",
            "e(x, g)",
            "e(x, _), a(g)",
            "w(x, g, _)",
            "e(t, g), x = t + 1",
            "x = range(0, 4)",
        ];
        let values = ["b(y)", "f(g, y)", "f(g, h), e(h, y)", "b(u), y = -u", "f(_, y), y > -2"];
        let mut literals = vec![pick(random, &keys), pick(random, &values)];
        if is_recursive {
            let side = random.usize(..2);
            let own = [["out(_, x, _)", "out(g, _, x)"], ["out(y, _, _)", "out(g, _, y)"]];
            literals[side] = pick(random, &own[side]);
        }
        literals.push(pick(random, &["z = 1", "z = x", "z = y", "a(z)", "f(y, z)", "e(x, z)"]));
        let filters = [
            "x != y",
            "!e(x, y)",
            "x < y",
            "y <= x + 2",
            "y >= z",
            "x + y != 1",
            "!a(x - y)",
            "x % 2 = 0",
            "x + y = 2",
        ];
        literals.extend((0..random.usize(..3)).map(|_| pick(random, &filters)));
        random.shuffle(&mut literals);
        let head =
            pick(random, &["x, y, z", "x, y, z", "x, z, y", "y, x, z", "x, y, 7", "z, y, x"]);
        (head, literals.join(", "))
    };
    let twins = |random: &mut Rng| {
        let domains = pick(
            random,
            &["p", "p", "q", "p, q", "p, q, r", "(p, r)", "p, (q, r)", "(p, q), (p, r)"],
        );
        let declared = format!(
            ".decl out(p: number, q: number, r: number) choice-domain {domains}\n out(0, 1, 2).\n"
        );
        let mut texts = [declared.clone(), declared];
        let [once, recursive] = [random.usize(..3), random.usize(..3)];
        for number in 0..once + recursive {
            let (head, body) = body(random, number >= once);
            texts[0] += &format!("out({head}) :- {body}.\n");
            texts[1] += &format!(
                ".decl all{number}(p: number, q: number, r: number)
                all{number}({head}) :- {body}.
                out(p, q, r) :- all{number}(p, q, r).\n"
            );
        }
        texts
    };
    compare(twins, |schema| {
        schema.strata.iter().flat_map(|stratum| &stratum.rules).any(|rule| rule.pairing.is_some())
    });
}

#[test]
fn a_merge_keeps_what_subsumption_would() {
    let twins = |random: &mut Rng| {
        let recursion = "out(x, z, min(c + d, 9)) :- out(x, y, c), w(y, z, d), c + d > -9.\n";
        let recursion = pick(random, &[recursion, ""]);
        let mut texts = [(); 2].map(|()| {
            ".decl out(x: number, y: number, c: number) .decl always() always().
            out(x, y, c) :- w(x, y, c).\n"
                .to_owned()
                + recursion
        });
        for _ in 0..1 + random.usize(..5) / 4 {
            let rows = [
                "out(x, y, c) <= out(x, y, d) :-",
                "out(x, y, c) <= out(u, y, d) :- x = u,",
                "out(x, c, y) <= out(x, d, y) :-",
                "out(x, _, c) <= out(x, _, d) :-",
                "out(x, _, c) <= out(_, _, d) :-",
                "out(x, y, c) <= out(y, x, d) :-",
                "out(1, y, c) <= out(1, y, d) :-",
            ];
            let order = pick(
                random,
                &["d < c", "d <= c", "c < d", "c >= d", "d > c", "d < c, c != d", "d < c, x < 2"],
            );
            let rule = format!("{} {order}", pick(random, &rows));
            texts[0] += &format!("{rule}.\n");
            texts[1] += &format!("{rule}, always().\n");
        }
        texts
    };
    compare(twins, |schema| {
        !schema.strata.iter().flat_map(|stratum| &stratum.rules).any(|rule| rule.retracts)
    });
}

#[test]
fn folds_by_class_give_what_folds_over_pairs_do() {
    let twins = |random: &mut Rng| {
        let fold = pick(
            random,
            &["count", "sum y", "min y", "max y + x", "sum x", "mean to_float(y)", "sum 10 / y"],
        );
        let pair = pick(
            random,
            &["PAIR(x, y)", "PAIR(y, x)", "PAIR(x, y), PAIR(y, _)", "PAIR(x, t), PAIR(t, y)"],
        );
        let more = pick(
            random,
            &[
                "",
                "",
                ", a(y)",
                ", f(y, _)",
                ", f(x, _)",
                ", x != y",
                ", !b(y)",
                ", f(k, y)",
                ", PAIR(1, y)",
            ],
        );
        let (outside, key) = [("a(x), b(k)", "x * 10 + k"), ("b(k)", "k")][random.usize(..2)];
        let guard = if fold.contains('/') { ", y != 0" } else { "" };
        let rule = format!(
            "out({key}, to_string(n)) :- {outside}, n = {fold} : {{ {pair}{more}{guard} }}."
        );
        let shared = ".decl same(x: number, y: number) eqrel .decl pairs(x: number, y: number)
            .decl out(k: number, n: symbol)
            same(x, y) :- e(x, y), x % 2 = y % 2.
            pairs(x, y) :- same(x, y).\n";
        ["same", "pairs"].map(|name| shared.to_owned() + &rule.replace("PAIR", name))
    };
    compare(twins, |schema| {
        schema
            .relations
            .iter()
            .any(|relation| relation.name == "pairs" && relation.stratum.is_none())
    });
}
