//! Records and algebraic data types in files. A list is as deep as it is long, so nothing recurses.

mod read;
mod write;

use std::cmp::Ordering;

pub(crate) use write::Notation;

use super::number::{parse_float, parse_integer};
use super::value::Spelling;
use crate::io::error::excerpt;
use crate::value::{Codec, Constructor, FieldType, Inline, Record, Records};

/// For each constructor of a program, the names of its fields.
pub(super) type FieldNames = &'static [&'static [&'static str]];

/// The format of one record or algebraic type.
#[derive(Clone)]
pub(crate) struct RecordFormat {
    pub(super) codec: Codec<Record>,
    pub(super) family: usize,
    pub(super) names: FieldNames,
}

impl RecordFormat {
    fn table(&self) -> &Records {
        self.codec.table()
    }

    /// The constructors of a type, with their positions.
    fn constructors(&self, family: usize) -> impl Iterator<Item = (usize, &'static Constructor)> {
        let all = self.table().constructors().iter().enumerate();
        all.filter(move |(_, constructor)| constructor.family == family)
    }

    /// The one constructor of a record type; an algebraic type has none such.
    fn record_constructor(&self, family: usize) -> Option<(usize, &'static Constructor)> {
        self.constructors(family).next().filter(|(_, constructor)| constructor.branch.is_none())
    }

    fn nil(&self) -> u32 {
        self.codec.encode(&Record::NIL)
    }

    /// The word of a field, given all of its text.
    fn encode_field(&self, ty: FieldType, text: &str) -> Result<u32, String> {
        let wide = self.table().wide();
        let word = match ty {
            FieldType::Number => parse_integer::<i32>(text).map(Inline::to_word),
            FieldType::Unsigned => parse_integer::<u32>(text),
            FieldType::Float => parse_float::<f32>(text).map(Inline::to_word),
            FieldType::Number64 => parse_integer(text).map(|value| wide.i64.encode(&value)),
            FieldType::Unsigned64 => parse_integer(text).map(|value| wide.u64.encode(&value)),
            FieldType::Float64 => parse_float(text).map(|value| wide.f64.encode(&value)),
            FieldType::Symbol => Ok(self.table().symbols().encode_str(text)),
            FieldType::Record(family) => self.read_whole(family, text),
        };
        word.map_err(|cause| format!("a field is {}, and {cause}", excerpt(text)))
    }
}

impl Spelling for RecordFormat {
    /// Records are numbered as they are parsed, since their parts must be numbered first.
    fn is_numbered(&self) -> bool {
        false
    }

    fn check(&self, text: &str) -> Result<(), String> {
        self.encode(text).map(drop)
    }

    fn encode(&self, text: &str) -> Result<u32, String> {
        self.read_whole(self.family, text)
    }

    /// A record that cannot be spelt is reported when its cell is.
    fn write(&self, word: u32, out: &mut String) {
        let _ = self.spell(word, Notation::Plain, out);
    }

    fn compare(&self, left: u32, right: u32) -> Ordering {
        self.codec.decode(left).cmp(&self.codec.decode(right))
    }
}
