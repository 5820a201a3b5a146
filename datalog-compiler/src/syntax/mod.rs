//! From text or tokens to a syntax tree.
//!
//! Inline tokens and included files become one list of tokens, so one parser reads both.

pub mod ast;
mod header;
mod lex;
mod methods;
mod parse;
mod rust_scope;
mod visit;

use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::settings::Settings;
use crate::source::{Files, Source};
pub use header::header;
pub use rust_scope::RustScope;
pub use visit::{Node, Role, Visit};

/// How deep brackets, terms and formulas may nest. Later stages recurse on them.
const DEEPEST: usize = 200;

/// Parses a program. An item with a syntax error is reported and left out.
pub fn parse(
    sources: &[Source],
    settings: &Settings,
    files: &dyn Files,
    report: &mut Diagnostics,
) -> ast::Items {
    let (tokens, rust_scope) = lex::tokens(sources, settings, files, report);
    ast::Items { rust_scope, ..parse::items(&tokens, settings, report) }
}

fn from_syn(error: &syn::Error) -> Diagnostic {
    Diagnostic::new(Place::inline(error.span()), error.to_string())
}

/// The text of each token that the parser would see.
#[cfg(test)]
pub fn preprocess(
    sources: &[Source],
    settings: &Settings,
    files: &dyn Files,
    report: &mut Diagnostics,
) -> Vec<String> {
    lex::tokens(sources, settings, files, report)
        .0
        .iter()
        .map(|token| token.text.to_string())
        .collect()
}
