//! Errors and warnings as data. Every stage adds to one list and goes on, so that a single build
//! shows all independent mistakes.

mod kind;
mod message;
mod place;
mod render;
mod shown;

use std::collections::HashSet;

pub use kind::{ErrorKind, Lint};
pub use message::{Location, Message, Severity};
pub use place::{File, Place, Site, Sources};

/// One error or warning.
#[derive(Clone)]
pub struct Diagnostic {
    place: Place,
    message: String,
    /// Another place that takes part, and what it is.
    note: Option<Box<(String, Place)>>,
    help: Option<String>,
}

/// All that is wrong with a program.
#[derive(Default)]
pub struct Diagnostics {
    pub sources: Sources,
    /// The kind of the errors that are being looked for.
    kind: ErrorKind,
    errors: Vec<(ErrorKind, Diagnostic)>,
    warnings: Vec<(Lint, Diagnostic)>,
    /// Lowering copies rules, and each copy repeats the original's mistakes.
    reported: HashSet<(usize, String)>,
    /// Names whose declaration may have been lost to an error.
    doubted: HashSet<String>,
    /// Whether an error may have lost the declaration of any name.
    incomplete: bool,
}

impl Diagnostic {
    pub fn new(place: Place, message: impl Into<String>) -> Self {
        Self { place, message: message.into(), note: None, help: None }
    }

    /// Says how to fix it.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Names a second place: the note reads "`what` at `place`".
    pub fn note(mut self, what: impl Into<String>, place: Place) -> Self {
        self.note = Some(Box::new((what.into(), place)));
        self
    }

    /// Replaces the help with the candidate that `name` most likely misspells, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }

    /// The error for a second definition of one name.
    pub fn duplicate(what: &str, name: &str, second: Place, first: Place) -> Self {
        Self::new(second, format!("{what} `{name}` is declared twice"))
            .note("the other declaration is", first)
            .help("remove or rename one of them")
    }
}

impl Diagnostics {
    /// Takes the errors from now on to be of this kind.
    pub fn of(&mut self, kind: ErrorKind) -> &mut Self {
        self.kind = kind;
        self
    }

    pub fn error(&mut self, error: Diagnostic) {
        self.add_error(self.kind, error);
    }

    fn add_error(&mut self, kind: ErrorKind, error: Diagnostic) {
        if self.is_new(&error) {
            self.errors.push((kind, error));
        }
    }

    pub fn warn(&mut self, lint: Lint, warning: Diagnostic) {
        if self.is_new(&warning) {
            self.warnings.push((lint, warning));
        }
    }

    fn is_new(&mut self, diagnostic: &Diagnostic) -> bool {
        // The quoted names differ between the instances of a component.
        let wording = diagnostic.message.split('`').step_by(2).collect();
        self.reported.insert((diagnostic.place.order, wording))
    }

    /// Reports the error of `result`, if any.
    pub fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.error(error)).ok()
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Records that an error already reported may have lost the declaration of `name`.
    pub fn doubt(&mut self, name: &str) {
        self.doubted.insert(name.to_owned());
    }

    /// Records that an error already reported may have lost any declaration.
    pub fn doubt_all(&mut self) {
        self.incomplete = true;
    }

    /// Whether an error already reported may have lost the declaration of `name`.
    pub fn doubts(&self, name: &str) -> bool {
        self.incomplete || name.split('.').any(|part| self.doubted.contains(part))
    }

    /// Whether an error already reported may have lost some declaration.
    pub fn has_doubts(&self) -> bool {
        self.incomplete || !self.doubted.is_empty()
    }

    /// Reports that `name` is not declared, unless that only follows from an earlier error.
    pub fn unknown(&mut self, name: &str, error: impl FnOnce() -> Diagnostic) {
        // A suggestion compares with every declared name, so their number must be bounded.
        let flooded = self.errors.len() > shown::MOST_ERRORS;
        if !(flooded || self.doubts(name)) {
            self.add_error(ErrorKind::UnknownName, error());
        }
    }
}

/// The candidate that `name` most likely misspells.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let distance = |other: &str| strsim::osa_distance(&lower, &other.to_lowercase());
    let allowed = (name.len() / 3).min(4);
    let similar = |other: &&str| other.len().abs_diff(name.len()) <= allowed && name.len() < 200;
    let ranked = (candidates.into_iter().filter(similar)).map(|other| (distance(other), other));
    let (distance, best) = ranked.min()?;
    (distance <= allowed).then_some(best)
}

/// "1 column", "2 columns".
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
