//! `datalog check`

use serde_json::{Value, json};

use crate::{Folder, PATHS, finish};

fn messages(files: &[(&str, &str)]) -> (i32, Vec<Value>) {
    let ended = Folder::with(files).datalog("check p.dl --format json");
    assert_eq!(ended.stderr, "");
    (ended.code, ended.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

#[test]
fn a_sound_program_passes_in_silence_and_is_not_run() {
    let folder = Folder::with(&[("p.dl", PATHS)]);
    assert_eq!(folder.datalog("check p.dl").quietly(), "");
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
}

#[test]
fn every_error_is_shown_under_its_line() {
    let text = ".decl a(x: symbol)\na(\"é\") :- b(1).\na(y) :- a(_).\n";
    let ended = Folder::with(&[("p.dl", text)]).datalog("check p.dl");
    let first = " --> p.dl:2:11\n  |\n2 | a(\"é\") :- b(1).\n  |           ^\n";
    ended.assert_says(1, &["error[unknown_name]", first, "error[unbound_variable]", "p.dl:3:3"]);
    assert!(!ended.stderr.contains('\u{1b}'));
}

#[test]
fn colour_can_be_forced() {
    let folder = Folder::with(&[("p.dl", "a(")]);
    finish(folder.command(&["check", "p.dl"]).env("CLICOLOR_FORCE", "1"), "")
        .assert_says(1, &["\u{1b}["]);
}

#[test]
fn json_has_the_range_and_the_second_place() {
    let files = [("p.dl", "#include \"q.dl\"\n.decl édge()\n"), ("q.dl", "\n\n.decl édge()")];
    let (code, messages) = messages(&files);
    let place = |message: &Value| {
        json!(["file", "line", "column", "end_line", "end_column"].map(|key| &message[key]))
    };
    assert_eq!((code, messages.len(), &messages[0]["severity"]), (1, 1, &json!("error")));
    assert_eq!(place(&messages[0]), json!(["p.dl", 2, 7, 2, 11]));
    assert_eq!(place(&messages[0]["note"]), json!(["q.dl", 3, 7, 3, 11]));
    Folder::with(&files).datalog("check p.dl").assert_says(1, &["p.dl:2:7", "q.dl:3:7"]);
}

#[test]
fn a_warning_is_no_failure() {
    let (code, messages) = messages(&[("p.dl", ".decl a(x: number)\na(1).")]);
    assert_eq!((code, &messages[0]["code"]), (0, &json!("unused_relation")));
}

#[test]
fn a_missing_file_is_an_error_without_a_place() {
    let (code, messages) = messages(&[]);
    assert_eq!((code, &messages[0]["line"]), (1, &Value::Null));
}

#[test]
fn rust_is_only_a_warning() {
    let (code, messages) = messages(&[("p.dl", ".decl a(x: number) .output a\na(@origin()).")]);
    assert_eq!((code, &messages[0]["code"]), (0, &json!("needs_rust")));
}
