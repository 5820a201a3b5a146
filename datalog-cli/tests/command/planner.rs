//! What the planner's rewrites must keep: rows, guards, limits and the user's names. And what they
//! are for: work that grows with the rows, not with their square.

use std::fmt::Write;

use crate::Folder;

/// A recursion whose first two columns are packed into one number.
const PACKED: &str = "
.decl new, points, stored(home: number, object: number, variable: number)
.decl move, store(from: number, to: number)
new(1, 0, 1). new(1, 2, 1). move(1, 2). move(2, 3). store(3, 4).
points(h, o, v) :- new(h, o, v).
points(h, o, w) :- points(h, o, v), move(v, w).
stored(h, o, w) :- points(h, o, v), store(v, w).
points(h, o, w) :- stored(h, o, v), move(w, v).
points(h, o, w) :- stored(h, o, v), store(w, v).
";

/// The rows of `result`, parted by commas, with spaces between their cells.
#[track_caller]
fn result(program: &str) -> String {
    let folder = Folder::with(&[("p.dl", &format!("{program}\n.output result"))]);
    folder.datalog("p.dl -w").quietly();
    Vec::from_iter(folder.read("result.csv").lines()).join(", ").replace('\t', " ")
}

#[test]
fn a_packed_relation_guards_a_division() {
    let packed = |rules| result(&format!("{PACKED} .decl pair(h: number, o: number) {rules}"));
    let negated = "pair(1, 0). pair(1, 2). pair(2, 5). .decl result(z: number)
        result(z) :- pair(h, o), !stored(h, o, 4), z = 10 / o.";
    assert_eq!(packed(negated), "2");
    let later = "pair(7, 0). pair(1, 2). .decl result(z: number)
        result(z) :- pair(h, o), z = 10 / o, points(h, o, _).";
    assert_eq!(packed(later), "5");
}

#[test]
fn a_tabulated_function_keeps_its_guards() {
    let calls = ".decl call(site: number, m: number) .decl result, other(m: number)
        call(0, 7). call(5, 8). result(20).";
    let negated = "other(1). result(m) :- call(s, m), result(100 / s), !other(s + 1).";
    let compared =
        "other(3). result(m) :- call(s, m), other(d), t = 100 / s, result(t), s + 1 > d.";
    for rule in [negated, compared] {
        assert_eq!(result(&format!("{calls} {rule}")), "8, 20");
    }
}

#[test]
fn a_written_order_survives_packing() {
    let rules = ".decl result(a: number) result(2).
        result(c) :- move(a, b), store(b, c), result(a), !points(a, b, c). .plan 0: (3, 1, 2)";
    assert_eq!(result(&format!("{PACKED} {rules}")), "2, 4");
}

#[test]
fn the_limit_on_facts_stops_a_rule_before_its_rows_are_numbered() {
    let rules = ".decl n(x: number) n(x) :- x = range(0, 900).
        points(h, o, v) :- n(h), n(o), n(v). .printsize points";
    let ended =
        Folder::with(&[("p.dl", &format!("{PACKED} {rules}"))]).datalog("p.dl -w --max-facts 5000");
    ended.assert_says(1, &["limit of 5000", "points(h, o, v) :- n(h), n(o), n(v)."]);
}

#[test]
fn autoinc_ignores_the_order_in_which_threads_made_a_skipped_column() {
    let program = r#"
        .decl n(x: number) n(x) :- x = range(0, 30000).
        .decl named(name: symbol, a: number, b: number)
        named(cat("s", to_string(x)), x, x) :- n(x).
        .decl result(a: number, b: number, id: number) .output result
        result(a, b, autoinc()) :- named(_, a, b)."#;
    let folder = Folder::with(&[("p.dl", program)]);
    let rows = ["p.dl -j1", "p.dl -j4"].map(|arguments| {
        folder.datalog(arguments).quietly();
        folder.read("result.csv")
    });
    assert!(rows[0].lines().count() == 30000 && rows[0] == rows[1]);
}

#[test]
fn profiles_and_traces_name_no_helper() {
    let folder = Folder::with(&[("p.dl", &format!("{PACKED} .output points"))]);
    assert!(folder.datalog("p.dl --show plans").quietly().contains("packing#1"));
    for arguments in ["p.dl --profile", "p.dl --trace"] {
        let ended = folder.datalog(arguments);
        let said = ended.stdout + &ended.stderr;
        assert!(ended.code == 0 && said.contains("stored") && !said.contains('#'), "{said}");
    }
}

#[test]
fn the_profile_names_a_cross_product() {
    let program = ".decl n(x: number) n(x) :- x = range(0, 100).
        .decl all, same(x: number, y: number) .output all, same
        all(x, y) :- n(x), n(y), (x * y) % 7 = 1.
        same(x, y) :- n(x), n(y), x = y.";
    let ended = Folder::with(&[("p.dl", program)]).datalog("p.dl --profile");
    let said = ended.stdout + &ended.stderr;
    let marked = Vec::from_iter(said.lines().filter(|line| line.contains("cross product")));
    assert!(matches!(marked[..], [line] if line.contains("all(x, y)")), "{said}");
}

/// Enough that a quadratic plan takes many times the steps allowed.
const ROWS: usize = 2_000;
const STEPS_PER_ROW: usize = 40;

/// Runs `rules` over `value(0)`, `value(2)` and so on, of a type.
#[track_caller]
fn assert_linear(ty: &str, rules: &str, expected_rows: usize) {
    let mut facts = String::new();
    (0..ROWS).for_each(|row| writeln!(facts, "{}", 2 * row).unwrap());
    let program = format!(
        ".decl value(x: {ty}) .input value
         .decl result(x: {ty}, y: {ty}) .output result {rules}"
    );
    let folder = Folder::with(&[("p.dl", &program), ("value.facts", &facts)]);
    let ended = folder.datalog("p.dl -w --profile");
    assert_eq!(ended.code, 0, "{ended:#?}");
    assert_eq!(folder.read("result.csv").lines().count(), expected_rows, "{ty}: {rules}");
    let said = ended.stdout + &ended.stderr;
    let total = said.lines().find(|line| line.ends_with("total")).unwrap();
    let steps: usize = total.split_whitespace().nth(2).unwrap().parse().unwrap();
    assert!(steps < ROWS * STEPS_PER_ROW, "{ty}: {said}");
}

#[test]
fn ranges_seek_on_every_kind_of_number() {
    for ty in ["number", "unsigned", "float", "u16", "i16", "u32", "i64", "u64", "f64"] {
        let window = "result(x, y) :- value(x), value(y), x < y, y <= x + 4.";
        assert_linear(ty, window, 2 * ROWS - 3);
        let next = "result(x, y) :- value(x), y = min z : { value(z), z > x }.";
        assert_linear(ty, next, ROWS - 1);
        let previous = "result(x, y) :- value(x), y = max z : { value(z), z < x }.";
        assert_linear(ty, previous, ROWS - 1);
    }
}

#[test]
fn a_window_comes_before_an_open_range() {
    let rules = ".decl row(k: number, a: number, b: number) row(0, x, x) :- value(x).
        result(x, y) :- row(k, x, a), row(k, y, b), a < b, x < y, y < x + 3.";
    assert_linear("number", rules, ROWS - 1);
}

#[test]
fn a_test_stops_at_its_first_match() {
    assert_linear("number", "result(x, x) :- value(x), value(y), y != x.", ROWS);
}

#[test]
fn computed_values_and_fields_are_keys() {
    for ty in ["number", "u32", "i64"] {
        assert_linear(ty, "result(x, y) :- value(x), value(y), y = x + 2.", ROWS - 1);
        assert_linear(ty, "result(x, y) :- value(x), value(y), x / 4 = y / 4.", 2 * ROWS);
        assert_linear(ty, "result(x, y) :- value(x), value(y), x * 3 = y * 3 + 6.", ROWS - 1);
        let halves = "result(x, n) :- value(x), n = sum y : { value(y), y / 4 = x }.";
        assert_linear(ty, halves, ROWS);
        assert_linear(ty, "result(0, 0). result(y, y) :- value(y), y > 0, result(y - 2, _).", ROWS);
    }
    assert_linear("number", "result(x, y) :- value(x), value(y), x - y = -4.", ROWS - 2);
    assert_linear("unsigned", "result(x, y) :- value(x), value(y), 100 = x + y.", 51);
    let pairs =
        ".type Pair = [a: number, b: number] .decl pair(p: Pair) pair([x, x + 2]) :- value(x).";
    let chained = "result(x, z) :- pair([x, y]), pair([y, z]).";
    assert_linear("number", &format!("{pairs} {chained}"), ROWS - 1);
    assert_linear("number", &format!("{pairs} result(x, x) :- value(x), !pair([_, x])."), 1);
}
