//! The command writes the bytes that the macro's code writes, for every operator on every type.
//! The random programs compare the joins.

use std::collections::BTreeMap;
use std::path::Path;

use datalog::WriteFacts;

use crate::{Folder, finish};

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/operators.dl");

datalog::datalog! {
    struct Operators;
    .include "tests/programs/operators.dl"
}

datalog::datalog! {
    #[datalog(word = 64)]
    struct WideOperators;
    .include "tests/programs/operators.dl"
}

fn files(folder: &Path) -> BTreeMap<String, String> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
    paths.map(|path| (name(&path), std::fs::read_to_string(path).unwrap())).collect()
}

/// `compiled` has what the macro's code wrote, and `flags` stand for the options on its struct.
fn assert_same_files(compiled: &Folder, flags: &[&str]) {
    let interpreted = Folder::with(&[]);
    finish(interpreted.command(&[PROGRAM]).args(flags), "").quietly();
    let (compiled, interpreted) = (files(compiled.0.path()), files(interpreted.0.path()));
    assert!(compiled.keys().eq(interpreted.keys()));
    for (name, rows) in &compiled {
        assert!(!rows.is_empty(), "{name} shows nothing");
        assert_eq!(rows, &interpreted[name], "{name}");
    }
}

#[test]
fn operators_agree() {
    let (mut program, compiled) = (Operators::default(), Folder::with(&[]));
    program.run().unwrap();
    program.write_folder(&compiled.0).unwrap();
    assert_same_files(&compiled, &[]);
}

#[test]
fn operators_agree_on_wide_words() {
    let (mut program, compiled) = (WideOperators::default(), Folder::with(&[]));
    program.run().unwrap();
    program.write_folder(&compiled.0).unwrap();
    assert_same_files(&compiled, &["--word", "64"]);
}
