//! Thousands of random programs, through the interpreter.

use std::process::Command;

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
