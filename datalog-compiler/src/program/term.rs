//! Terms: what computes one value from bound variables.

use std::fmt;

use proc_macro2::{Ident, Span, TokenStream};

use super::{Type, VariableId};

/// A typed expression.
#[derive(Clone)]
pub struct Term {
    pub kind: TermKind,
    pub ty: Type,
    pub span: Span,
}

/// The forms of a [`Term`].
#[derive(Clone)]
pub enum TermKind {
    Variable(VariableId),
    Constant(Constant),
    Apply(Operator, Vec<Term>),
    /// `@path(arguments)`
    Call(TokenStream, Vec<Term>),
    /// A Rust path such as `Kind::Call`, which cannot fail.
    Path(TokenStream),
    /// `{ code }`, braces included, with the rule variables that it names as they stand in it.
    Rust(TokenStream, Vec<(Ident, VariableId)>),
}

/// A literal value, in the range of the type that it is used at.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// A `u128` above `i128::MAX` is held as its bits.
    Integer(i128),
    Float(f64),
    Bool(bool),
    Char(char),
    Symbol(String),
    /// The empty record.
    Nil,
}

/// As it is written in a rule.
impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Char(value) => write!(f, "{value:?}"),
            Self::Symbol(value) => write!(f, "{value:?}"),
            Self::Nil => f.write_str("nil"),
        }
    }
}

/// Built-in functors and constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Negate,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    LogicalAnd,
    LogicalOr,
    LogicalXor,
    LogicalNot,
    /// Of two or more arguments, as are `Max` and `Concatenate`.
    Min,
    Max,
    Concatenate,
    Length,
    Substring,
    /// `to_number`, `to_unsigned`, `to_float` or `to_string`: from the argument's type to the term's.
    Convert,
    /// `as` between two different primitive types: the same 32 bits, read as the term's type.
    Reinterpret,
    Ordinal,
    AutoIncrement,
    /// `recursive_iteration_cnt()`
    Round,
    /// `match(pattern, text)`, of type `bool` like the two after it.
    Matches,
    /// `contains(part, text)`
    Contains,
    Not,
}
