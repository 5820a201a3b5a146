//! From one type's words to values, and from text to its words.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::Deref;
use std::str::FromStr;

use super::Value;
use crate::value::{Codec, Record, Symbol};

/// A codec without its type.
pub struct Reader<'a>(Box<dyn Read + 'a>);

trait Read {
    fn value(&self, word: u32) -> Value;
    fn word(&self, text: &str) -> Option<u32>;
}

impl<'a> Reader<'a> {
    /// For a type that the language knows.
    pub fn built_in<T: BuiltIn + 'a>(codec: &Codec<T>) -> Self {
        Self(Box::new(codec.clone()))
    }

    /// For records.
    pub fn record(codec: &Codec<Record>) -> Self {
        Self(Box::new(Listed(codec.clone(), |record, _| Value::Record(record))))
    }

    /// For a user's type.
    pub fn other<T: 'a>(codec: &Codec<T>, print: Printer<T>) -> Self {
        Self(Box::new(Listed(codec.clone(), print)))
    }

    pub(super) fn value(&self, word: u32) -> Value {
        self.0.value(word)
    }

    /// The word of the value that `text` spells, without quotation marks.
    pub fn word(&self, text: &str) -> Option<u32> {
        self.0.word(text)
    }
}

/// A type with a variant of [`Value`].
pub trait BuiltIn: FromStr {
    fn value(self) -> Value;
}

macro_rules! built_in {
    ($($($ty:ty),* => $value:expr;)*) => {$($(
        impl BuiltIn for $ty {
            #[inline]
            fn value(self) -> Value {
                ($value as fn(Self) -> Value)(self)
            }
        }
    )*)*};
}

built_in! {
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize => |number| Value::Integer(number as _);
    u128 => |wide| wide.try_into().map_or_else(|_| Value::Other(wide.to_string()), Value::Integer);
    // By way of its shortest spelling, so that 0.1 stays 0.1.
    f32 => |single| Value::Float(single.to_string().parse().unwrap_or(f64::NAN));
    f64 => Value::Float;
    bool => Value::Bool;
    char => Value::Char;
    Symbol => Value::Symbol;
}

impl<T: BuiltIn> Read for Codec<T> {
    fn value(&self, word: u32) -> Value {
        self.decode(word).value()
    }

    fn word(&self, text: &str) -> Option<u32> {
        Some(self.encode(&text.parse().ok()?))
    }
}

/// Shows a value, which has this word.
type Printer<T> = fn(T, u32) -> Value;

/// A type that need not have a parser, so text is matched with how its known values are shown.
struct Listed<T>(Codec<T>, Printer<T>);

impl<T> Read for Listed<T> {
    fn value(&self, word: u32) -> Value {
        self.1(self.0.decode(word), word)
    }

    fn word(&self, text: &str) -> Option<u32> {
        let spelt = |word| self.value(word).to_string();
        let mut words = (0..).map_while(|word| self.0.validate(word).ok());
        let quoted = format!("{text:?}");
        words.find(|&word| [text, &quoted].contains(&&*spelt(word)))
    }
}

/// Finds how to show a `T`. Method lookup reaches `Opaque` only if `T` is not `Debug`.
pub struct Debugged<T>(Opaque<T>);

/// See [`Debugged`].
pub struct Opaque<T>(PhantomData<T>);

impl<T> Debugged<T> {
    /// The only value.
    pub const NEW: Self = Self(Opaque(PhantomData));
}

impl<T: Debug> Debugged<T> {
    /// Shows a value as `Debug` does.
    pub fn printer(&self) -> Printer<T> {
        |value, _| Value::Other(format!("{value:?}"))
    }
}

impl<T> Opaque<T> {
    /// Shows a value's word.
    pub fn printer(&self) -> Printer<T> {
        |_, word| Value::Other(format!("#{word}"))
    }
}

impl<T> Deref for Debugged<T> {
    type Target = Opaque<T>;

    fn deref(&self) -> &Opaque<T> {
        &self.0
    }
}
