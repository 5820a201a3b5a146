//! A recursive-descent parser. No word is reserved: each keyword is told from a name by what
//! follows it, so a relation or a variable may be called `count`, `input` or `if`.

mod constant;
mod declaration;
mod identifiers;
mod item;
mod print;
mod rule;
mod rust;
mod term;

use super::DEEPEST;
use super::ast::{Items, Name};
use super::lex::{Kind, Token};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::program::WordSize;
use crate::settings::Settings;

type Result<T> = std::result::Result<T, Diagnostic>;

struct Parser<'a> {
    /// Ends with [`Kind::End`], which is never consumed.
    tokens: &'a [Token],
    position: usize,
    depth: usize,
    textbook: bool,
    word: WordSize,
    goals: usize,
    /// The position of the colon of the aggregate that began last.
    taken_colon: usize,
    report: &'a mut Diagnostics,
}

/// Parses a whole program.
pub fn items(tokens: &[Token], settings: &Settings, report: &mut Diagnostics) -> Items {
    let (textbook, word) = (settings.textbook, settings.header.word);
    let mut parser =
        Parser { tokens, position: 0, depth: 0, textbook, word, goals: 0, taken_colon: 0, report };
    parser.items(tokens.len() - 1, false)
}

impl<'a> Parser<'a> {
    fn token(&self, position: usize) -> &'a Token {
        &self.tokens[position.min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> &'a Token {
        self.token(self.position + ahead)
    }

    fn place(&self) -> Place {
        self.peek(0).place
    }

    /// The position after the token at `position`, or after the whole group that it opens.
    fn after(&self, position: usize) -> usize {
        self.token(position).partner.unwrap_or(position) + 1
    }

    fn starts_line(&self, position: usize) -> bool {
        let line = |position: usize| self.token(position).place.position().0;
        position == 0 || line(position) != line(position - 1)
    }

    fn next(&mut self) -> &'a Token {
        let token = self.peek(0);
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0).is(text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        match self.eat(text) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{text}`"))),
        }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek(0) {
            token if token.kind == Kind::End => "the end of the program".to_owned(),
            token => format!("`{}`", token.text.chars().take(40).collect::<String>()),
        };
        Diagnostic::new(self.place(), format!("expected {what}, found {found}"))
    }

    fn word(&mut self, what: &str) -> Result<Name> {
        if self.peek(0).kind != Kind::Word || self.at("_") {
            return Err(self.expected(what));
        }
        let token = self.next();
        Ok(Name::new(token.text.clone(), token.place))
    }

    /// The position after the words joined by dots that begin at `position`.
    fn name_end(&self, mut position: usize) -> usize {
        position += 1;
        while !self.textbook
            && self.token(position).is(".")
            && self.token(position + 1).kind == Kind::Word
            && !self.is_directive(position)
        {
            position += 2;
        }
        position
    }

    fn qualified_name(&mut self, what: &str) -> Result<Name> {
        let (start, end) = (self.position, self.name_end(self.position));
        let mut name = self.word(what)?;
        if end > self.position {
            let parts = self.tokens[start..end].iter().map(|token| &*token.text);
            name.text = parts.collect::<String>().into();
            self.position = end;
            name.place.extend_to(self.token(end - 1).place);
        }
        Ok(name)
    }

    /// One or more of `element`, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut element: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(separator) {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    /// Any number of `element` between brackets, with commas between them and perhaps after.
    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut element: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(open)?;
        let mut elements = Vec::new();
        loop {
            self.annotations()?;
            if self.eat(close) {
                return Ok(elements);
            }
            elements.push(element(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
    }

    /// Counts one more level of the tree, until the enclosing [`nested`](Self::nested) ends.
    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth <= DEEPEST {
            return Ok(());
        }
        let message = format!("nesting is limited to {DEEPEST} levels");
        Err(Diagnostic::new(self.place(), message).help("name an inner part with a variable"))
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let result = self.descend().and_then(|()| inner(self));
        self.depth = depth;
        result
    }
}

const PARENTHESES: [&str; 2] = ["(", ")"];
