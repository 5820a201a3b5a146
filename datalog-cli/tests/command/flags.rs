//! Help, version, completions, and the flags of Soufflé.

use crate::{Folder, PATHS};

fn lonely() -> Folder {
    let text = ".decl a, b(x: number) .output b\na(1).\nb(2) :- a(lonely).";
    Folder::with(&[("p.dl", text)])
}

#[test]
fn it_describes_itself() {
    let folder = Folder::with(&[]);
    let help = folder.datalog("--help").quietly();
    assert!(
        ["run", "check", "repl", "completions"].iter().all(|name| help.contains(name)),
        "{help}"
    );
    let help = folder.datalog("run --help").quietly();
    assert!(help.contains("--fact-dir") && !help.contains("--swig"), "{help}");
    assert_eq!(
        folder.datalog("--version").quietly(),
        format!("datalog {}\n", env!("CARGO_PKG_VERSION"))
    );
    folder.datalog("").assert_says(2, &["Usage"]);
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.datalog(&format!("completions {shell}")).quietly().contains("fact-dir"));
    }
}

#[test]
fn a_harmless_flag_gets_a_note() {
    let folder = lonely();
    folder.datalog("p.dl -c").assert_says(0, &["note: `-c` or `--compile` has no effect"]);
    assert_eq!(folder.read("b.csv"), "2\n");
    folder.datalog("-m * -L . -l functors -t none -c -w p.dl").quietly();
}

#[test]
fn a_flag_whose_effect_would_be_missed_is_refused() {
    for (flag, name) in [
        ("-o p", "`-o`"),
        ("--generate=p.cpp", "`--generate`"),
        ("-p log", "`-p`"),
        ("-t explain", "`-t`"),
    ] {
        let folder = lonely();
        folder.datalog(&format!("p.dl {flag}")).assert_says(2, &[name, "not supported"]);
        assert!(!folder.0.path().join("b.csv").exists());
    }
}

#[test]
fn warnings_can_be_silenced_by_either_name() {
    let folder = lonely();
    folder.datalog("p.dl --wno old_syntax").assert_says(0, &["`lonely` is used only once"]);
    for flag in ["--wno single_use", "--wno=var-appears-once", "-P no-warn"] {
        folder.datalog(&format!("p.dl {flag}")).quietly();
    }
}

#[test]
fn legacy_turns_off_the_check_of_subtypes() {
    let text =
        ".type Even <: number\n.decl a(x: number)\n.decl b(x: Even) .output b\na(2). b(x) :- a(x).";
    let folder = Folder::with(&[("p.dl", text)]);
    folder.datalog("p.dl --parse-errors").assert_says(1, &["Even"]);
    folder.datalog("p.dl --legacy").quietly();
}

#[test]
fn the_folders_have_the_names_of_a_compiled_souffle_program_too() {
    let folder = Folder::with(&[("p.dl", PATHS), ("in/edge.facts", "1\t2\n")]);
    folder.datalog("p.dl --facts=in --output=in").quietly();
    assert_eq!(folder.read("in/path.csv"), "1\t2\n");
}
