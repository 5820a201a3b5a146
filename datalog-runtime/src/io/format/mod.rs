//! How the values of each column type are spelt in a file.

mod number;
mod probe;
mod record;
mod value;

use std::cmp::Ordering;
use std::fmt::Display;
use std::str::FromStr;

pub(crate) use number::write_integer;
pub use probe::{Lacking, Probe};
pub(crate) use record::{Notation, RecordFormat};

use crate::value::{Codec, Record, Symbol};
use number::Integer;
use probe::{Order, Wording};
use record::FieldNames;
use value::{Spelling, Value};

/// Converts between one column's words and text.
pub struct Format<'a> {
    pub(crate) class: Class,
    /// Whether some values get their words from a dictionary, in the order of their arrival.
    pub(crate) is_numbered: bool,
    spelling: Box<dyn Spelling + 'a>,
}

/// What readers and writers need to know of a type beyond its spelling.
pub(crate) enum Class {
    /// An integer that is its own word.
    Narrow {
        least: i64,
        greatest: i64,
    },
    /// An integer that is its own word in `0..2^31`.
    Wide,
    /// `f32`
    Single,
    /// `f64`
    Double,
    Boolean,
    /// A symbol, a `char` or a user's type.
    Text,
    Record(RecordFormat),
}

impl<'a> Format<'a> {
    /// For `number`, `unsigned` and Rust's integers.
    pub fn integer<T: Integer + 'a>(codec: &Codec<T>) -> Self {
        let class = match size_of::<T>() {
            ..=4 if codec.is_inline() => {
                Class::Narrow { least: T::LEAST as i64, greatest: T::GREATEST as i64 }
            }
            _ => Class::Wide,
        };
        let value = Value::new(codec).read_by(number::parse_integer);
        Self::new(class, value.displayed(Some(T::cmp)))
    }

    /// For `float` and `f32`.
    pub fn single(codec: &Codec<f32>) -> Self {
        let value = Value::new(codec).read_by(number::parse_float);
        let value = value.written_by(number::write_single, Some(f32::total_cmp));
        Self::new(Class::Single, value)
    }

    /// For `f64`.
    pub fn double(codec: &Codec<f64>) -> Self {
        let value = Value::new(codec).read_by(number::parse_float);
        let value = value.written_by(number::write_double, Some(f64::total_cmp));
        Self::new(Class::Double, value)
    }

    /// For `float` under `word = 64`.
    pub fn wide_float(codec: &Codec<f64>) -> Self {
        let value = Value::new(codec).read_by(number::parse_float);
        Self::new(Class::Double, value.written_by(number::write_wide, Some(f64::total_cmp)))
    }

    /// For `bool`, which spreadsheets write in capitals and databases as a letter or a digit.
    pub fn boolean(codec: &Codec<bool>) -> Self {
        let value = Value::new(codec).read_by(|text| match &*text.trim().to_ascii_lowercase() {
            "true" | "t" | "1" => Ok(true),
            "false" | "f" | "0" => Ok(false),
            _ => Err("it is neither `true` nor `false`".into()),
        });
        Self::new(Class::Boolean, value.displayed(Some(bool::cmp)))
    }

    /// For `char`.
    pub fn character(codec: &Codec<char>) -> Self {
        let parse = |text: &str| text.parse().map_err(|_| "it is not one character".into());
        let value = Value::new(codec).read_by(parse);
        Self::new(Class::Text, value.displayed(Some(char::cmp)))
    }

    /// For `symbol`.
    pub fn symbol(codec: &Codec<Symbol>) -> Self {
        Self::new(Class::Text, codec.clone())
    }

    /// For the record or algebraic type `family`.
    pub fn record(codec: &Codec<Record>, family: usize, names: FieldNames) -> Self {
        let format = RecordFormat { codec: codec.clone(), family, names };
        Self::new(Class::Record(format.clone()), format)
    }

    /// For a user's type in an input.
    pub fn parsed<T>(codec: &Codec<T>, name: &'static str, wording: Wording<T::Err>) -> Self
    where
        T: FromStr + Send + Sync + 'a,
    {
        let value = Value::new(codec).read_by(move |text| {
            let parsed = text.parse().or_else(|_| text.trim().parse());
            parsed.map_err(|error| match wording {
                Some(words) => format!("it is not a `{name}`: {}", words(&error)),
                None => format!("it is not a `{name}`"),
            })
        });
        Self::new(Class::Text, value)
    }

    /// For a user's type in an output.
    pub fn displayed<T: Display + Send + Sync + 'a>(codec: &Codec<T>, order: Order<T>) -> Self {
        Self::new(Class::Text, Value::new(codec).displayed(order))
    }

    fn new(class: Class, spelling: impl Spelling + 'a) -> Self {
        Self { class, is_numbered: spelling.is_numbered(), spelling: Box::new(spelling) }
    }

    /// Says why the text is no value, if it is not, without numbering it.
    pub(crate) fn check(&self, text: &str) -> Result<(), String> {
        self.spelling.check(text)
    }

    /// The word for `text`, or why it is no value.
    pub(crate) fn encode(&self, text: &str) -> Result<u32, String> {
        self.spelling.encode(text)
    }

    /// The word that `text` has already, if that is quick to tell.
    pub(crate) fn find(&self, text: &str) -> Option<u32> {
        self.spelling.find(text)
    }

    /// Appends the value's text.
    pub(crate) fn write(&self, word: u32, out: &mut String) {
        self.spelling.write(word, out);
    }

    /// Orders two values. Those that it leaves equal go by their text.
    pub(crate) fn compare(&self, left: u32, right: u32) -> Ordering {
        self.spelling.compare(left, right)
    }
}
