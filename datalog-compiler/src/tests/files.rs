//! Includes and the preprocessor.

use super::{assert_only, file_errors, inline_errors};

#[track_caller]
fn rejects(text: &str, expected: &str) {
    assert_only(&file_errors(&[("a.dl", text)]), expected, text);
}

#[test]
fn an_error_shows_its_file_and_line() {
    let inner = "#define TWICE(x) \\\n  x, x\n.decl a(x: number)\n  a(TWICE(1)).";
    let files =
        [("a.dl", ".include \"lib/b.dl\""), ("lib/b.dl", "#include \"c.dl\""), ("lib/c.dl", inner)];
    assert_only(&file_errors(&files), "c.dl:4:3\n      a(TWICE(1)).\n      ^", inner);
}

#[test]
fn a_missing_file_hides_what_it_might_declare() {
    let program = r#".include "missing.dl" .output a a(x) :- b(x)."#;
    assert_only(&inline_errors(program), "cannot read `missing.dl`", program);
}

#[test]
fn a_cycle_is_spelled_out() {
    let twice = ".include \"a.dl\"\n.include \"a.dl\"";
    let errors = file_errors(&[("a.dl", ".include \"b.dl\""), ("b.dl", twice)]);
    assert_only(&errors, "include cycle", twice);
    assert_eq!(errors[0].lines().next().unwrap().matches(".dl").count(), 3);
}

#[test]
fn a_guard_ends_a_cycle() {
    for (open, close) in [(".once", ""), ("#pragma once", ""), ("#ifndef A\n#define A", "#endif")] {
        let text = format!("{open}\n.include \"a.dl\"\n.decl a()\n{close}");
        assert_eq!(file_errors(&[("a.dl", &text)]), [""; 0]);
    }
}

#[test]
fn conditions_follow_c() {
    let holding = [
        "1 + 2 * 3 == 7",
        "(1 << 4) - 1 == 0xF && 010 == 8",
        "defined(TWO) && !defined THREE",
        "TWO > 1 ? 1 : 1 / 0",
        "!(0 && 1 / 0)",
        "UNKNOWN == 0",
        "-1 < 0 || 0",
        "(6 & 3 | 8 ^ 1) == 11",
    ];
    for condition in holding {
        rejects(&format!("#define TWO 2\n#if {condition}\n#error held\n#endif"), "#error held");
        let negated = format!("#define TWO 2\n#if !({condition})\n#error held\n#endif");
        assert_eq!(file_errors(&[("a.dl", &negated)]), [""; 0]);
    }
}

#[test]
fn malformed_text_is_an_error() {
    rejects("#if 1\n", "no `#endif`");
    rejects("#endif", "no `#if`");
    rejects("#if 1 +\n#endif", "not an integer expression");
    rejects("#if 1 / 0\n#endif", "divides by zero");
    rejects("#defin A", "did you mean `define`?");
    rejects("#define F(x) x\nF(1, 2)", "takes 1 argument, not 2");
    rejects("#define F(x) x\nF(1", "no closing `)`");
    rejects("a(1).\ndecl a(x: number)", "begins with a dot");
    rejects("/* open", "no closing `*/`");
    rejects(".decl a(x: symbol) a(\"open).", "no closing `\"`");
    rejects(".decl a(x: symbol) a(\"\\q\").", "unknown escape");
    rejects(".comp A { .decl a()", "no closing `}`");
    rejects(".decl a(x: number)\na(1.\na(2).", "expected `,` or `)`");
}

#[test]
fn a_misspelled_type_is_not_left_to_rustc() {
    rejects(".type Node <: symbol\n.decl a(x: Nodes)", "did you mean `Node`?");
    rejects(".decl a(x: Number)", "did you mean `number`?");
    rejects(".decl a(x: colour)", "`self::colour`");
}
