//! `datalog run`: the batch entry, on an interpreted program.

use std::mem::ManuallyDrop;
use std::process::ExitCode;

use annotate_snippets::Level;
use clap::{Arg, ArgAction, ArgMatches, Command};
use datalog_runtime::private::Batch;

use super::{check, souffle};
use crate::arguments::{self, ProgramArguments};
use crate::interpret::Interpreter;
use crate::load::{load, may_need_rust};
use crate::report;

pub fn command() -> Command {
    Command::new("run")
        .about("Run a program on fact files")
        .arg(arguments::files().required(true))
        .args(Batch::flags())
        .args(arguments::flags())
        .args(souffle::flags())
        .arg(Arg::new("parse-errors").long("parse-errors").action(ArgAction::SetTrue).hide(true))
        .after_help("Soufflé's other flags are accepted with a note, or refused by name.")
}

pub fn main(command: &mut Command, matches: ArgMatches) -> ExitCode {
    souffle::judge(command, &matches).unwrap_or_else(|usage| usage.exit());
    let mut arguments = ProgramArguments::new(&matches);
    if matches.get_flag("parse-errors") {
        return check::check(&arguments, check::Format::Human);
    }
    arguments.settings.header.explain = matches.contains_id("explain");
    let Some(interpreter) = interpreter(&arguments) else { return ExitCode::FAILURE };
    // The end of the process frees the rows faster.
    ManuallyDrop::new(interpreter).with_parts(|batch, parts| batch.main(parts, command, matches))
}

/// Prints the program's errors or warnings, and makes its interpreter if it can.
fn interpreter(arguments: &ProgramArguments) -> Option<Interpreter> {
    let mut loaded = load(&arguments.sources(), &arguments.settings);
    arguments.silence(&mut loaded.messages);
    report::print(&loaded.messages);
    if loaded.messages.iter().any(may_need_rust) {
        report::headline(Level::HELP, "the command runs no Rust, but this crate does");
        report::say(&report::crate_template(
            &arguments.files,
            &arguments.settings,
            &loaded.signatures,
        ));
    }
    loaded.program.map(Interpreter::new)
}
