//! Why a rule's function ends early.

use std::fmt;

/// How a generated join ends.
pub type Outcome = Result<(), Fault>;

/// A join's normal end.
pub const DONE: Outcome = Ok(());

/// The end of a join that was told to stop.
pub const STOPPED: Outcome = Err(Fault::Stopped);

/// Why a rule's function ended early. The engine adds the rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It was told to stop: the run has failed, or the firing has passed its budget.
    Stopped,
    /// A result does not fit its Rust integer type.
    Overflow,
    /// An integer was divided by zero.
    DivisionByZero,
    /// A number does not fit the type that it is converted to.
    OutOfRange,
    /// A symbol that is converted to a number does not start with one.
    NotANumber,
    /// `as` was given a number that stands for no symbol or record.
    NoSuchValue,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stopped => "stopped",
            Self::Overflow => "integer overflow",
            Self::DivisionByZero => "division by zero",
            Self::OutOfRange => "conversion of a number that is out of range",
            Self::NotANumber => "conversion of a symbol that is not a number",
            Self::NoSuchValue => "cast of a number that is no value's ordinal",
        })
    }
}
