//! `datalog check`: a program's errors and warnings.

use std::process::ExitCode;

use clap::{Arg, ArgMatches, Command};

use crate::arguments::{self, ProgramArguments};
use crate::{load, report};

/// Who reads the messages.
#[derive(Clone, Copy)]
pub enum Format {
    Human,
    Json,
}

pub fn command() -> Command {
    let format = Arg::new("format")
        .long("format")
        .value_name("FORMAT")
        .help("With json, print one object a line to standard output")
        .value_parser(["human", "json"])
        .default_value("human");
    Command::new("check")
        .about("Print a program's errors and warnings, without running it")
        .arg(arguments::files().required(true))
        .arg(format)
        .args(arguments::flags())
}

pub fn main(matches: &ArgMatches) -> ExitCode {
    let is_json = matches.get_one::<String>("format").is_some_and(|format| format == "json");
    check(&ProgramArguments::new(matches), if is_json { Format::Json } else { Format::Human })
}

pub fn check(arguments: &ProgramArguments, format: Format) -> ExitCode {
    let mut messages = load::check(&arguments.sources(), &arguments.settings);
    arguments.silence(&mut messages);
    let printed = match format {
        Format::Human => {
            report::print(&messages);
            ExitCode::SUCCESS
        }
        Format::Json => {
            let lines = messages.iter().map(|message| format!("{}\n", report::json(message)));
            super::print(lines.collect::<String>().as_bytes())
        }
    };
    if report::has_errors(&messages) { ExitCode::FAILURE } else { printed }
}
