//! What generated code needs. None of it is promised to anybody else.

pub use crate::engine::{Engine, Frame, Scratch, Session, Sink};
pub use crate::ops::*;
pub use crate::program::{Code, Outcome, Parts, Program, State};
pub use crate::relation::{adopt, relation};
pub use crate::schema::{
    Constant, Field, IndexInfo, Policy, RelationInfo, RuleInfo, Schema, StratumInfo, Variant,
};
pub use crate::set::Set;
pub use crate::store::Store;
pub use crate::table::Scan;
pub use crate::value::{Codec, Constructor, FieldType, Inline, column_codec};
