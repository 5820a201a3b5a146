//! How values map to the 32-bit words that tables hold, as far as that is known before a run.

use datalog_schema::Direction::{self, Ascending, Descending, Unordered};
use datalog_schema::Segment;

use super::{Constant, Type};

/// The first word with the sign bit set. Wide integers below it are their own words.
const HALF: u32 = 1 << 31;

/// This many words from `HALF` on are the 64-bit integers just below zero, as in the runtime's `Wide`.
const QUARTER: u32 = 1 << 30;

impl Type {
    /// Whether every value is its own word, with no dictionary.
    pub fn is_inline(self) -> bool {
        match self {
            Self::Number | Self::Unsigned | Self::F32 | Self::Bool | Self::Char => true,
            Self::Integer(name) => matches!(&name[1..], "8" | "16" | "32"),
            _ => false,
        }
    }

    /// All its words, in segments that are ordered each in its own way.
    pub fn segments(self) -> Vec<Segment> {
        let whole = |direction: Direction| vec![Segment { first: 0, last: u32::MAX, direction }];
        let halves = |direction: Direction| {
            vec![
                Segment { first: 0, last: HALF - 1, direction: Ascending },
                Segment { first: HALF, last: u32::MAX, direction },
            ]
        };
        match self {
            Self::Unsigned | Self::Bool | Self::Char | Self::Integer("u8" | "u16" | "u32") => {
                whole(Ascending)
            }
            Self::Number | Self::Integer("i8" | "i16" | "i32") => halves(Ascending),
            Self::F32 => halves(Descending),
            Self::Number64 | Self::Unsigned64 | Self::Integer("i64" | "u64") => vec![
                Segment { first: 0, last: HALF - 1, direction: Ascending },
                Segment { first: HALF, last: HALF + QUARTER - 1, direction: Ascending },
                Segment { first: HALF + QUARTER, last: u32::MAX, direction: Unordered },
            ],
            Self::Integer(_) => halves(Unordered),
            Self::F64 | Self::Symbol | Self::Record(_) | Self::Rust(_) | Self::Inferred => {
                whole(Unordered)
            }
        }
    }
}

impl Constant {
    /// Its word at a type, unless that comes from a dictionary.
    pub fn inline_word(&self, ty: Type) -> Option<u32> {
        match (ty, self) {
            (Type::F64 | Type::Rust(_) | Type::Inferred, _) | (_, Self::Symbol(_)) => None,
            (Type::F32, &Self::Integer(value)) => Some((value as f32).to_bits()),
            (_, &Self::Integer(value)) if ty.is_inline() => Some(value as u32),
            (_, &Self::Integer(value))
                if ty.is_wide() && (-i64::from(QUARTER)..0).contains(&(value as i64)) =>
            {
                Some(value as u32 - QUARTER)
            }
            (_, &Self::Integer(value)) => u32::try_from(value).ok().filter(|&word| word < HALF),
            (_, &Self::Float(value)) => Some((value as f32).to_bits()),
            (_, &Self::Bool(value)) => Some(value.into()),
            (_, &Self::Char(value)) => Some(value.into()),
            (_, Self::Nil) => Some(0),
        }
    }

    /// Whether its word at a type is known before a run. The symbols of a program are numbered first.
    pub fn has_fixed_word(&self, ty: Type) -> bool {
        ty == Type::Symbol || self.inline_word(ty).is_some()
    }
}
