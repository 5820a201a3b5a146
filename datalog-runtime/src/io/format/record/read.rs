//! Reading records: Soufflé's `[1, a]` and `$Branch(1, a)`, or JSON's arrays and objects.

use std::borrow::Cow;

use super::RecordFormat;
use crate::io::error::{counted, excerpt};
use crate::io::json::{Slots, Tokens};
use crate::value::{Constructor, FieldType};

/// A record whose fields are being read.
struct Open {
    number: usize,
    fields: &'static [FieldType],
    closer: char,
    words: Vec<u32>,
}

impl RecordFormat {
    /// The length of the record at the start of `line`, or 0 if there is none.
    pub(crate) fn extent(&self, line: &str) -> usize {
        let mut rest = line;
        self.read(self.family, &mut rest).map_or(0, |_| line.len() - rest.len())
    }

    pub(super) fn read_whole(&self, family: usize, mut text: &str) -> Result<u32, String> {
        if text.trim_ascii_start().starts_with('"') {
            return Err(
                "the record is quoted; to read quoted cells, set `rfc4180=true` and `delimiter`"
                    .into(),
            );
        }
        let word = self.read(family, &mut text)?;
        match text.trim() {
            "" => Ok(word),
            rest => Err(format!("{} follows the record", excerpt(rest))),
        }
    }

    fn read(&self, family: usize, text: &mut &str) -> Result<u32, String> {
        let (mut open, mut wanted) = (Vec::<Open>::new(), FieldType::Record(family));
        loop {
            *text = text.trim_ascii_start();
            let mut word = match wanted {
                FieldType::Record(family) => self.enter(family, text, &mut open)?,
                _ => {
                    let closer = open.last().map_or(']', |record| record.closer);
                    Some(self.encode_field(wanted, &take_field(text, wanted, closer)?)?)
                }
            };
            wanted = loop {
                let Some(record) = open.last_mut() else {
                    return Ok(word.expect("a value was read, or a record is open"));
                };
                record.words.extend(word);
                if let Some(&next) = record.fields.get(record.words.len()) {
                    if !record.words.is_empty() {
                        record.expect(text, ',')?;
                    }
                    break next;
                }
                record.expect(text, record.closer)?;
                word = Some(self.table().pack(record.number, &record.words));
                open.pop();
            };
        }
    }

    /// Reads the start of a value. Unless that is all of it, it opens a record.
    fn enter(
        &self,
        family: usize,
        text: &mut &str,
        open: &mut Vec<Open>,
    ) -> Result<Option<u32>, String> {
        let ((number, constructor), opener, closer) = match self.record_constructor(family) {
            Some(_) if take(text, "nil") => return Ok(Some(self.nil())),
            Some(record) => (record, "[", ']'),
            None => (self.take_branch(family, text)?, "(", ')'),
        };
        if take(text, opener) {
            open.push(Open { number, fields: constructor.fields, closer, words: Vec::new() });
            Ok(None)
        } else if constructor.branch.is_some() && constructor.fields.is_empty() {
            Ok(Some(self.table().pack(number, &[])))
        } else {
            Err(expected(&format!("`{opener}`"), text))
        }
    }

    fn take_branch(
        &self,
        family: usize,
        text: &mut &str,
    ) -> Result<(usize, &'static Constructor), String> {
        let is_part = |letter: char| letter.is_alphanumeric() || "_?.".contains(letter);
        let found = text.strip_prefix('$').and_then(|rest| {
            let (name, rest) =
                rest.split_at(rest.find(|letter| !is_part(letter)).unwrap_or(rest.len()));
            let branch = self
                .constructors(family)
                .find(|(_, constructor)| constructor.branch == Some(name))?;
            *text = rest;
            Some(branch)
        });
        found.ok_or_else(|| {
            let names: Vec<_> =
                self.constructors(family).flat_map(|(_, constructor)| constructor.branch).collect();
            expected(&format!("one of `${}`", names.join("`, `$")), text)
        })
    }

    /// Reads a record as an array, an object or `null`, or any value as a string of its text.
    pub(crate) fn read_json(&self, tokens: &mut Tokens) -> Result<u32, String> {
        let (mut open, mut wanted) = (Vec::new(), FieldType::Record(self.family));
        loop {
            let record = match wanted {
                FieldType::Record(family) => self.record_constructor(family),
                _ => None,
            };
            let mut word = match record.filter(|_| tokens.peek() != Some(b'"')) {
                None => Some(self.encode_field(wanted, &tokens.scalar()?)?),
                Some(_) if tokens.take("null") => Some(self.nil()),
                Some((number, Constructor { fields, .. })) => {
                    open.push((number, *fields, Slots::open(tokens, fields.len())?));
                    None
                }
            };
            wanted = loop {
                let Some((number, fields, slots)) = open.last_mut() else {
                    return Ok(word.expect("a value was read, or a record is open"));
                };
                word.inspect(|&word| slots.fill(word));
                if let Some(field) = slots.next(tokens, |field| self.names[*number][field])? {
                    break fields[field];
                }
                word = Some(self.table().pack(*number, &slots.words().collect::<Vec<_>>()));
                open.pop();
            };
        }
    }
}

impl Open {
    fn expect(&self, text: &mut &str, mark: char) -> Result<(), String> {
        if take(text, mark.encode_utf8(&mut [0; 4])) {
            return Ok(());
        }
        let fields = counted(self.fields.len(), "field");
        Err(expected(&format!("`{mark}` in a record of {fields}"), text))
    }
}

fn take(text: &mut &str, token: &str) -> bool {
    let rest = text.trim_ascii_start().strip_prefix(token);
    rest.inspect(|rest| *text = rest).is_some()
}

fn expected(what: &str, text: &str) -> String {
    match text.trim_ascii_start() {
        "" => format!("expected {what}, but the cell ends"),
        found => format!("expected {what}, found {}", excerpt(found)),
    }
}

/// A field's text: up to the next comma or `closer`, or a symbol in quotation marks, in which a
/// backslash protects the next character.
fn take_field<'t>(text: &mut &'t str, ty: FieldType, closer: char) -> Result<Cow<'t, str>, String> {
    let Some(quoted) = text.strip_prefix('"').filter(|_| ty == FieldType::Symbol) else {
        let (field, rest) = text.split_at(text.find([',', closer]).unwrap_or(text.len()));
        *text = rest;
        return Ok(field.into());
    };
    let (mut letters, mut symbol) = (quoted.chars(), String::new());
    loop {
        match letters.next().ok_or("a quoted symbol is not closed")? {
            '"' => break,
            '\\' => symbol.extend(letters.next()),
            letter => symbol.push(letter),
        }
    }
    *text = letters.as_str();
    Ok(symbol.into())
}
