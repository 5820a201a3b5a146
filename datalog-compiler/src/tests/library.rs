//! The compiler as a command sees it: text and settings in, messages and a program out.

use std::io;
use std::path::{Path, PathBuf};

use crate::program::{Program, WrittenOrder};
use crate::{Checked, Files, Settings, Severity, Source, check};

/// Files by their paths.
struct Memory<'a>(&'a [(&'a str, &'a [u8])]);

impl Files for Memory<'_> {
    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        self.read(path).map(|_| path.to_owned())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = self.0.iter().find(|(name, _)| Path::new(name) == path);
        found.map(|(_, bytes)| bytes.to_vec()).ok_or(io::ErrorKind::NotFound.into())
    }
}

fn check_files(files: &[(&str, &[u8])], settings: &Settings) -> Checked {
    check(&[Source::File(files[0].0.as_ref())], settings, &Memory(files))
}

fn check_text(text: &str) -> Checked {
    check_files(&[("a.dl", text.as_bytes())], &Settings::default())
}

/// Each message as `code: message`.
fn summary(checked: &Checked) -> Vec<String> {
    checked.messages().iter().map(|found| format!("{}: {}", found.code, found.message)).collect()
}

fn rules(checked: Checked) -> Vec<String> {
    assert_eq!(summary(&checked), [""; 0]);
    checked.into_program().unwrap().rules.into_iter().map(|rule| rule.text).collect()
}

#[test]
fn a_message_marks_its_token() {
    let checked = check_text("// é\n.decl a(x: number)\na(?x) :- \\\n  graph.edge(?x).");
    let [message] = &checked.messages()[..] else { panic!("not one message") };
    let location = message.location.as_ref().unwrap();
    assert_eq!((message.severity, message.code), (Severity::Error, "unknown_name"));
    assert_eq!((&*location.file, location.line, location.column), (Path::new("a.dl"), 4, 3));
    assert_eq!(&location.text[location.range.clone()], "graph.edge");
    assert!(checked.into_program().is_none());
}

#[test]
fn defines_come_before_the_first_file() {
    let defines = ["ON", "SIZE=2 + 3", "TWICE(x)=x * 2", "NOTHING="].map(Into::into).to_vec();
    let text = b".decl a(x: number) .output a\n#if ON\na(TWICE(SIZE) NOTHING).\n#endif";
    let checked = check_files(&[("a.dl", text)], &Settings { defines, ..Settings::default() });
    assert_eq!(rules(checked), ["a(2 + 3 * 2)."]);
    let settings = Settings { defines: vec!["A B=1".into()], ..Settings::default() };
    let checked = check_files(&[("a.dl", b"")], &settings);
    assert_eq!(summary(&checked), ["syntax: cannot define the macro `A B=1`"]);
}

#[test]
fn include_folders_come_after_the_files_own() {
    let files: [(&str, &[u8]); 5] = [
        ("src/a.dl", b".decl a(x: number) .output a\n#include \"b.dl\"\n#include <c.dl>"),
        ("src/b.dl", b"a(1)."),
        ("first/b.dl", b"a(2)."),
        ("first/c.dl", b"a(3)."),
        ("second/c.dl", b"a(4)."),
    ];
    let include_folders = vec!["first".into(), "second".into()];
    let checked = check_files(&files, &Settings { include_folders, ..Settings::default() });
    assert_eq!(rules(checked), ["a(1).", "a(3)."]);
}

#[test]
fn only_a_comment_may_hold_other_bytes_than_utf8() {
    let check = |text| check_files(&[("a.dl", text)], &Settings::default());
    assert_eq!(rules(check(b".decl a(x: symbol) .output a // Andr\xe9\na(\"e\").")), ["a(\"e\")."]);
    let in_string = check(b".decl a(x: symbol) a(\"Andr\xe9\").");
    assert_eq!(summary(&in_string), ["syntax: this text is not UTF-8"]);
}

#[test]
fn a_parameter_may_follow_a_question_mark() {
    let text = "#define READ(v) a(?v)\n.decl a(x: number) .input a\na(?z) :- READ(z).";
    assert_eq!(rules(check_text(text)), ["a(?z) :- a(?z)."]);
}

#[test]
fn warnings_of_a_kind_from_included_files_are_one() {
    let library = b".decl a, b, c, d, e, f, g, h()\n.number_type N";
    let files: [(&str, &[u8]); 2] =
        [("a.dl", b".include \"b.dl\"\n.decl own()"), ("b.dl", library)];
    let expected = [
        "unused_relation: the relation `a` is never used, and 7 more like it: `b`, `c`, `d`, `e`, `f`, …",
        "old_syntax: `.number_type N` is an old form",
        "unused_relation: the relation `own` is never used",
    ];
    assert_eq!(summary(&check_files(&files, &Settings::default())), expected);
}

fn planned(rule: &str) -> (Vec<String>, Program) {
    let checked = check_text(&format!(
        ".decl a, b(x: number) .decl e(x: number, y: number) .input a, b, e {rule}"
    ));
    (summary(&checked), checked.into_program().unwrap())
}

#[test]
fn a_plan_becomes_positions_in_the_body() {
    let (warnings, program) = planned("b(y), a(y) :- e(x + 1, y), !e(y, y), a(x). .plan 0:(2,1)");
    assert_eq!(warnings, [""; 0]);
    assert_eq!(program.rules[0].orders, []);
    assert_eq!(program.rules[1].orders, [WrittenOrder { delta: 3, atoms: vec![3, 1] }]);
}

#[test]
fn a_doubtful_plan_is_a_warning() {
    for (rule, words) in [
        ("a(x) :- e(x, _). .plan 0:(1)", "not recursive"),
        ("a(y) :- a(x), e(x, y). .plan 0:(1,1)", "not an order"),
        ("a(y) :- a(x), e(x, y). .plan 1:(2,1)", "no version 1"),
    ] {
        let (warnings, program) = planned(rule);
        assert!(matches!(&warnings[..], [only] if only.contains(words)), "{warnings:?}");
        assert_eq!(program.rules[0].orders, []);
    }
}

#[test]
fn what_cannot_be_inlined_says_why() {
    let near = ".decl a(x: number) .decl near(x: number, y: number) inline
        near(x, x + 1) :- x > 0. near(x, x - 1) :- x > 0.";
    for (text, words) in [
        (&*format!("{near} a(n) :- a(x), n = sum y : near(x, y)."), "the rule's own recursion"),
        (".decl a(x: number) .decl id(x: number) inline id(autoinc()) :- a(_).", "`autoinc`"),
    ] {
        let errors = summary(&check_text(text));
        assert!(matches!(&errors[..], [only] if only.contains(words)), "{errors:?}");
    }
}

#[test]
fn a_file_that_fails_hides_the_uses_of_its_macros() {
    let files: [(&str, &[u8]); 2] = [
        ("a.dl", b".comp A {\n#include \"b.dl\"\nDECLARE(a)\n}"),
        ("b.dl", b"#error choose a mode\n#define DECLARE(name) .decl name()"),
    ];
    assert_eq!(
        summary(&check_files(&files, &Settings::default())),
        ["syntax: #error choose a mode"]
    );
}

#[test]
fn a_large_program_gets_fewer_variants() {
    let variants = |padding: usize| {
        let mut text = ".decl a, b, c, d, out(x: number) .input a, b, c, d .output out
            out(x) :- a(x), b(x), c(x), d(x). .decl pad(x: number) .output pad"
            .to_owned();
        text.extend((0..padding).map(|number| format!("\npad({number}) :- a({number}).")));
        let plan = crate::plan(check_text(&text).into_program().unwrap());
        let rules = plan.strata.iter().flat_map(|stratum| &stratum.rules);
        rules.map(|rule| rule.variants.len()).max()
    };
    assert_eq!([variants(10), variants(500)], [Some(4), Some(2)]);
}
