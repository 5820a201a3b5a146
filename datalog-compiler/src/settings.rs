//! What the compiler is told besides the rules: the options on the struct, or a command's flags.

use std::path::PathBuf;

use proc_macro2::Span;

use crate::program::Header;

/// How to compile a program. The default is `struct Program;` with no options.
#[derive(Clone, Default)]
pub struct Settings {
    /// The struct, with the options that outlast the front end: `explain`, `naive`, `word`.
    pub header: Header,
    /// Whether predicates need no declaration, and `not` and `<-` are understood.
    pub textbook: bool,
    /// The macros that are defined before the first file.
    pub defines: Vec<Define>,
    /// Where an included file is sought after the including file's folder.
    pub include_folders: Vec<PathBuf>,
    /// Where relative paths start. Empty for the working directory.
    pub root: PathBuf,
    /// The Rust lints that are allowed, each of which silences some of our warnings.
    pub allowed: Vec<String>,
}

/// A preprocessor macro, as `-D` gives one to a C compiler.
#[derive(Clone)]
pub struct Define {
    /// `NAME=VALUE`, or `NAME` for `NAME=1`.
    pub text: String,
    /// Where rustc is to show a mistake in it.
    pub span: Span,
}

impl From<&str> for Define {
    fn from(text: &str) -> Self {
        Self { text: text.to_owned(), span: Span::call_site() }
    }
}
