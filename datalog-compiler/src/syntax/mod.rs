//! From the macro's input to a syntax tree.
//!
//! Inline tokens and included files become one list of tokens, so one parser reads both.

pub mod ast;
mod header;
mod lex;
mod methods;
mod parse;
mod visit;

use proc_macro2::TokenStream;

use crate::diagnostic::{Diagnostic, Diagnostics, Place};
pub use header::Settings;
pub use visit::{Node, Role, Visit};

/// How deep brackets, terms and formulas may nest. Later stages recurse on them.
const DEEPEST: usize = 200;

/// Parses the macro's input. An item with a syntax error is reported and left out; only a
/// malformed struct leaves nothing.
pub fn parse(input: TokenStream, report: &mut Diagnostics) -> Option<(Settings, ast::Items)> {
    let (settings, rest) = header::parse(input, report)?;
    let tokens = lex::tokens(rest, settings.textbook, report);
    let items = parse::items(&tokens, settings.textbook, report);
    Some((settings, items))
}

fn from_syn(error: &syn::Error) -> Diagnostic {
    Diagnostic::new(Place::inline(error.span()), error.to_string())
}
