//! Thousands of random programs, through the interpreter.

use std::process::Command;

#[test]
fn every_form_agrees_with_the_reference() {
    let output = Command::new(env!("CARGO_BIN_EXE_sweep")).arg("0..600").output().unwrap();
    let report = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{report}");
}
