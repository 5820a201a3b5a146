//! The text of a file as tokens. It knows enough of Rust to carry a block through unharmed.

use proc_macro2::Span;

use super::{Kind, PAIRS, Token};
use crate::diagnostic::{Diagnostic, Place, Site};

struct Lexer<'a> {
    rest: &'a str,
    site: Site,
    span: Span,
    textbook: bool,
}

/// The tokens of each line that has any. A backslash at a line's end continues the line.
pub fn lines(
    text: &str,
    file: usize,
    span: Span,
    textbook: bool,
) -> Result<Vec<Vec<Token>>, Diagnostic> {
    let mut lexer = Lexer {
        rest: text,
        site: Site { file, line: 1, column: 1, start: 0, end: 0 },
        span,
        textbook,
    };
    let (mut lines, mut line, mut spaced) = (Vec::new(), Vec::new(), true);
    while !lexer.rest.is_empty() {
        if let Some(length) = lexer.blank(line.last())? {
            if lexer.advance(length) == "\n" && !line.is_empty() {
                lines.push(std::mem::take(&mut line));
            }
            spaced = true;
            continue;
        }
        let (kind, length) = lexer.token()?;
        let place = lexer.place(length);
        line.push(Token {
            spaced: std::mem::take(&mut spaced),
            ..Token::new(kind, lexer.advance(length), place)
        });
    }
    lines.extend((!line.is_empty()).then_some(line));
    Ok(lines)
}

impl<'a> Lexer<'a> {
    /// The place of the next `length` bytes.
    fn place(&self, length: usize) -> Place {
        let site = Site { end: self.site.start + length as u32, ..self.site };
        Place { site: Some(site), ..Place::inline(self.span) }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        for character in taken.chars() {
            self.site.column += 1;
            if character == '\n' {
                (self.site.line, self.site.column) = (self.site.line + 1, 1);
            }
        }
        self.site.start += length as u32;
        self.rest = rest;
        taken
    }

    /// The length of the space or comment that comes next, if one does.
    fn blank(&self, previous: Option<&Token>) -> Result<Option<usize>, Diagnostic> {
        let between_rules = || previous.is_none_or(|it| it.is(".") || it.is(","));
        let line = || self.rest.find('\n').unwrap_or(self.rest.len());
        Ok(match self.rest.as_bytes() {
            [b'/', b'/', ..] => Some(line()),
            [b'%', ..] if self.textbook && between_rules() => Some(line()),
            [b'/', b'*', ..] => {
                let unclosed =
                    || Diagnostic::new(self.place(2), "this comment has no closing `*/`");
                Some(self.rest[2..].find("*/").ok_or_else(unclosed)? + 4)
            }
            [b'\\', b'\n', ..] => Some(2),
            [b'\\', b'\r', b'\n', ..] => Some(3),
            _ => (self.rest.chars().next()).filter(|it| it.is_whitespace()).map(char::len_utf8),
        })
    }

    /// The kind and length of the token that comes next.
    fn token(&self) -> Result<(Kind, usize), Diagnostic> {
        let in_word = |it: char| it.is_alphanumeric() || it == '_' || it == '?';
        let first = self.rest.chars().next().unwrap_or_default();
        Ok(match first {
            _ if PAIRS.iter().any(|pair| self.rest.starts_with(pair)) => (Kind::Sign, 2),
            '0'..='9' => (Kind::Number, self.number()),
            '"' => (Kind::String, self.quoted(first)?),
            '\'' if self.textbook => (Kind::String, self.quoted(first)?),
            '\'' if self.rest.starts_with("'\\") || self.rest.chars().nth(2) == Some('\'') => {
                (Kind::Char, self.quoted(first)?)
            }
            _ if in_word(first) => {
                let end = self.rest.find(|it| !in_word(it));
                (Kind::Word, end.unwrap_or(self.rest.len()))
            }
            _ => (Kind::Sign, first.len_utf8()),
        })
    }

    fn number(&self) -> usize {
        let bytes = self.rest.as_bytes();
        let (mut length, mut whole) = (1, true);
        while let Some(&byte) = bytes.get(length) {
            let before_digit = bytes.get(length + 1).is_some_and(u8::is_ascii_digit);
            let in_exponent = matches!(bytes[length - 1], b'e' | b'E') && bytes[1] != b'x';
            match byte {
                b'.' if whole && before_digit => whole = false,
                b'+' | b'-' if in_exponent && before_digit => {}
                _ if byte.is_ascii_alphanumeric() || byte == b'_' => {}
                _ => break,
            }
            length += 1;
        }
        length
    }

    fn quoted(&self, quote: char) -> Result<usize, Diagnostic> {
        let mut characters = self.rest.char_indices().skip(1);
        while let Some((offset, character)) = characters.next() {
            if character == quote {
                return Ok(offset + 1);
            } else if character == '\\' {
                characters.next();
            }
        }
        let message = format!("this text has no closing `{quote}`");
        Err(Diagnostic::new(self.place(1), message))
    }
}
