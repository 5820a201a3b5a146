//! Thousands of random programs, through the interpreter.

use std::process::Command;

use datalog_cli::{Interpreter, Settings};

#[track_caller]
fn sweep(arguments: &[&str]) {
    let output = Command::new(env!("CARGO_BIN_EXE_sweep")).args(arguments).output().unwrap();
    let report = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{report}");
}

#[test]
fn thousands_agree_with_the_reference_in_one_form() {
    sweep(&["0..3000"]);
}

#[test]
fn some_agree_in_every_form() {
    sweep(&["3000..3100", "--thorough"]);
}

#[test]
fn the_ballast_makes_a_program_large() {
    let variants = |ballast: &str| {
        let closure = ".decl edge, path(x: u8, y: u8) .input edge .output path
            path(x, y) :- edge(x, y).
            path(x, z) :- path(x, y), edge(y, z).";
        let text = closure.to_owned() + ballast;
        let mut program = Interpreter::compile(&text, &Settings::default()).unwrap();
        let schema = program.with_parts(|_, parts| parts.engine.schema());
        let mut rules = schema.strata.iter().flat_map(|stratum| &*stratum.rules);
        rules.find(|rule| rule.text.starts_with("path(x, z)")).unwrap().variants.len()
    };
    assert_eq!([variants(""), variants(oracle::BALLAST)], [2, 1]);
}
