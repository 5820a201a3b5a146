//! The command line: which subcommand, and with what.

mod check;
mod repl;
mod run;
mod souffle;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{Arg, Command, value_parser};
use clap_complete::Shell;

/// Runs the `datalog` command on the process's arguments.
#[must_use]
pub fn main() -> ExitCode {
    let mut command = command();
    let words = with_subcommand(std::env::args_os().collect(), &command);
    let mut matches = command.try_get_matches_from_mut(words).unwrap_or_else(|usage| usage.exit());
    let (name, matches) = matches.remove_subcommand().expect("a subcommand is required");
    let subcommand = command.find_subcommand_mut(&name).expect("it was just matched");
    match &*name {
        "run" => run::main(subcommand, matches),
        "repl" => repl::main(&matches),
        "check" => check::main(&matches),
        _ => completions(*matches.get_one("shell").expect("the shell is required")),
    }
}

fn command() -> Command {
    let shell = Arg::new("shell").value_name("SHELL").required(true);
    let completions = Command::new("completions")
        .about("Print a script that completes this command in a shell")
        .arg(shell.value_parser(value_parser!(Shell)));
    Command::new("datalog")
        .about("Runs, checks and explores Datalog programs")
        .version(env!("CARGO_PKG_VERSION"))
        .propagate_version(true)
        .args_override_self(true)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([run::command(), check::command(), repl::command(), completions])
        .after_help(
            "`datalog FILE` is short for `datalog run FILE`.\n\
             Exit code: 0 on success, 1 on a failure, 2 on wrong usage.",
        )
}

/// Adds `run` unless a subcommand is named, since Soufflé takes its flags and its file in any order.
fn with_subcommand(mut words: Vec<OsString>, command: &Command) -> Vec<OsString> {
    let own = ["help", "-h", "--help", "-V", "--version"].into_iter();
    let mut known = own.chain(command.get_subcommands().map(Command::get_name));
    if words.get(1).is_some_and(|first| !known.any(|name| first == name)) {
        words.insert(1, "run".into());
    }
    words
}

fn completions(shell: Shell) -> ExitCode {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "datalog", &mut script);
    print(&script)
}

/// Writes to standard output. A reader that has gone away is no failure.
fn print(bytes: &[u8]) -> ExitCode {
    match std::io::stdout().write_all(bytes) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            crate::report::say(&format!("error: cannot write to standard output: {error}\n"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
