//! What constants and operators demand of a type, and the type they give when nothing else does.

use super::types::Types;
use super::union_find::Slot;
use crate::diagnostic::Place;
use crate::program::{Constant, Type, WordSize};

/// A demand on a slot's type. An operator's holds its name.
pub enum Need {
    Constant(Constant),
    /// A number, or for `+` a symbol.
    Numeric(&'static str),
    Signed,
    Integer(&'static str),
    Float(&'static str),
    Ordered(&'static str),
    /// `[…]`, with the slot of each field.
    Record(Vec<(Slot, Place)>),
    /// The argument of `as`, with the type that it is cast to. Only Soufflé's types, which are
    /// those that a record holds, are one word that can be read as another type.
    Cast(Type),
    /// The argument of `to_number` and its like.
    Convertible,
    /// A column whose type is not written.
    Column,
}

fn is_float(ty: Type) -> bool {
    matches!(ty, Type::F32 | Type::F64)
}

/// The least and the greatest value of an integer type, as far as `i128` reaches.
fn range(ty: Type) -> (i128, i128) {
    let name = ty.primitive().unwrap_or("i32");
    let bits: u32 = name[1..].parse().unwrap_or(64);
    match name.starts_with('i') {
        true => (i128::MIN >> (128 - bits), i128::MAX >> (128 - bits)),
        false => (0, i128::MAX >> 127_u32.saturating_sub(bits)),
    }
}

impl Need {
    /// The type to take when nothing else decides, and how early it is tried.
    pub fn fallback(&self, word: WordSize) -> Option<(u8, Type)> {
        Some(match self {
            Self::Constant(Constant::Float(_)) | Self::Float(_) => (0, word.float()),
            Self::Constant(Constant::Symbol(_)) => (0, Type::Symbol),
            Self::Constant(Constant::Integer(_))
            | Self::Numeric(_)
            | Self::Signed
            | Self::Integer(_) => (1, word.number()),
            Self::Cast(ty) => (2, *ty),
            _ => return None,
        })
    }

    /// What is wrong with `ty`, which messages call `name`.
    pub fn problem(&self, ty: Type, name: &str, types: &Types) -> Option<String> {
        let is_record =
            matches!(ty, Type::Record(family) if types.families[family].record.is_some());
        let is_number = ty.is_integer() || is_float(ty);
        let is_symbol = ty == Type::Symbol;
        let (fits, sign, what) = match *self {
            Self::Constant(Constant::Nil) => return expected(is_record, name, "`nil`"),
            Self::Record(_) => return expected(is_record, name, "a record"),
            Self::Cast(target) => {
                let message = || format!("`as` cannot make `{}` of {name}", types.describe(target));
                return (!types.word.has(ty)).then(message);
            }
            Self::Column => return None,
            _ if matches!(ty, Type::Rust(_) | Type::Inferred) => return None,
            Self::Constant(ref value) => return constant_problem(value, ty, name),
            Self::Numeric(sign) => (is_number || is_symbol && sign == "+", sign, "numbers"),
            Self::Signed => {
                (is_float(ty) || ty.is_integer() && range(ty).0 < 0, "-", "a signed number")
            }
            Self::Integer(sign) => (ty.is_integer(), sign, "integers"),
            Self::Float(sign) => (is_float(ty), sign, "a float for its result"),
            Self::Ordered(sign) => (!matches!(ty, Type::Record(_)), sign, "an ordered type"),
            Self::Convertible => (is_number || is_symbol, "to_…", "a number or a symbol"),
        };
        (!fits).then(|| format!("type clash: `{sign}` needs {what}, not {name}"))
    }
}

fn constant_problem(constant: &Constant, ty: Type, name: &str) -> Option<String> {
    let (value, fits) = match *constant {
        Constant::Integer(value) if ty.is_integer() => {
            let (least, most) = range(ty);
            (value.to_string(), (least..=most).contains(&value))
        }
        Constant::Float(value) if ty == Type::F32 => {
            (format!("{value:e}"), (value as f32).is_finite())
        }
        Constant::Float(value) if ty == Type::F64 => (format!("{value:e}"), value.is_finite()),
        Constant::Integer(_) => return expected(is_float(ty), name, "an integer"),
        Constant::Float(_) => return expected(false, name, "a float"),
        _ => return expected(ty == Type::Symbol, name, "a string"),
    };
    (!fits).then(|| format!("{value} is out of range for {name}"))
}

fn expected(fits: bool, name: &str, found: &str) -> Option<String> {
    (!fits).then(|| format!("type clash: expected {name}, found {found}"))
}
