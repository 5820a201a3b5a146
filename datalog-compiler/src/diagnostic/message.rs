//! Diagnostics as plain data, for a caller that prints them itself.

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use super::{Diagnostic, Diagnostics, Site, Sources};

/// One error or warning.
#[derive(Clone, Debug)]
pub struct Message {
    /// Whether it keeps the program from running.
    pub severity: Severity,
    /// Its kind, such as `syntax` or `unused_relation`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: Option<String>,
    /// `None` for a mistake in no file: in the settings, in inline tokens, or a missing program.
    pub location: Option<Location>,
    /// Another place that takes part, and what it is: it reads "`text` at `location`".
    pub note: Option<(String, Location)>,
}

/// How bad a [`Message`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The program cannot run.
    Error,
    /// The program is legal, but probably not what was meant.
    Warning,
}

/// A stretch of a file.
#[derive(Clone, Debug)]
pub struct Location {
    /// The file's path, as it was given or included.
    pub file: PathBuf,
    /// All of the file's text.
    pub text: Rc<str>,
    /// Counted from one.
    pub line: usize,
    /// In characters, counted from one.
    pub column: usize,
    /// In bytes of `text`.
    pub range: Range<usize>,
}

impl Diagnostics {
    /// What [`render`](Self::render) would have rustc print.
    pub fn messages(&self, allowed: &[String]) -> Vec<Message> {
        let message = |severity, code, diagnostic: &Diagnostic| Message {
            severity,
            code,
            message: diagnostic.message.clone(),
            help: diagnostic.help.clone(),
            location: self.sources.location(diagnostic.place.site),
            note: (diagnostic.note.as_deref())
                .and_then(|(what, place)| Some((what.clone(), self.sources.location(place.site)?))),
        };
        let errors = self.shown_errors().into_iter();
        let warnings = self.shown_warnings(allowed).into_iter();
        errors
            .map(|(kind, error)| message(Severity::Error, kind.code(), error))
            .chain(
                warnings.map(|(lint, warning)| message(Severity::Warning, lint.code(), &warning)),
            )
            .collect()
    }
}

impl Sources {
    pub fn location(&self, site: Option<Site>) -> Option<Location> {
        let site = site?;
        let file = &self.files[site.file];
        Some(Location {
            file: file.name.clone(),
            text: file.text.clone(),
            line: site.line,
            column: site.column,
            range: site.start as usize..site.end as usize,
        })
    }
}
