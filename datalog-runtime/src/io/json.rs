//! JSON's tokens. Rows and records are read straight from them, guided by their types.

use std::borrow::Cow;
use std::fmt::Write;

use super::error::excerpt;

/// A position in JSON text.
pub(crate) struct Tokens<'t> {
    pub(crate) rest: &'t str,
}

/// An array or object whose items are being matched with named, typed slots.
pub(crate) struct Slots {
    is_object: bool,
    is_empty: bool,
    words: Vec<Option<u32>>,
    /// The slot that [`next`](Self::next) returned last.
    current: usize,
}

impl<'t> Tokens<'t> {
    /// The first byte of the next token.
    pub(crate) fn peek(&mut self) -> Option<u8> {
        self.rest = self.rest.trim_ascii_start();
        self.rest.bytes().next()
    }

    /// Takes `token` if it is next.
    pub(crate) fn take(&mut self, token: &str) -> bool {
        self.peek();
        let rest = self.rest.strip_prefix(token);
        rest.inspect(|rest| self.rest = rest).is_some()
    }

    pub(crate) fn expect(&mut self, token: &str) -> Result<(), String> {
        match self.take(token) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{token}`"))),
        }
    }

    pub(crate) fn unexpected(&mut self, expected: &str) -> String {
        match self.peek() {
            Some(_) => format!("expected {expected}, found {}", excerpt(self.rest)),
            None => format!("expected {expected}, but the JSON is cut short"),
        }
    }

    /// The content of a string, or a number or a truth value as it is written.
    pub(crate) fn scalar(&mut self) -> Result<Cow<'t, str>, String> {
        if self.peek() == Some(b'"') {
            return self.string(None);
        }
        let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
        let (token, rest) = (self.rest).split_at(self.rest.bytes().take_while(is_part).count());
        if matches!(token, "true" | "false") || token.parse::<f64>().is_ok() {
            self.rest = rest;
            return Ok(token.into());
        }
        if token == "null" {
            return Err("it is `null`, and no value may be missing".into());
        }
        Err(self.unexpected("a string, a number, `true` or `false`"))
    }

    /// The key of an object's item, and its colon. A key that is no text is no column's name.
    fn key(&mut self) -> Result<Cow<'t, str>, String> {
        let key = self.string(Some(char::REPLACEMENT_CHARACTER))?;
        self.expect(":").map(|()| key)
    }

    /// JSON allows half of a surrogate pair, but text cannot hold it: `half` stands in for one.
    fn string(&mut self, half: Option<char>) -> Result<Cow<'t, str>, String> {
        if !self.take("\"") {
            return Err(self.unexpected("a key in double quotation marks"));
        }
        let mut unescaped = String::new();
        loop {
            let stop = memchr::memchr2(b'"', b'\\', self.rest.as_bytes());
            let (plain, rest) = self.rest.split_at(stop.ok_or("a string is not closed")?);
            self.rest = &rest[1..];
            match rest.starts_with('"') {
                true if unescaped.is_empty() => return Ok(plain.into()),
                true => return Ok((unescaped + plain).into()),
                false => unescaped.push_str(plain),
            }
            let bad = || format!("a string has a bad escape at {}", excerpt(rest));
            unescaped.push(self.escape(half).ok_or_else(bad)?);
        }
    }

    /// The character that the text after a backslash stands for.
    fn escape(&mut self, half: Option<char>) -> Option<char> {
        let (letter, rest) = self.rest.split_at_checked(1)?;
        self.rest = rest;
        if letter != "u" {
            return Some(b"\"\\/\x08\x0c\n\r\t"["\"\\/bfnrt".find(letter)?].into());
        }
        let first = self.code_unit()?;
        char::from_u32(first.into()).or_else(|| self.complete_pair(first)).or(half)
    }

    /// Takes the second half of a surrogate pair, if that is next.
    fn complete_pair(&mut self, first: u16) -> Option<char> {
        let mut ahead = Tokens { rest: self.rest.strip_prefix("\\u")? };
        let letter = char::decode_utf16([first, ahead.code_unit()?]).next()?.ok()?;
        self.rest = ahead.rest;
        Some(letter)
    }

    fn code_unit(&mut self) -> Option<u16> {
        let (digits, rest) = self.rest.split_at_checked(4)?;
        self.rest = rest;
        u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
    }

    /// Passes over any one value, which must be well formed.
    fn skip(&mut self) -> Result<(), String> {
        let mut closers = Vec::new();
        loop {
            let opened = [("[", "]"), ("{", "}")].into_iter().find(|pair| self.take(pair.0));
            match opened {
                Some((_, closer)) if !self.take(closer) => closers.push(closer),
                _ => {
                    if opened.is_none() {
                        self.skip_scalar()?;
                    }
                    while closers.pop_if(|closer| self.take(closer)).is_some() {}
                    match closers.last() {
                        Some(closer) => self.expect_comma(closer)?,
                        None => return Ok(()),
                    }
                }
            }
            if closers.last() == Some(&"}") {
                self.key()?;
            }
        }
    }

    fn skip_scalar(&mut self) -> Result<(), String> {
        match self.peek() {
            Some(b'"') => self.string(Some(char::REPLACEMENT_CHARACTER)).map(drop),
            _ if self.take("null") => Ok(()),
            _ => self.scalar().map(drop),
        }
    }

    /// Takes the comma between two items of what `closer` would end.
    fn expect_comma(&mut self, closer: &str) -> Result<(), String> {
        match self.take(",") {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`,` or `{closer}`"))),
        }
    }
}

impl Slots {
    /// Enters an array of `count` items, or an object with that many keys that matter.
    pub(crate) fn open(tokens: &mut Tokens, count: usize) -> Result<Self, String> {
        let is_object = tokens.take("{");
        if !is_object && !tokens.take("[") {
            return Err(tokens.unexpected("a JSON array or object"));
        }
        Ok(Self { is_object, is_empty: true, words: vec![None; count], current: 0 })
    }

    /// The slot that the next value is for, or `None` once all are filled and the end is passed.
    pub(crate) fn next<'n>(
        &mut self,
        tokens: &mut Tokens,
        name: impl Fn(usize) -> &'n str,
    ) -> Result<Option<usize>, String> {
        let (count, closer) = (self.words.len(), if self.is_object { "}" } else { "]" });
        while !tokens.take(closer) {
            let is_first = std::mem::take(&mut self.is_empty);
            if !is_first {
                tokens.expect_comma(closer)?;
            }
            let slot = if self.is_object {
                let key = tokens.key()?;
                (0..count).find(|&slot| name(slot) == key)
            } else {
                Some(if is_first { 0 } else { self.current + 1 })
            };
            match slot {
                None => tokens.skip()?,
                Some(slot) if slot == count => {
                    return Err(tokens.unexpected(&format!("no more than {count} values")));
                }
                Some(slot) if self.words[slot].is_some() => {
                    return Err(format!("the key `{}` appears twice", name(slot)));
                }
                Some(slot) => {
                    self.current = slot;
                    return Ok(Some(slot));
                }
            }
        }
        match self.words.iter().position(Option::is_none) {
            Some(slot) => Err(format!("there is no value for `{}`", name(slot))),
            None => Ok(None),
        }
    }

    /// Fills the slot that [`next`](Self::next) returned.
    pub(crate) fn fill(&mut self, word: u32) {
        self.words[self.current] = Some(word);
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = u32> {
        self.words.iter().flatten().copied()
    }
}

/// Appends `text` as a JSON string.
pub(crate) fn write_string(text: &str, out: &mut String) {
    out.push('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => out.extend(['\\', letter]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            ..' ' => _ = write!(out, "\\u{:04x}", u32::from(letter)),
            _ => out.push(letter),
        }
    }
    out.push('"');
}

/// Appends the text of a number or truth value. JSON has no infinity or NaN, so those are strings.
pub(crate) fn write_bare(text: &str, out: &mut String) {
    match text.trim_start_matches('-') {
        "inf" | "nan" => write_string(text, out),
        _ => out.push_str(text),
    }
}

/// Appends what comes before a value in an object.
pub(crate) fn write_key(key: &str, out: &mut String) {
    write_string(key, out);
    out.push_str(": ");
}
