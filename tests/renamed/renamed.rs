//! Here the name `datalog` does not exist, so an expansion that relied on it would not compile.

#![deny(warnings, rust_2018_idioms, clippy::pedantic)]
#![forbid(unsafe_code)]

#[macro_use]
#[path = "../behaviour/busy.rs"]
mod busy;

mod inner {
    busy_program!(Program, rules);
}

#[test]
fn with_the_dependency_renamed() {
    assert_works!(inner::Program);
}
