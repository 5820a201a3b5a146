//! The plans of typical rules, pinned so that a change to the planner shows as a diff.
//!
//! `UPDATE_EXPECT=1 cargo test -p datalog-compiler --test plans` writes them anew.

use std::fs;
use std::path::Path;

use datalog_compiler::{Disk, Settings, Source};

#[test]
fn plans_are_as_pinned() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/plans");
    let mut programs: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "dl"));
    assert!(!programs.is_empty());
    for path in programs {
        let text = fs::read_to_string(&path).unwrap();
        let source = Source::Text { name: path.file_name().unwrap().as_ref(), text: &text };
        let checked = datalog_compiler::check(&[source], &Settings::default(), &Disk);
        assert!(checked.messages().is_empty(), "{}: {:#?}", path.display(), checked.messages());
        let plan = datalog_compiler::plan(checked.into_program().unwrap()).to_string();
        assert_ne!(plan, "", "{}: no rule can hold", path.display());
        expect_test::expect_file![path.with_extension("txt")].assert_eq(&plan);
    }
}
