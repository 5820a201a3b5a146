//! The text of a file as tokens, a line at a time. It splits as the C preprocessor does, and knows
//! enough of Rust to carry a block through unharmed.

use proc_macro2::Span;

use super::{Kind, PAIRS, Token};
use crate::diagnostic::{Diagnostic, Place, Site};

/// Reads one text.
pub struct Lexer {
    /// The text without its line continuations.
    text: String,
    position: usize,
    /// Where in `text` each continuation that is still ahead stood, and its length; last first.
    continuations: Vec<(usize, u32)>,
    site: Site,
    span: Span,
    textbook: bool,
}

/// All the tokens of a text that is in no file, each at `place`.
pub fn fragment(text: &str, place: Place) -> Result<Vec<Token>, Diagnostic> {
    let (mut lexer, mut tokens) = (Lexer::new(text, 0, place.span, false), Vec::new());
    while let Some(line) = lexer.line(true)? {
        tokens.extend(line.into_iter().map(|token| Token { place, ..token }));
    }
    Ok(tokens)
}

/// Whether a line that begins with these tokens is for the preprocessor. `#[doc]` is not.
pub fn is_directive(line: &[Token]) -> bool {
    line.first().is_some_and(|first| first.is("#"))
        && line.get(1).is_none_or(|second| second.kind != Kind::Sign)
}

impl Lexer {
    pub fn new(written: &str, file: usize, span: Span, textbook: bool) -> Self {
        let (mut text, mut continuations) = (String::with_capacity(written.len()), Vec::new());
        for line in written.split_inclusive('\n') {
            match line.trim_ascii_end().strip_suffix('\\').filter(|_| line.ends_with('\n')) {
                Some(start) => {
                    text.push_str(start);
                    continuations.push((text.len(), (line.len() - start.len()) as u32));
                }
                None => text.push_str(line),
            }
        }
        continuations.reverse();
        let site = Site { file, line: 1, column: 1, start: 0, end: 0 };
        let mut lexer = Self { text, position: 0, continuations, site, span, textbook };
        lexer.pass_continuations();
        lexer
    }

    /// The tokens of the next line that has any. Only in live rules may a string span lines.
    pub fn line(&mut self, is_live: bool) -> Result<Option<Vec<Token>>, Diagnostic> {
        let (mut line, mut spaced) = (Vec::new(), true);
        while !self.rest().is_empty() {
            if let Some(length) = self.blank(line.last())? {
                if self.advance(length) == "\n" && !line.is_empty() {
                    break;
                }
                spaced = true;
                continue;
            }
            let (kind, length) = match self.rest().as_bytes()[0] {
                quote @ (b'"' | b'\'') if !is_live => self.quoted_in_line(quote.into()),
                b'"' if is_directive(&line) => self.quoted_in_line('"'),
                _ => self.token()?,
            };
            let place = self.place(length);
            let token = Token::new(kind, self.advance(length), place);
            line.push(Token { spaced: std::mem::take(&mut spaced), ..token });
        }
        Ok((!line.is_empty()).then_some(line))
    }

    fn rest(&self) -> &str {
        &self.text[self.position..]
    }

    fn rest_of_line(&self) -> usize {
        self.rest().find('\n').unwrap_or(self.rest().len())
    }

    /// The place of the next `length` bytes.
    fn place(&self, length: usize) -> Place {
        let inside =
            self.continuations.iter().rev().take_while(|(at, _)| *at < self.position + length);
        let end = self.site.start + length as u32 + inside.map(|(_, length)| length).sum::<u32>();
        Place { site: Some(Site { end, ..self.site }), ..Place::inline(self.span) }
    }

    fn advance(&mut self, length: usize) -> &str {
        let start = self.position;
        while let Some(character) = self.text[self.position..start + length].chars().next() {
            self.position += character.len_utf8();
            self.site.start += character.len_utf8() as u32;
            self.site.column += 1;
            if character == '\n' {
                (self.site.line, self.site.column) = (self.site.line + 1, 1);
            }
            self.pass_continuations();
        }
        &self.text[start..self.position]
    }

    fn pass_continuations(&mut self) {
        while let Some((_, length)) = self.continuations.pop_if(|(at, _)| *at == self.position) {
            self.site = Site {
                line: self.site.line + 1,
                column: 1,
                start: self.site.start + length,
                ..self.site
            };
        }
    }

    /// The length of the space or comment that comes next, if one does.
    fn blank(&self, previous: Option<&Token>) -> Result<Option<usize>, Diagnostic> {
        let between_rules = || previous.is_none_or(|token| token.is(".") || token.is(","));
        Ok(match self.rest().as_bytes() {
            [b'/', b'/', ..] => Some(self.rest_of_line()),
            // This is no C comment, so a backslash does not continue it.
            [b'%', ..] if self.textbook && between_rules() => {
                let continued = self.continuations.last().map(|(at, _)| at - self.position);
                Some(self.rest_of_line().min(continued.unwrap_or(usize::MAX)))
            }
            [b'/', b'*', ..] => {
                let unclosed =
                    || Diagnostic::new(self.place(2), "this comment has no closing `*/`");
                Some(self.rest()[2..].find("*/").ok_or_else(unclosed)? + 4)
            }
            _ => (self.rest().chars().next())
                .filter(|first| first.is_whitespace())
                .map(char::len_utf8),
        })
    }

    /// The kind and length of the token that comes next.
    fn token(&self) -> Result<(Kind, usize), Diagnostic> {
        let in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let rest = self.rest();
        let first = rest.chars().next().unwrap_or_default();
        let quoted = || {
            let unclosed =
                || Diagnostic::new(self.place(1), format!("this text has no closing `{first}`"));
            closing(rest, first).ok_or_else(unclosed)
        };
        Ok(match first {
            '?' if self.text[..self.position].ends_with(in_word) => (Kind::Sign, 1),
            _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => (Kind::Sign, 2),
            '0'..='9' => (Kind::Number, number(rest.as_bytes())),
            '"' => (Kind::String, quoted()?),
            '\'' if self.textbook => (Kind::String, quoted()?),
            '\'' if rest.starts_with("'\\") || rest.chars().nth(2) == Some('\'') => {
                (Kind::Char, quoted()?)
            }
            _ if in_word(first) => {
                (Kind::Word, rest.find(|letter| !in_word(letter)).unwrap_or(rest.len()))
            }
            _ => (Kind::Sign, first.len_utf8()),
        })
    }

    /// As in C, a stray quote takes the rest of its line and no more.
    fn quoted_in_line(&self, quote: char) -> (Kind, usize) {
        let line = &self.rest()[..self.rest_of_line()];
        let kind = if quote == '"' { Kind::String } else { Kind::Char };
        closing(line, quote).map_or((Kind::Sign, line.len()), |length| (kind, length))
    }
}

fn number(bytes: &[u8]) -> usize {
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

/// The length of the quoted text that `text` begins with.
fn closing(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((offset, character)) = characters.next() {
        if character == quote {
            return Some(offset + 1);
        } else if character == '\\' {
            characters.next();
        }
    }
    None
}

/// To the preprocessor `?x` is two tokens, so that `x` may be a parameter. To Datalog it is one.
pub fn join_question_marks(tokens: Vec<Token>) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    for mut token in tokens {
        if token.is("?") {
            token.kind = Kind::Word;
        }
        let continues = |last: &&mut Token| {
            last.kind == Kind::Word
                && !token.spaced
                && (token.is("?")
                    || last.text.ends_with('?') && matches!(token.kind, Kind::Word | Kind::Number))
        };
        let Some(last) = joined.last_mut().filter(continues) else {
            joined.push(token);
            continue;
        };
        last.text = format!("{}{}", last.text, token.text).into();
        last.place.extend_to(token.place);
    }
    joined
}
