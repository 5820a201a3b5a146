//! `datalog repl`: its flags.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, Command};
use datalog_runtime::private::Batch;

use crate::arguments::{self, ProgramArguments};

/// Those of the batch entry that say where the inputs are, and how rules run.
const SHARED_FLAGS: [&str; 5] = ["fact-dir", "jobs", "timeout", "max-facts", "max-memory"];

pub fn command() -> Command {
    Command::new("repl")
        .about("Enter facts, rules and goals one at a time")
        .arg(arguments::files().help("A program to start from"))
        .args(Batch::flags().filter(|flag| SHARED_FLAGS.contains(&flag.get_id().as_str())))
        .args(arguments::flags())
}

pub fn main(matches: &ArgMatches) -> ExitCode {
    let facts = matches.get_one::<PathBuf>("fact-dir").cloned().unwrap_or_default();
    crate::repl::main(ProgramArguments::new(matches), facts, Batch::options(matches))
}
