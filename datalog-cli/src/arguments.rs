//! The flags that say what the program is: its files, and what the macro has as options on its struct.

use std::fmt::Write;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};
use datalog_compiler::program::{Demand, WordSize};
use datalog_compiler::{Define, Message, Settings, Severity, Source};

/// Soufflé's names for warnings, and the code of ours that stands for each.
const SOUFFLE_WARNINGS: [(&str, &str); 5] = [
    ("deprecated-type-decl", "old_syntax"),
    ("deprecated-qualifier", "old_syntax"),
    ("dollar-sign", "old_syntax"),
    ("no-rules-nor-facts", "empty_relation"),
    ("var-appears-once", "single_use"),
];

/// A program as the command line gives it.
pub struct ProgramArguments {
    pub files: Vec<PathBuf>,
    pub settings: Settings,
    /// The `.pragma` lines that flags stand for.
    pragmas: String,
    /// The codes of the warnings that are not wanted, or `all`.
    silenced: Vec<String>,
}

/// The program's files.
pub fn files() -> Arg {
    Arg::new("files")
        .value_name("FILE")
        .help("The program; several files are read in order")
        .num_args(1..)
        .action(ArgAction::Append)
        .value_hint(ValueHint::FilePath)
        .value_parser(value_parser!(PathBuf))
}

/// The other flags that [`ProgramArguments`] reads.
pub fn flags() -> impl IntoIterator<Item = Arg> {
    let flag = |name, help| Arg::new(name).long(name).help(help).help_heading("Program");
    let switch = |name, help| flag(name, help).action(ArgAction::SetTrue);
    let list = |name, kind, help| flag(name, help).value_name(kind).action(ArgAction::Append);
    let choice = |name, kind, values: [&'static str; 2], help| {
        let flag = flag(name, help).value_name(kind).default_value(values[0]);
        flag.value_parser(PossibleValuesParser::new(values))
    };
    [
        list("macro", "NAME=VALUE", "Define preprocessor macros, with spaces between").short('M'),
        list("include-dir", "DIR", "Look for included files in this folder too")
            .short('I')
            .default_value(".")
            .value_hint(ValueHint::DirPath)
            .value_parser(value_parser!(PathBuf)),
        choice("word", "BITS", ["32", "64"], "The width of number, unsigned and float"),
        switch("textbook", "Read textbook notation, which needs no declarations"),
        switch("naive", "Evaluate naively, for teaching and for traces"),
        choice("demand", "STRATEGY", ["magic", "qsq"], "How goals are answered"),
        list("pragma", "KEY[:VALUE]", "Act as if the program had this .pragma").short('P'),
        switch("no-warn", "Print no warning about the program").short('w'),
        list("wno", "CODE", "Print no warning of this kind, such as single_use"),
        switch("legacy", "The same as -P legacy").hide(true),
        list("inline-exclude", "RELATIONS", "The same as -P inline-exclude:RELATIONS").hide(true),
    ]
}

impl ProgramArguments {
    pub fn new(matches: &ArgMatches) -> Self {
        let texts = |name| matches.get_many::<String>(name).unwrap_or_default().map(String::as_str);
        let paths = |name| matches.get_many(name).unwrap_or_default().cloned().collect();
        let mut settings = Settings {
            textbook: matches.get_flag("textbook"),
            defines: texts("macro").flat_map(str::split_whitespace).map(Define::from).collect(),
            include_folders: paths("include-dir"),
            ..Settings::default()
        };
        settings.header.naive = matches.get_flag("naive");
        if texts("word").eq(["64"]) {
            settings.header.word = WordSize::Bits64;
        }
        if texts("demand").eq(["qsq"]) {
            settings.header.demand = Demand::Qsq;
        }

        let given = texts("pragma").map(|pragma| pragma.split_once(':').unwrap_or((pragma, "")));
        let legacy = matches.get_flag("legacy").then_some(("legacy", ""));
        let excluded = texts("inline-exclude").map(|relations| ("inline-exclude", relations));
        let mut pragmas = String::new();
        for (key, value) in given.chain(legacy).chain(excluded) {
            let _ = writeln!(pragmas, ".pragma {key:?} {value:?}");
        }

        let code =
            |name| SOUFFLE_WARNINGS.iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1);
        let silenced = texts("wno").map(code).chain(matches.get_flag("no-warn").then_some("all"));
        Self {
            files: paths("files"),
            settings,
            pragmas,
            silenced: silenced.map(String::from).collect(),
        }
    }

    /// What the compiler is to read.
    pub fn sources(&self) -> Vec<Source<'_>> {
        let pragmas = Source::Text { name: "<flags>".as_ref(), text: &self.pragmas };
        [pragmas].into_iter().chain(self.files.iter().map(|file| Source::File(file))).collect()
    }

    /// Drops the warnings that are not wanted.
    pub fn silence(&self, messages: &mut Vec<Message>) {
        let is_silenced = |code| self.silenced.iter().any(|name| name == code || name == "all");
        messages
            .retain(|message| message.severity == Severity::Error || !is_silenced(message.code));
    }
}
