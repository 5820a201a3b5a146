//! Included files, with the preprocessor.

use crate::{texts, values};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Size {
    Small,
    Large,
}

#[test]
fn macros_conditions_and_includes() {
    let program = run! { .include "tests/souffle/programs/preprocessed.dl" };
    assert_eq!(values(&program.squares), [9, 16]);
    assert_eq!(texts(&program.notes), ["2 + 2", "LIMIT", "a-b-c", "four", "preprocessed.dl"]);
}

#[test]
fn every_form_of_constant() {
    let program = run! { .include "tests/souffle/programs/constants.dl" };
    assert_eq!(values(&program.numbers), [i32::MIN, 5, 255, 0x0a00_0001]);
    assert_eq!(values(&program.unsigneds), [16, u32::MAX]);
    assert_eq!(texts(&program._texts), ["// no comment", "a\tb\"c\\"]);
}

#[test]
fn a_file_may_hold_rust() {
    let program = run! { .include "tests/souffle/programs/rust.dl" };
    let expected = [("1'".into(), Size::Small), ("2'".into(), Size::Large)];
    assert_eq!(program.sized.to_sorted_vec(), expected);
}
