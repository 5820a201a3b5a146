//! What constants and operators demand of a type, and the type they give when nothing else does.

use std::rc::Rc;

use super::infer::{Inference, Knowledge, Slot};
use super::types::Types;
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::program::{Constant, Type};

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
    /// The argument of `as`, with the type that it is cast to.
    Cast(Type),
    /// The argument of `to_number` and its like.
    Convertible,
    /// A column whose type is not written.
    Column,
}

fn is_integer(ty: Type) -> bool {
    matches!(ty, Type::Number | Type::Unsigned | Type::Integer(_))
}

fn is_float(ty: Type) -> bool {
    matches!(ty, Type::F32 | Type::F64)
}

/// The least and the greatest value of an integer type, as far as `i128` reaches.
fn range(ty: Type) -> (i128, i128) {
    let name = match ty {
        Type::Integer(name) => name,
        Type::Unsigned => "u32",
        _ => "i32",
    };
    let bits: u32 = name[1..].parse().unwrap_or(64);
    match name.starts_with('i') {
        true => (i128::MIN >> (128 - bits), i128::MAX >> (128 - bits)),
        false => (0, i128::MAX >> 127_u32.saturating_sub(bits)),
    }
}

impl Need {
    /// The type to take when nothing else decides, and how early it is tried.
    fn fallback(&self) -> Option<(u8, Type)> {
        Some(match self {
            Self::Constant(Constant::Float(_)) | Self::Float(_) => (0, Type::F32),
            Self::Constant(Constant::Symbol(_)) => (0, Type::Symbol),
            Self::Constant(Constant::Integer(_))
            | Self::Numeric(_)
            | Self::Signed
            | Self::Integer(_) => (1, Type::Number),
            Self::Cast(ty) => (2, *ty),
            _ => return None,
        })
    }

    /// What is wrong with `ty`, which messages call `name`.
    fn problem(&self, ty: Type, name: &str, types: &Types) -> Option<String> {
        let is_record =
            matches!(ty, Type::Record(family) if types.families[family].record.is_some());
        let is_rust = matches!(ty, Type::Rust(_) | Type::Inferred);
        let is_number = is_integer(ty) || is_float(ty);
        let (fits, found) = match self {
            Self::Constant(Constant::Nil) => (is_record, "`nil`"),
            Self::Record(_) => (is_record, "a record"),
            Self::Cast(target) => {
                let is_word = |it| matches!(it, Type::Number | Type::Unsigned | Type::F32);
                let has_word = is_word(ty) || matches!(ty, Type::Symbol | Type::Record(_));
                let fits = ty == *target || has_word && is_word(*target);
                return (!fits)
                    .then(|| format!("`as` cannot make `{}` of {name}", types.describe(*target)));
            }
            _ if is_rust => return None,
            Self::Constant(Constant::Integer(value)) if is_integer(ty) => {
                let (least, most) = range(ty);
                let fits = (least..=most).contains(value);
                return (!fits).then(|| format!("{value} is out of range for {name}"));
            }
            Self::Constant(Constant::Float(value)) if is_float(ty) => {
                let most = if ty == Type::F32 {
                    f64::from(f32::MAX) * (1.0 + 2e-8)
                } else {
                    f64::MAX
                };
                return (value.abs() > most)
                    .then(|| format!("this number is out of range for {name}"));
            }
            Self::Constant(Constant::Integer(_)) => (is_float(ty), "an integer"),
            Self::Constant(Constant::Float(_)) => (false, "a float"),
            Self::Constant(_) => (ty == Type::Symbol, "a string"),
            Self::Column => return None,
            Self::Numeric(sign) => {
                return needs(
                    is_number || ty == Type::Symbol && *sign == "+",
                    sign,
                    "numbers",
                    name,
                );
            }
            Self::Signed => {
                return needs(
                    is_float(ty) || is_integer(ty) && range(ty).0 < 0,
                    "-",
                    "a signed number",
                    name,
                );
            }
            Self::Integer(sign) => return needs(is_integer(ty), sign, "integers", name),
            Self::Float(sign) => return needs(is_float(ty), sign, "a float for its result", name),
            Self::Ordered(sign) => {
                return needs(
                    !matches!(ty, Type::Record(_)),
                    sign,
                    "an ordered type",
                    name,
                );
            }
            Self::Convertible => {
                return (!is_number && ty != Type::Symbol)
                    .then(|| format!("only numbers and symbols are converted, not {name}"));
            }
        };
        (!fits).then(|| format!("type clash: expected {name}, found {found}"))
    }
}

fn needs(is_met: bool, sign: &str, what: &str, name: &str) -> Option<String> {
    (!is_met).then(|| format!("type clash: `{sign}` needs {what}, not {name}"))
}

impl Inference {
    /// Settles every slot, and reports each need that its type does not meet.
    pub fn solve(&mut self, types: &mut Types, report: &mut Diagnostics) {
        let needs = std::mem::take(&mut self.needs);
        let anonymous = self.solve_records(&needs, types, report);
        let what = Rc::<str>::from("by default");
        for round in 0..3 {
            for (slot, need, place) in &needs {
                let is_open = match self.knowledge(*slot) {
                    Knowledge::Nothing => true,
                    // Nothing else would tell rustc the type of a count or a mean.
                    Knowledge::Rust => matches!(
                        need,
                        Need::Cast(_) | Need::Float(_) | Need::Integer("count")
                    ),
                    _ => false,
                };
                if let Some((_, ty)) = need.fallback().filter(|it| is_open && it.0 == round) {
                    self.learn(*slot, Knowledge::Type(ty, what.clone(), *place));
                }
            }
        }
        self.declare_records(anonymous, types, report);
        for (slot, need, place) in &needs {
            if let Some(error) = self.unmet(*slot, need, *place, types) {
                report.error(error);
                // A wrong constant says nothing of a column that other rules use rightly.
                if !matches!(self.knowledge(*slot), Knowledge::Type(..))
                    || !matches!(need, Need::Constant(_))
                {
                    self.learn(*slot, Knowledge::Broken);
                }
            }
        }
    }

    pub(super) fn unmet(
        &self,
        slot: Slot,
        need: &Need,
        place: Place,
        types: &Types,
    ) -> Option<Diagnostic> {
        match (self.knowledge(slot), need) {
            (Knowledge::Type(ty, what, source), _) => {
                let ty = types.aliases.resolve(*ty);
                need.problem(ty, "", types)?;
                let name = format!("`{}` ({what})", types.describe(ty));
                let error = Diagnostic::new(place, need.problem(ty, &name, types)?);
                Some(match source.order == place.order {
                    true => error,
                    false => error.note(format!("it is `{}`", types.describe(ty)), *source),
                })
            }
            (Knowledge::Nothing | Knowledge::Rust, Need::Constant(Constant::Nil)) => {
                let error = Diagnostic::new(place, "nothing says which type this record has");
                Some(error.help("name its type with `as(…, Type)`"))
            }
            (Knowledge::Rust, Need::Column) => {
                let error = Diagnostic::new(place, "only Rust code gives this column a type");
                Some(error.help("write the type: `name: Type` in a `.query`, or a `.decl`"))
            }
            _ => None,
        }
    }
}
