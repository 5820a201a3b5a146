//! What later checks need to know of a rule, and the checked program does not keep.

use crate::diagnostic::Place;
use crate::program::{Polarity, RelationId};
use crate::syntax::ast;

/// The notes on one rule.
pub struct Notes {
    pub place: Place,
    pub given: usize,
    pub is_fact: bool,
    pub reads: Vec<Read>,
    pub plans: Vec<ast::Plan>,
    /// Where it calls `autoinc`.
    pub counter: Option<Place>,
}

/// An atom in a body.
pub struct Read {
    pub relation: RelationId,
    pub polarity: Polarity,
    /// Whether the aggregate around it is a `min` or a `max`.
    pub is_extremum: bool,
    pub place: Place,
}
