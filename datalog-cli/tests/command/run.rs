//! `datalog run`

use crate::{Folder, PATHS, finish};

fn paths() -> Folder {
    Folder::with(&[("p.dl", PATHS), ("in/edge.facts", "1\t2\n2\t3\n")])
}

#[test]
fn it_reads_runs_and_writes() {
    for arguments in
        ["run p.dl -F in -D out", "p.dl -F in -D out -j4 -w", "-Fin --output-dir=out p.dl"]
    {
        let folder = paths();
        assert_eq!(folder.datalog(arguments).quietly(), "");
        assert_eq!(folder.read("out/path.csv"), "1\t2\n1\t3\n2\t3\n");
    }
}

#[test]
fn it_explains_traces_shows_and_profiles() {
    let folder = paths();
    let proof = folder.datalog("p.dl -F in --explain path(1,3)").quietly();
    assert!(proof.contains("by path(x, z) :- path(x, y), edge(y, z).  (p.dl:5:1)"), "{proof}");
    let trace = folder.datalog("p.dl -F in --trace --naive").quietly();
    assert!(trace.contains("round 2: 1 new\n  path(1, 3)\n"), "{trace}");
    assert!(folder.datalog("p.dl --show dependencies").quietly().starts_with("digraph"));
    folder.datalog("p.dl -F in --profile").assert_says(0, &["p.dl:4:1", "total"]);
}

#[test]
fn failures_have_the_exit_codes_of_the_batch_entry() {
    let folder = paths();
    folder.datalog("p.dl").assert_says(1, &["edge.facts"]);
    folder.datalog("p.dl -F in --max-facts 1").assert_says(1, &["in the rule `path("]);
    folder.datalog("p.dl -F in --explain road(1)").assert_says(2, &["cannot explain"]);
    folder.datalog("p.dl -j many").assert_says(2, &["number of threads"]);
    folder.datalog("q.dl").assert_says(1, &["q.dl"]);
}

#[test]
fn only_an_input_that_no_result_needs_may_lack_its_file() {
    let declarations = ".decl a, spare, option, aside, b(x: number) .input a, spare .output b";
    let run = |rule: &str| {
        let text = format!("{declarations}\nb(x) :- a(x).\n{rule}");
        Folder::with(&[("p.dl", &text), ("a.facts", "1\n")]).datalog("p.dl -w -D -")
    };
    for unneeded in ["", "aside(x) :- spare(x).", "b(x) :- spare(x), option(x)."] {
        assert!(run(unneeded).quietly().contains("\n1\n"), "{unneeded}");
    }
    for needed in [
        "b(x) :- spare(x), !option(x).",
        "b(x) :- a(x), !spare(x).",
        "b(n) :- n = count : { spare(_), option(_) }.",
        "option(1). b(x) :- spare(x), option(x).",
        ".printsize spare",
        "?- spare(x).",
    ] {
        run(needed).assert_says(1, &["spare.facts"]);
    }
}

#[test]
fn a_timeout_stops_each_kind_of_loop() {
    for rule in [
        "n(0). n(x + 1) :- n(x).",
        "n(c) :- c = count : { x = range(0, 2000000000), y = range(0, x) }.",
    ] {
        let folder = Folder::with(&[("p.dl", &format!(".decl n(x: number) .output n\n{rule}"))]);
        folder.datalog("p.dl -w --timeout 50ms").assert_says(1, &["in the rule `n("]);
    }
}

#[test]
fn a_fault_names_its_rule_and_writes_nothing() {
    let faults = [
        ("number", "1 / (x - 1)", "division by zero"),
        ("u8", "x + 255", "overflow"),
        ("unsigned", "to_unsigned(\"x\") + x", "not a number"),
    ];
    for (ty, term, fault) in faults {
        let text = format!(".decl a, b(x: {ty}) .output b\na(1).\nb({term}) :- a(x).");
        let folder = Folder::with(&[("p.dl", &text)]);
        folder.datalog("p.dl").assert_says(1, &[fault, "p.dl:3:1"]);
        assert!(!folder.0.path().join("b.csv").exists());
    }
}

#[test]
fn textbook_goals_are_answered_under_both_strategies() {
    let text = "e(a, b). e(b, c).\np(X, Y) :- e(X, Y).\np(X, Z) :- e(X, Y), p(Y, Z).\n?- p(a, Y).";
    for strategy in ["magic", "qsq"] {
        let answers = Folder::with(&[("p.dl", text)])
            .datalog(&format!("p.dl --textbook --demand {strategy}"));
        assert_eq!(answers.quietly(), "?- p(a, Y).\nY = \"b\"\nY = \"c\"\n");
    }
}

#[test]
fn macros_and_include_folders_reach_the_preprocessor() {
    let text = "#include \"n.dl\"\n#ifdef MORE\nn(A + B).\n#endif\n";
    let folder = Folder::with(&[("p.dl", text), ("lib/n.dl", ".decl n(x: number) .output n\n")]);
    let mut command = folder.command(&["p.dl", "-I", "lib", "-M", "A=1 MORE", "--macro=B=2"]);
    finish(&mut command, "").quietly();
    assert_eq!(folder.read("n.csv"), "3\n");
}

#[test]
fn rust_is_refused_at_its_line_with_a_crate_that_would_run_it() {
    let lines = [
        ("a(@double(1)).", "`@double`"),
        ("a({ 1 + 1 }).", "Rust code"),
        ("a(x) :- for x in { 0..3 }.", "`for x`"),
        ("a(m) :- m = @median x : { x = range(0, 3) }.", "`@median`"),
        (".decl b(kind: Vec<u8>)", "`Vec<u8>`"),
        (".decl b(address: Ipv4Addr)", "`Ipv4Addr`"),
        (".decl b(x: u8) merge join(x)", "`Lattice`"),
    ];
    for (line, what) in lines {
        let folder = Folder::with(&[("p.dl", &format!(".decl a(x: number) .output a\n{line}"))]);
        let crate_parts =
            ["[dependencies]", "define = \"N=1\"", "p.dl\"", "datalog::main::<Analysis>()"];
        let refusal = folder.datalog("p.dl -M N=1");
        refusal.assert_says(1, &["p.dl:2:", what]);
        refusal.assert_says(1, &crate_parts);
    }
}

#[test]
fn the_crate_has_a_function_for_each_functor() {
    let uses = (1..=5).map(|n| format!(".functor f{n}(text: symbol): number\na(@f{n}(\"b\")).\n"));
    let text = format!(".decl a(x: number) .output a\n{}", uses.collect::<String>());
    let parts = [
        "`@f3` needs a Rust function, and 2 more",
        "fn f5(text: datalog::Symbol) -> i32 { todo!() }",
    ];
    Folder::with(&[("p.dl", &text)]).datalog("p.dl").assert_says(1, &parts);
}

#[test]
fn a_quoted_record_names_the_option_that_reads_it() {
    let text = ".type Pair = [a: number, b: number] .decl p(it: Pair) .input p .printsize p";
    let folder = Folder::with(&[("p.dl", text), ("p.facts", "[1, 2]\n\"[3, 4]\"\n")]);
    folder
        .datalog("p.dl")
        .assert_says(1, &["p.facts:2:", "the record is quoted", "`rfc4180=true`"]);
}
