//! What the batch entry says when a run does not reach its end.
#![cfg(target_os = "linux")]

use std::process::{Command, Output, Stdio};
use std::time::Duration;

const RULE: &str = "natural(n + 1) :- natural(n).";

/// The endless program, started by a shell that has first run `setup`.
fn runaway(setup: &str, flags: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("{setup}\nexec \"$0\" -j1 -D- {flags}"),
        env!("CARGO_BIN_EXE_batch"),
    ]);
    shell.env("PROGRAM", "runaway").stdout(Stdio::piped()).stderr(Stdio::piped());
    shell
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// The steps and the new rows of the endless rule, from a profile in JSON.
fn work(output: &Output) -> [u64; 2] {
    let profile: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut entries = profile["entries"].as_array().unwrap().iter();
    let rule = entries.find(|entry| entry["text"] == RULE).unwrap();
    ["steps", "new_rows"].map(|key| rule[key].as_u64().unwrap())
}

#[test]
fn the_profile_is_printed_after_a_limit() {
    let output = runaway("", "--max-facts 1000 --profile-json -").output().unwrap();
    let [steps, new_rows] = work(&output);
    assert_eq!(output.status.code(), Some(1));
    assert!(new_rows > 1000 && steps > new_rows);

    let errors = errors(&runaway("", "--timeout 50ms --profile").output().unwrap());
    assert!(errors.contains("steps") && errors.matches(RULE).count() == 2, "{errors}");
    assert!(errors.lines().last().unwrap().starts_with("error: timed out"), "{errors}");
}

#[test]
fn the_profile_is_printed_after_ctrl_c() {
    let mut child = runaway("", "--timeout 60 --profile-json -").spawn().unwrap();
    let has_sigint = |field: &str| {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
        status.starts_with("Name:\tbatch") && u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    while !has_sigint("SigCgt:") && !has_sigint("SigIgn:") {
        std::thread::sleep(Duration::from_millis(5));
    }
    std::thread::sleep(Duration::from_millis(100));
    if has_sigint("SigIgn:") {
        // The tests are a background job, whose children rightly ignore Ctrl-C too.
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), None);
        return;
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(errors(&output).starts_with("error: interrupted in the rule"), "{}", errors(&output));
    assert!(work(&output)[0] > 0);
}

#[test]
fn the_memory_limit_is_that_of_the_process() {
    let output = runaway("", "--max-memory 1.5M").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let errors = errors(&output);
    let parts = ["memory limit of 1.5 MiB", RULE, "the largest relation is `natural`"];
    assert!(parts.iter().all(|part| errors.contains(part)), "{errors}");
    for size in ["0", "-1", "3X", "M"] {
        let output = runaway("", &format!("--max-memory={size}")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{size}");
    }
}

#[test]
fn a_failed_allocation_points_to_the_memory_limit() {
    let mut endless_input =
        runaway("ulimit -c 0; ulimit -v 100000; seq -f %01000.0f 1000000 |", "");
    let errors = errors(&endless_input.env("PROGRAM", "filter").output().unwrap());
    assert!(errors.contains("--max-memory"), "{errors}");
}
