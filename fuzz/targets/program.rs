//! Any bytes as a program. They get messages that point into them, or else they expand and run.
#![no_main]

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use datalog_cli::{Interpreter, Options};
use datalog_compiler::program::{Demand, WordSize};
use datalog_compiler::{Files, Settings, Source};

/// Enough for a few rounds, and little enough for hundreds of programs a second.
const MOST_FACTS: u64 = 1000;
const LONGEST_RUN: Duration = Duration::from_millis(10);
const MOST_BYTES: u64 = 1 << 26;

const NAME: &str = "program.dl";

/// A file system of one file.
struct Only<'a>(&'a [u8]);

impl Files for Only<'_> {
    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        (path == Path::new(NAME)).then(|| path.into()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.identify(path).map(|_| self.0.to_vec())
    }
}

/// They follow from the length, so that any `.dl` file is a seed.
fn settings(length: usize) -> Settings {
    let is_on = |bit: u32| length >> bit & 1 == 1;
    let mut settings = Settings { textbook: is_on(0) && is_on(1), ..Settings::default() };
    settings.header.explain = is_on(2);
    settings.header.naive = is_on(3);
    settings.header.demand = if is_on(4) { Demand::Qsq } else { Demand::Magic };
    settings.header.word = if is_on(5) { WordSize::Bits64 } else { WordSize::Bits32 };
    settings
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let settings = settings(bytes.len());
    let checked = datalog_compiler::check(&[Source::File(NAME.as_ref())], &settings, &Only(bytes));
    for message in checked.messages() {
        for location in message.location.iter().chain(message.note.as_ref().map(|note| &note.1)) {
            assert!(location.text.get(location.range.clone()).is_some(), "{message:?}");
        }
    }
    let Some(program) = checked.into_program() else { return };
    datalog_compiler::emit::emit(&datalog_compiler::plan(program));

    // It is refused now only if it has Rust.
    if let Ok(mut interpreter) = Interpreter::compile(&String::from_utf8_lossy(bytes), &settings) {
        let options = Options::new().threads(1).timeout(LONGEST_RUN);
        let options = options.max_facts(MOST_FACTS).max_memory(MOST_BYTES);
        let _ = interpreter.run(&options).and_then(|_| interpreter.goals(&options));
    }
});
