//! Positions in the macro's input and in the files that it includes.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::Span;

use crate::program::Origin;
pub use crate::program::Site;

/// Where a token was written.
#[derive(Clone, Copy)]
pub struct Place {
    /// The token itself, or the path in the `.include` that led to its file.
    pub span: Span,
    pub site: Option<Site>,
    /// Its position among all the program's tokens, which orders messages.
    pub order: usize,
}

/// A file of the program.
pub struct File {
    /// The path that messages show.
    pub name: PathBuf,
    /// Where it was read from, unless the caller gave its text.
    pub path: Option<PathBuf>,
    pub text: Rc<str>,
    /// The positions in `text` of the characters that stand for bytes which were not UTF-8.
    pub damaged: Vec<usize>,
    /// Whether an include led to it.
    pub is_included: bool,
}

/// The files that a [`Site`] refers to.
#[derive(Default)]
pub struct Sources {
    pub files: Vec<File>,
}

impl File {
    pub fn new(name: &Path, bytes: &[u8]) -> Self {
        let (mut text, mut damaged) = (String::new(), Vec::new());
        for chunk in bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).utf8_chunks() {
            text.push_str(chunk.valid());
            if !chunk.invalid().is_empty() {
                damaged.push(text.len());
                text.push(char::REPLACEMENT_CHARACTER);
            }
        }
        Self { name: name.to_owned(), path: None, text: text.into(), damaged, is_included: false }
    }

    /// Whether the token at `site` has a byte that was not UTF-8.
    pub fn is_damaged_at(&self, site: Site) -> bool {
        let next = self.damaged.partition_point(|&position| position < site.start as usize);
        self.damaged.get(next).is_some_and(|&position| position < site.end as usize)
    }
}

impl Place {
    /// The place of a token in the macro's own input.
    pub fn inline(span: Span) -> Self {
        Self { span, site: None, order: 0 }
    }

    /// Makes it reach to the end of `last`, if that comes later in the same line of a file.
    pub fn extend_to(&mut self, last: Self) {
        if let (Some(site), Some(last)) = (&mut self.site, last.site)
            && (site.file, site.line) == (last.file, last.line)
        {
            site.end = site.end.max(last.end);
        }
    }

    /// Its line and column; unknown for inline tokens outside rustc.
    pub fn position(&self) -> (usize, usize) {
        match self.site {
            Some(site) => (site.line, site.column),
            None if proc_macro::is_available() => {
                let span = self.span.unwrap();
                (span.line(), span.column())
            }
            None => (0, 0),
        }
    }
}

impl Sources {
    /// Adds a file, and returns its position.
    pub fn add(&mut self, file: File) -> usize {
        self.files.push(file);
        self.files.len() - 1
    }

    /// `file:line:column`
    pub fn locate(&self, place: Place) -> String {
        let file = match place.site {
            Some(site) => self.files[site.file].name.display().to_string(),
            None if proc_macro::is_available() => place.span.unwrap().file(),
            None => "input".to_owned(),
        };
        let (line, column) = place.position();
        format!("{file}:{line}:{column}")
    }

    /// The place as the checked program records it.
    pub fn origin(&self, place: Place) -> Origin {
        Origin { span: place.span, location: self.locate(place), site: place.site }
    }

    /// The source line of a site, cut to a readable width, over a caret.
    pub fn excerpt(&self, site: Site) -> String {
        const REACH: usize = 80;
        let line = self.files[site.file].text.lines().nth(site.line - 1);
        let skipped = site.column.saturating_sub(REACH);
        let visible = line.unwrap_or_default().chars().skip(skipped);
        let blanked = visible.map(|letter| if letter.is_control() { ' ' } else { letter });
        let shown: String = blanked.take(2 * REACH).collect();
        let width = site.column - skipped;
        format!("    {shown}\n    {:>width$}", "^")
    }
}
