//! Spelling records so that they read back equal.

use super::RecordFormat;
use crate::io::format::number::{write_integer, write_single, write_wide};
use crate::io::json;
use crate::io::lines::LONGEST_ROW;
use crate::value::{Constructor, FieldType};

/// The ways to spell a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    /// Soufflé's, with a symbol in quotation marks only if it needs them.
    Plain,
    /// The same, with every symbol in quotation marks.
    Quoted,
    /// Arrays, or objects. A branch of an algebraic type is a string in the plain notation.
    Json { has_keys: bool },
}

/// A record whose fields are being written.
struct Open<'r> {
    number: usize,
    fields: &'static [FieldType],
    words: &'r [u32],
    written: usize,
    closer: &'static str,
}

impl RecordFormat {
    /// Appends a value. An error says why it would not read back.
    pub(crate) fn spell(
        &self,
        word: u32,
        notation: Notation,
        out: &mut String,
    ) -> Result<(), &str> {
        self.spell_as(self.family, word, notation, out)
    }

    fn spell_as(
        &self,
        family: usize,
        word: u32,
        notation: Notation,
        out: &mut String,
    ) -> Result<(), &str> {
        let start = out.len();
        let mut open = Vec::from_iter(self.enter_record(family, word, notation, out)?);
        while let Some(record) = open.last_mut() {
            // A record that shares its parts can be exponentially longer than it is large.
            if out.len() - start > LONGEST_ROW {
                return Err("is longer than a row may be");
            }
            let position = record.written;
            let Some(&ty) = record.fields.get(position) else {
                out.push_str(record.closer);
                open.pop();
                continue;
            };
            record.written += 1;
            out.push_str(if position == 0 { "" } else { ", " });
            if notation == (Notation::Json { has_keys: true }) {
                json::write_key(self.names[record.number][position], out);
            }
            let (word, closer) = (record.words[position], record.closer);
            match ty {
                FieldType::Number => write_integer(word.cast_signed().into(), out),
                FieldType::Unsigned => write_integer(word.into(), out),
                FieldType::Float => write_float(f32::from_bits(word), write_single, notation, out),
                FieldType::Number64 => write_integer(self.table().wide().i64.decode(word), out),
                FieldType::Unsigned64 => {
                    out.push_str(&self.table().wide().u64.decode(word).to_string())
                }
                FieldType::Float64 => {
                    write_float(self.table().wide().f64.decode(word), write_wide, notation, out)
                }
                FieldType::Symbol => {
                    write_symbol(self.table().symbols().resolve(word), closer, notation, out);
                }
                FieldType::Record(family) => {
                    open.extend(self.enter_record(family, word, notation, out)?)
                }
            }
        }
        Ok(())
    }

    /// Writes the start of a value. Unless that is all of it, it returns the open record.
    fn enter_record(
        &self,
        family: usize,
        word: u32,
        notation: Notation,
        out: &mut String,
    ) -> Result<Option<Open<'_>>, &str> {
        let is_json = matches!(notation, Notation::Json { .. });
        let is_record = self.record_constructor(family).is_some();
        if is_record && word == self.nil() {
            out.push_str(if is_json { "null" } else { "nil" });
            return Ok(None);
        }
        if is_json && !is_record {
            let mut text = String::new();
            self.spell_as(family, word, Notation::Plain, &mut text)?;
            json::write_string(&text, out);
            return Ok(None);
        }
        let unpack =
            |(number, constructor)| Some((number, constructor, self.table().unpack(word, number)?));
        let found = self.constructors(family).find_map(unpack);
        let (number, &Constructor { branch, fields, .. }, words) =
            found.ok_or("does not have the fields that its type declares")?;
        let (opener, closer) = match branch {
            None if notation == (Notation::Json { has_keys: true }) => ("{", "}"),
            None => ("[", "]"),
            Some(_) if fields.is_empty() => ("", ""),
            Some(_) => ("(", ")"),
        };
        out.extend(branch.into_iter().flat_map(|name| ["$", name]).chain([opener]));
        Ok(Some(Open { number, fields, words, written: 0, closer }))
    }
}

fn write_float<T>(value: T, write: fn(&T, &mut String), notation: Notation, out: &mut String) {
    let mut text = String::new();
    write(&value, &mut text);
    match notation {
        Notation::Json { .. } => json::write_bare(&text, out),
        _ => out.push_str(&text),
    }
}

fn write_symbol(text: &str, closer: &str, notation: Notation, out: &mut String) {
    let is_ambiguous = text.starts_with(|first: char| first == '"' || first.is_ascii_whitespace())
        || text.contains(',')
        || text.contains(closer);
    match notation {
        Notation::Json { .. } => json::write_string(text, out),
        Notation::Plain if !is_ambiguous => out.push_str(text),
        _ => out.extend(["\"", &text.replace('\\', "\\\\").replace('"', "\\\""), "\""]),
    }
}
