//! Why a run failed.

use std::fmt;

use crate::schema::RuleInfo;

/// A failed run. The program's inputs are intact and it can run again; until it does, its outputs
/// may be incomplete or stale.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The rule's text and location.
    rule: Option<(&'static str, &'static str)>,
    /// What else may help to find the cause.
    note: Option<String>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A term had no value: an overflow, a division by zero, or a failed conversion.
    Evaluation,
    /// The run passed its [`timeout`](crate::Options::timeout).
    Timeout,
    /// The run passed its [`max_facts`](crate::Options::max_facts).
    TooManyFacts,
    /// The run passed its [`max_memory`](crate::Options::max_memory).
    TooMuchMemory,
    /// The user pressed Ctrl-C. Only a command, which owns its process, is told of that.
    #[doc(hidden)]
    Interrupted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message, rule: None, note: None }
    }

    pub(crate) fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted".to_owned())
    }

    pub(crate) fn in_rule(self, rule: &'static RuleInfo) -> Self {
        self.at(&rule.text, &rule.location)
    }

    pub(crate) fn at(self, text: &'static str, location: &'static str) -> Self {
        Self { rule: Some((text, location)), ..self }
    }

    pub(crate) fn with_note(self, note: String) -> Self {
        Self { note: Some(note), ..self }
    }

    /// What kind of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The rule that was running, as written.
    pub fn rule(&self) -> Option<&str> {
        self.rule.map(|rule| rule.0)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some((text, location)) = self.rule {
            write!(f, " in the rule `{text}` at {location}")?;
        }
        self.note.iter().try_for_each(|note| write!(f, "; {note}"))
    }
}

impl std::error::Error for Error {}
