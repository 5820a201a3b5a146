//! Some of the oracle's random programs as batch programs. The variable `SEED` picks one, and without
//! it their seeds are printed.

// Random rules have variables that are used once, and relations that nothing reads. They need only the
// types and functions of the adapter.
#![allow(deprecated, dead_code, unused_imports, unused_macros)]
#![allow(clippy::clone_on_copy, clippy::type_complexity)]

#[path = "../../../random/tests/adapter/mod.rs"]
mod adapter;

use std::process::ExitCode;

use adapter::*;

oracle::programs!(jobs);

fn main() -> ExitCode {
    let Ok(wanted) = std::env::var("SEED") else {
        JOBS.iter().for_each(|(seed, _)| println!("{seed}"));
        return ExitCode::SUCCESS;
    };
    JOBS.iter().find(|(seed, _)| seed.to_string() == wanted).expect("the seed is listed").1()
}
