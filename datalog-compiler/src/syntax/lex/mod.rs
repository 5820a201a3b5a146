//! Inline tokens and included files, as one flat list of tokens.

mod branches;
mod condition;
mod definition;
mod include;
mod inline;
mod load;
mod macros;
mod text;

use std::rc::Rc;

use proc_macro2::TokenTree;

use super::rust_scope::RustScope;
use crate::diagnostic::{Diagnostics, Place};
use crate::settings::Settings;
use crate::source::{Files, Source};

/// The operators of two characters. Any other sign is a token of its own.
const PAIRS: [&str; 10] = [":-", "::", "<=", ">=", "!=", "==", "<:", "->", "?-", "##"];

/// One token, wherever it came from.
#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    /// As written, so a string has its quotes.
    pub text: Rc<str>,
    pub place: Place,
    /// Whether anything separates it from the token before.
    pub spaced: bool,
    /// Whether it names a macro that was being expanded where it stood, and so never is.
    is_final: bool,
    /// What rustc gave for an inline token; the whole group for an opening bracket.
    pub trees: Vec<TokenTree>,
    /// For an opening bracket, the position of the one that closes it.
    pub partner: Option<usize>,
}

/// The classes of [`Token`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    String,
    Char,
    /// An operator or a bracket.
    Sign,
    /// Follows the last token of the program.
    End,
}

impl Token {
    fn new(kind: Kind, text: &str, place: Place) -> Self {
        Self {
            kind,
            text: text.into(),
            place,
            spaced: true,
            is_final: false,
            trees: Vec::new(),
            partner: None,
        }
    }

    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

/// The whole program, with its includes in place, its brackets paired and an end token.
pub fn tokens(
    sources: &[Source],
    settings: &Settings,
    files: &dyn Files,
    report: &mut Diagnostics,
) -> (Vec<Token>, RustScope) {
    let (mut tokens, rust_scope) = include::splice(sources, settings, files, report);
    let call_site = Place::inline(proc_macro2::Span::call_site());
    let last = tokens.last().map_or(call_site, |token| token.place);
    tokens.push(Token::new(Kind::End, "", last));
    // A stack for each kind of bracket keeps one stray bracket from unpairing all the others.
    let mut open = [Vec::new(), Vec::new(), Vec::new()];
    for position in 0..tokens.len() {
        tokens[position].place.order = position + 1;
        let bracket = match tokens[position].text.as_bytes() {
            [sign] => b"([{)]}".iter().position(|known| known == sign),
            _ => None,
        };
        match bracket {
            Some(kind @ 0..3) => open[kind].push(position),
            Some(kind) => {
                if let Some(start) = open[kind - 3].pop() {
                    tokens[start].partner = Some(position);
                }
            }
            None => {}
        }
    }
    (tokens, rust_scope)
}

/// The tokens as they were written, with single spaces.
pub fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}
