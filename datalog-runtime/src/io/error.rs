//! What goes wrong with files, and what is merely doubtful.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A file that could not be read or written. It displays as `file:line: cause`.
#[derive(Debug)]
pub struct FileError {
    note: Box<Note>,
    kind: io::ErrorKind,
}

/// Something in a file that was read, but perhaps not as its author meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(Note);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Note {
    path: PathBuf,
    line: Option<u64>,
    message: String,
}

impl FileError {
    /// The file or folder. A stream has a name in angle brackets, such as `<stdin>`.
    pub fn path(&self) -> &Path {
        &self.note.path
    }

    /// The line at fault, counted from 1, if it is one line.
    pub fn line(&self) -> Option<u64> {
        self.note.line
    }

    /// What the system reported, or [`InvalidData`](io::ErrorKind::InvalidData) for bad content.
    pub fn kind(&self) -> io::ErrorKind {
        self.kind
    }

    pub(crate) fn content(path: &Path, line: Option<u64>, message: String) -> Self {
        Self { note: Box::new(Note::new(path, line, message)), kind: io::ErrorKind::InvalidData }
    }

    pub(crate) fn renumbered(mut self, true_line: impl Fn(u64) -> u64) -> Self {
        self.note.line = self.note.line.map(true_line);
        self
    }

    /// `action` completes "cannot …".
    pub(crate) fn system(path: &Path, action: &str, error: &io::Error) -> Self {
        Self {
            kind: error.kind(),
            ..Self::content(path, None, format!("cannot {action}: {error}"))
        }
    }
}

impl Warning {
    pub(crate) fn new(path: &Path, line: Option<u64>, message: String) -> Self {
        Self(Note::new(path, line, message))
    }

    pub(crate) fn renumber(&mut self, true_line: impl Fn(u64) -> u64) {
        self.0.line = self.0.line.map(true_line);
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }
}

impl Note {
    fn new(path: &Path, line: Option<u64>, message: String) -> Self {
        Self { path: path.into(), line, message }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, message) = (self.path.display(), &self.message);
        match self.line {
            Some(line) => write!(f, "{path}:{line}: {message}"),
            None => write!(f, "{path}: {message}"),
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.note.fmt(f)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for FileError {}

/// Text from a file, for a message: in backticks, short, and with nothing invisible.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::from("`");
    for (position, letter) in text.chars().enumerate() {
        match letter {
            _ if position == LONGEST => return shown + "`…",
            '"' | '\'' | '\\' => shown.push(letter),
            _ => shown.extend(letter.escape_debug()),
        }
    }
    shown + "`"
}

/// `1 cell`, `2 cells`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
