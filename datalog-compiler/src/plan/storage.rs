//! What the planner decides about a relation before it orders any join.

pub use datalog_schema::Purpose;

use crate::program::{Column, RelationId};

/// How a relation is stored.
#[derive(Clone, Default)]
pub struct Storage {
    pub purpose: Purpose,
    /// The column that its first index keeps as sets, unless that is left to the joins that read it.
    pub(super) set_column: Option<usize>,
    /// Whether a recursion passes those sets from rule to rule, so that they are probably large.
    pub(super) is_carrier: bool,
    /// Whether it is a transitive closure or the like, so that any of its keys may have many values.
    pub(super) is_closure: bool,
    /// How many of its first columns other atoms should bind before it is read. A filter has rows for
    /// whatever they ask, so until then it rules out little.
    pub(super) asked_by: usize,
    /// The columns as declared, if some are packed.
    pub declared: Option<Vec<Column>>,
    pub packed: Vec<Packed>,
}

/// Declared columns that are stored as one number, in the place of the first of them.
#[derive(Clone)]
pub struct Packed {
    /// In the order of the columns of `packing`.
    pub columns: Vec<usize>,
    pub packing: RelationId,
}
