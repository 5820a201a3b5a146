//! Soufflé's flags that have no meaning here. One that changes nothing a script could see is
//! accepted with a note; one whose absence the script would notice later is refused at once.

use annotate_snippets::Level;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::report;

struct Flag {
    long: &'static str,
    short: Option<char>,
    takes_value: bool,
    verdict: Verdict,
}

/// What happens to a flag, and why.
enum Verdict {
    Ignored(&'static str),
    Refused(&'static str),
}

const fn switch(long: &'static str, short: Option<char>, verdict: Verdict) -> Flag {
    Flag { long, short, takes_value: false, verdict }
}

const fn valued(long: &'static str, short: Option<char>, verdict: Verdict) -> Flag {
    Flag { long, short, takes_value: true, verdict }
}

const INTERPRETED: Verdict = Verdict::Ignored("the program runs at once, without being compiled");
const PLANNED: Verdict = Verdict::Ignored("the planner chooses rewrites and join orders by itself");
const LIBRARY: Verdict = Verdict::Ignored("functors are Rust functions, and no library is loaded");
const GENERATED: Verdict = Verdict::Refused(
    "no C++ is generated; for an executable, put the program in a `datalog!` crate",
);
const PROFILED: Verdict =
    Verdict::Refused("Soufflé's profile is not written; use `--profile` or `--profile-json FILE`");

const FLAGS: [Flag; 23] = [
    switch("compile", Some('c'), INTERPRETED),
    switch("compile-many", Some('C'), INTERPRETED),
    valued("generate-namespace", Some('N'), INTERPRETED),
    valued("auto-schedule", Some('a'), PLANNED),
    switch("emit-statistics", None, PLANNED),
    valued("disable-transformers", Some('z'), PLANNED),
    valued("magic-transform", Some('m'), PLANNED),
    valued("magic-transform-exclude", None, PLANNED),
    valued("libraries", Some('l'), LIBRARY),
    valued("library-dir", Some('L'), LIBRARY),
    switch("no-preprocessor", None, Verdict::Ignored("the preprocessor is built in")),
    switch("profile-frequency", None, Verdict::Ignored("`--profile` counts each rule's new rows")),
    switch("verbose", Some('v'), Verdict::Ignored("`--profile` shows where the time goes")),
    valued("warn", Some('W'), Verdict::Ignored("every warning is on")),
    valued("dl-program", Some('o'), GENERATED),
    valued("generate", Some('g'), GENERATED),
    valued("generate-many", Some('G'), GENERATED),
    valued("swig", Some('s'), GENERATED),
    valued("", Some('p'), PROFILED),
    switch("live-profile", None, PROFILED),
    valued("debug-report", Some('r'), Verdict::Refused("use `--show rules` or `--show plans`")),
    valued(
        "preprocessor",
        None,
        Verdict::Refused("the preprocessor is built in; use `-M` and `-I`"),
    ),
    valued("provenance", Some('t'), Verdict::Refused("use `--explain ROW`, or `datalog repl`")),
];

impl Flag {
    /// As messages name it. Soufflé's `--profile` is only `-p` here, since we have our own.
    fn name(&self) -> String {
        let short = self.short.map(|short| format!("`-{short}`"));
        let long = (!self.long.is_empty()).then(|| format!("`--{}`", self.long));
        Vec::from_iter(short.into_iter().chain(long)).join(" or ")
    }

    fn id(&self) -> &'static str {
        if self.long.is_empty() { "souffle-profile" } else { self.long }
    }

    fn is_given(&self, matches: &ArgMatches) -> bool {
        let is_off = || {
            let mut values = matches.get_many::<String>(self.id()).unwrap_or_default();
            self.long == "provenance" && values.all(|value| value == "none")
        };
        matches.value_source(self.id()) == Some(ValueSource::CommandLine)
            && !(self.takes_value && is_off())
    }
}

/// All of them, hidden from the help.
pub fn flags() -> impl Iterator<Item = Arg> {
    FLAGS.iter().map(|flag| {
        let action = if flag.takes_value { ArgAction::Append } else { ArgAction::SetTrue };
        let arg = Arg::new(flag.id()).short(flag.short).action(action).hide(true);
        if flag.long.is_empty() { arg } else { arg.long(flag.long) }
    })
}

/// Refuses or notes those that are given.
pub fn judge(command: &mut Command, matches: &ArgMatches) -> Result<(), clap::Error> {
    for flag in FLAGS.iter().filter(|flag| flag.is_given(matches)) {
        let name = flag.name();
        match flag.verdict {
            Verdict::Refused(why) => {
                let message = format!("Soufflé's {name} is not supported: {why}");
                return Err(command.error(ErrorKind::UnknownArgument, message));
            }
            Verdict::Ignored(_) if matches.get_flag("no-warn") => {}
            Verdict::Ignored(why) => {
                report::headline(Level::NOTE, &format!("{name} has no effect: {why}"));
            }
        }
    }
    Ok(())
}
