//! The command line.

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::inspection::Inspection;
use crate::Options;
use crate::inspect::Inspector;
use crate::io::{Directive, Port};

/// What the user asked for.
pub(super) struct Arguments {
    pub(super) facts: PathBuf,
    /// `None` to print every output.
    pub(super) output: Option<PathBuf>,
    pub(super) options: Options,
    pub(super) inspection: Inspection,
    pub(super) profile: bool,
    pub(super) profile_json: Option<PathBuf>,
}

impl Arguments {
    /// An error is wrong usage of `command`.
    pub(super) fn new(
        command: &mut Command,
        matches: ArgMatches,
        inspector: &Inspector,
    ) -> Result<Self, clap::Error> {
        let inspection = Inspection::new(&matches, inspector);
        let inspection =
            inspection.map_err(|why| command.error(ErrorKind::ValueValidation, why))?;
        Ok(Self::from_matches(matches, inspection))
    }

    fn from_matches(mut matches: ArgMatches, inspection: Inspection) -> Self {
        let mut path = |name| matches.remove_one::<PathBuf>(name);
        Self {
            facts: path("fact-dir").unwrap_or_default(),
            output: path("output-dir").filter(|it| it.as_os_str() != "-"),
            profile_json: path("profile-json"),
            inspection,
            profile: matches.get_flag("profile"),
            options: options(&matches),
        }
    }
}

/// The threads and limits that the flags ask for.
pub(super) fn options(matches: &ArgMatches) -> Options {
    Options {
        threads: matches.get_one("jobs").copied().unwrap_or_default(),
        timeout: matches.get_one("timeout").copied(),
        max_facts: matches.get_one("max-facts").copied(),
        max_memory: matches.get_one("max-memory").copied(),
        resident_bytes: Some(super::allocator::resident_bytes),
        ..Options::new()
    }
}

pub(super) fn flags() -> impl IntoIterator<Item = Arg> {
    let flag = |name, help| Arg::new(name).long(name).help(help);
    let path = |name, kind, help| {
        let flag: Arg = flag(name, help);
        flag.value_name(kind).value_parser(value_parser!(PathBuf))
    };
    [
        // The aliases are what a program compiled by Soufflé calls these two.
        path("fact-dir", "DIR", "Read the inputs from this folder")
            .alias("facts")
            .short('F')
            .default_value("."),
        path("output-dir", "DIR", "Write the outputs to this folder, or with - print them")
            .alias("output")
            .short('D')
            .default_value("."),
        flag("jobs", "Use this many threads, or one for each core")
            .short('j')
            .value_name("N|auto")
            .value_parser(jobs)
            .default_value("auto"),
        flag("timeout", "Fail once the rules have run this long: 90, 500ms, 10m, 2h")
            .value_name("TIME")
            .value_parser(duration),
        flag("max-facts", "Fail once the rules have derived more rows than this")
            .value_name("N")
            .value_parser(value_parser!(u64)),
        flag("max-memory", "Fail once the process uses more memory than this: 300M, 8G")
            .value_name("SIZE")
            .value_parser(size),
        flag("profile", "Print each rule's time, steps and new rows to standard error")
            .action(ArgAction::SetTrue),
        path("profile-json", "FILE", "Write the same as JSON, or with - print it"),
    ]
}

fn jobs(text: &str) -> Result<usize, &'static str> {
    match text {
        "auto" => Ok(0),
        _ => text.parse().map_err(|_| "give a number of threads, or `auto`"),
    }
}

/// Reads a flag's value such as `90` or `500ms`.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let mut units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)].into_iter();
    let seconds = units
        .find_map(|(suffix, unit)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * unit));
    let duration = seconds.and_then(|it| Duration::try_from_secs_f64(it).ok());
    (duration.filter(|it| !it.is_zero()))
        .ok_or("give a positive number of seconds, or one that ends in ms, s, m or h")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let unit = text[digits.len()..].to_ascii_uppercase();
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = (0..).zip(["", "K", "M", "G", "T"]).find(|&(_, known)| known == prefix);
    let bytes = digits.parse::<f64>().ok().zip(power);
    let bytes = bytes.map(|(number, (power, _))| number * 1024_f64.powi(power));
    (bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as u64))
        .ok_or("give a positive number of bytes, or one that ends in K, M, G or T")
}

/// The part of the help that lists a program's own relations.
pub(super) fn describe_files(inputs: &[Port], outputs: &[Port], sizes: &[(&str, usize)]) -> String {
    let mut help = list("Inputs", inputs, "standard input", Directive::input_file);
    help += &list("Outputs", outputs, "standard output", Directive::output_file);
    if !sizes.is_empty() {
        let names: Vec<_> = sizes.iter().map(|size| size.0).collect();
        let _ = write!(help, "Sizes printed:\n  {}\n\n", names.join(", "));
    }
    help + "Exit code: 0 on success, 1 on a failure, 2 on wrong usage."
}

fn list(title: &str, ports: &[Port], stream: &str, file: fn(Directive, &str) -> PathBuf) -> String {
    let mut entries = Vec::new();
    for port in ports {
        let column = |it: &crate::io::Column| format!("{}: {}", it.name, it.type_name);
        let columns: Vec<_> = port.columns.iter().map(column).collect();
        for &directive in port.directives {
            let place = match directive.is_stream() {
                true => stream.into(),
                false => file(directive, port.name).display().to_string(),
            };
            entries.push((place, format!("{}({})", port.name, columns.join(", "))));
        }
    }
    let Some(width) = entries.iter().map(|it| it.0.chars().count()).max() else {
        return String::new();
    };
    let line = |(place, relation)| format!("  {place:width$}  {relation}\n");
    format!("{title}:\n{}\n", entries.into_iter().map(line).collect::<String>())
}
