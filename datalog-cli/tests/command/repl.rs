//! `datalog repl`, on a pipe.

use std::io::{BufRead, BufReader, Write};

use crate::{Ended, Folder, PATHS};

fn session(input: &str) -> Ended {
    Folder::with(&[]).datalog_on("repl", input)
}

/// A session on a file with a fact of its own, and on a fact file.
fn on_paths(input: &str) -> Ended {
    let text = format!("{PATHS}edge(7, 8).\n");
    Folder::with(&[("p.dl", &text), ("in/edge.facts", "1\t2\n2\t3\n")])
        .datalog_on("repl p.dl -F in", input)
}

#[test]
fn a_declaration_chooses_the_notation() {
    let declared = session(".decl a(x: symbol)\na(\"b\").\n?- a(b).");
    assert_eq!(declared.quietly(), "b = \"b\"\n");
    let undeclared = session("a(b).\n?- a(b).\nc(x) :- a(x).");
    undeclared.assert_says(0, &["textbook notation", "this rule has no variable"]);
    assert_eq!(undeclared.stdout, "true\n");
}

#[test]
fn a_mistake_loses_nothing() {
    let mistakes = [
        ("edge(1, 2, 3).", "column"),
        ("edge(1, \"a).", "error[syntax]"),
        ("edge(1, 2.", "error[syntax]"),
        ("edge(x, y) :- path(x, y), !path(y, x).", "error[stratification]"),
        ("edge(1, @f(2)).", "error[needs_rust]"),
        (".decl edge(x: number)", "declared twice"),
        ("?- x = 1 / 0.", "division by zero"),
        (":why path(1)", "column"),
        (":remove path(1, 3)", "is no fact"),
        (":frobnicate", "is none of :relations"),
        (":save p.dl", "cannot write the new file"),
    ];
    for (mistake, message) in mistakes {
        let ended = on_paths(&format!("edge(3, 4).\n{mistake}\nedge(4, 5).\n?- path(2, y)."));
        ended.assert_says(0, &[message]);
        assert_eq!(ended.stdout, "y = 3\ny = 4\ny = 5\n", "{mistake}");
    }
}

#[test]
fn an_unknown_name_in_a_textbook_question_is_pointed_out() {
    let ended = session("parent(a, b).\n?- parnet(a, X).");
    ended.assert_says(0, &["no fact or rule mentions `parnet`"]);
    assert_eq!(ended.stdout, "");
}

#[test]
fn facts_are_removed_wherever_they_came_from() {
    let listing = |changes: &str| {
        on_paths(&format!("edge(3, 4).\n:relations\n{changes}\n?- path(x, y), y = x + 1."))
            .quietly()
    };
    let sizes = "4  edge(from: number, to: number)\n7  path(from: number, to: number)\n";
    let [read, typed, written] =
        ["x = 1, y = 2\nx = 2, y = 3\n", "x = 3, y = 4\n", "x = 7, y = 8\n"];
    assert_eq!(listing(":remove edge(1, 2)\n:remove edge(2,3)."), [sizes, typed, written].concat());
    assert_eq!(listing(":remove edge(3, 4)"), [sizes, read, written].concat());
    assert_eq!(listing(":remove edge(7, 8)"), [sizes, read, typed].concat());
    for restored in [":remove edge(1, 2)\nedge(1, 2).", ":remove edge(7, 8)\n:undo"] {
        assert_eq!(listing(restored), [sizes, read, typed, written].concat());
    }
}

#[test]
fn a_rule_can_be_removed() {
    let ended = on_paths(":remove path(x,z) :- path(x,y), edge(y,z).\n?- path(1, y).");
    assert_eq!(ended.quietly(), "y = 2\n");
}

#[test]
fn removing_a_relations_only_fact_empties_it() {
    let folder = Folder::with(&[(
        "p.dl",
        ".type L = [a: number, b: L]\n.decl l(x: L) .output l\nl([1, nil]).",
    )]);
    let ended = folder.datalog_on("repl p.dl", ":remove l([1, nil])\n:relations");
    assert_eq!(ended.quietly(), "0  l(x: record)\n");
}

#[test]
fn why_follows_each_change() {
    let ended = on_paths(":why path(1, 3)\n:remove edge(2, 3)\n:why path(1, 3)").quietly();
    let (proof, failure) = ended.split_once("path(1, 3) does not hold").unwrap();
    assert!(
        proof.contains("edge(2, 3)  [given]") && failure.contains("fails at edge(2, 3)"),
        "{ended}"
    );
}

/// Each of these relations is taken over from one question's program to the next.
#[test]
fn kept_results_are_those_of_a_fresh_start() {
    let program = "\
        .decl link(a: symbol, b: symbol, cost: u64)\n\
        .decl same(a: symbol, b: symbol) eqrel\n\
        .decl least(b: symbol, cost: u64) merge min(cost)\n\
        .decl one(a: symbol, b: symbol) choice-domain a\n\
        .decl cheap(cost: u64) inline\n\
        cheap(cost) :- cost < 2.\n\
        link(\"a\", \"b\", 5000000000). link(\"c\", \"b\", 1). link(\"c\", \"d\", 3).\n\
        same(a, b) :- link(a, b, cost), cheap(cost).\n\
        least(b, cost) :- link(_, b, cost).\n\
        one(a, b) :- link(a, b, _).\n";
    let goals = "?- same(\"b\", x).\n?- least(b, cost).\n?- one(a, b), a != \"z\".\n";
    let changes =
        ["", "cheap(3).\n", "link(\"c\", \"a\", 0).\n", ".type Pair = [a: symbol, b: symbol]\n"];
    for change in changes {
        let fresh = session(&[program, change, goals].concat()).quietly();
        let kept = session(&[program, ":relations\n", change, goals].concat()).quietly();
        assert!(
            fresh.contains("x = \"c\"") && kept.ends_with(&format!(")\n{fresh}")),
            "{fresh}\n{kept}"
        );
    }
}

#[test]
fn a_saved_session_is_a_program() {
    let folder = Folder::with(&[("p.dl", PATHS), ("edge.facts", "1\t2\n")]);
    folder
        .datalog_on("repl p.dl", "edge(2,\n3). edge(5, 6).\n:undo\n?- path(1, 3).\n:save q.dl")
        .quietly();
    assert!(!folder.0.path().join("path.csv").exists());
    folder.datalog("q.dl").quietly();
    assert_eq!(folder.read("path.csv"), "1\t2\n1\t3\n2\t3\n");
}

#[test]
fn a_missing_input_starts_empty_and_a_bad_one_is_an_error() {
    let ended =
        Folder::with(&[("p.dl", PATHS)]).datalog_on("repl p.dl", "edge(1, 2).\n?- path(1, y).");
    ended.assert_says(0, &["`edge` starts empty"]);
    assert_eq!(ended.stdout, "y = 2\n");
    let folder = Folder::with(&[("p.dl", PATHS), ("edge.facts", "1\t2\n3\tx\n")]);
    let ended = folder.datalog_on("repl p.dl", "?- path(1, y).");
    ended.assert_says(0, &["edge.facts:2"]);
    assert_eq!(ended.stdout, "");
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_a_runaway_rule_and_keeps_the_session() {
    let folder = Folder::with(&[]);
    let mut child = folder.command(&["repl", "--timeout", "60"]).spawn().unwrap();
    // The second goal of the entry starts once the first has printed, with Ctrl-C still caught.
    let input = ".decl n(x: number)\nn(0).\nn(x + 1) :- n(x).\n\
        .decl m() ?- x = 1. ?- n(x), x < 0.\n:remove n(x + 1) :- n(x).\n?- n(x).\n";
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "x = 1");
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(Vec::from_iter(lines), ["x = 0"]);
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stderr).contains("interrupted")
    );
}

#[test]
fn a_relation_that_cannot_stand_alone_has_no_size() {
    let input =
        ".decl small(x: u8) inline\n.decl a(x: u8)\nsmall(x) :- x < 2.\n:relations\n?- small(1).";
    assert_eq!(session(input).quietly(), "0  a(x: u8)\ntrue\n");
}

#[test]
fn the_start_derives_no_more_than_a_run() {
    let text = ".decl edge, path(from: number, to: number)\n.decl near(to: number) .output near\n\
        edge(x, x + 1) :- x = range(0, 1000).\n\
        path(x, y) :- edge(x, y).\npath(x, z) :- path(x, y), edge(y, z).\n\
        near(y) :- path(998, y).";
    let ended =
        Folder::with(&[("p.dl", text)]).datalog_on("repl p.dl --max-facts 2000", "?- near(y).");
    assert_eq!(ended.quietly(), "y = 999\ny = 1000\n");
}
