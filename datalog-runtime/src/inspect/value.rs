//! Values and facts of any type.

use std::cmp::Ordering;
use std::fmt;

use crate::value::{Record, Symbol};

/// A column's value, whatever its type. It is displayed as it is written in a rule.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Value {
    /// A `number`, an `unsigned` or a Rust integer.
    Integer(i128),
    /// A `float`, `f32` or `f64`.
    Float(f64),
    /// A `bool`.
    Bool(bool),
    /// A `char`.
    Char(char),
    /// A `symbol`.
    Symbol(Symbol),
    /// A record, or a branch of an algebraic data type.
    Record(Record),
    /// A `u128` above `i128::MAX`, or a user's type as `Debug` writes it. A type that is not known
    /// to be `Debug` shows a number that tells its values apart, as in `#3`.
    Other(String),
}

/// A row, with the name of its relation.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub(super) relation: &'static str,
    pub(super) values: Vec<Value>,
}

impl Fact {
    /// The relation's name.
    pub fn relation(&self) -> &str {
        self.relation
    }

    /// One for each column.
    pub fn values(&self) -> &[Value] {
        &self.values
    }
}

/// A total order of rows, so that what is shown never depends on the order of evaluation.
pub(super) fn order(left: &[Value], right: &[Value]) -> Ordering {
    let order = |pair| match pair {
        (&Value::Float(left), &Value::Float(right)) => left.total_cmp(&right),
        (left, right) => left.partial_cmp(right).unwrap_or(Ordering::Equal),
    };
    let mut orders = left.iter().zip(right).map(order);
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// `x = 1, y = "a"`
pub(super) fn equations<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a Value)>) -> String {
    let equations = pairs.into_iter().map(|(name, value)| format!("{name} = {value}"));
    equations.collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Char(value) => write!(f, "{value:?}"),
            Self::Symbol(value) => write!(f, "{value:?}"),
            Self::Record(value) => write!(f, "{value:?}"),
            Self::Other(text) => f.write_str(text),
        }
    }
}

/// As in `path("a", 1)`.
impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: Vec<_> = self.values.iter().map(Value::to_string).collect();
        write!(f, "{}({})", self.relation, values.join(", "))
    }
}
