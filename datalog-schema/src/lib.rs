//! What the compiler tells the runtime about a program: plain data, beside the generated joins.
//!
//! A run needs the [`Schema`], and queries, proofs and traces the [`Description`] too. An interpreter
//! hands them over as they are. A macro cannot, so it [encodes](encode) each as one string literal,
//! which rustc passes over at no cost and an [`Embedded`] decodes on first use.
//!
//! This API is internal, and may change in any release. Depend on `datalog-rules` instead.

#[macro_use]
mod encoding;
mod cost;
#[cfg(feature = "dataflow")]
pub mod dataflow;
mod description;
mod range;
mod schema;

pub use cost::*;
pub use description::*;
pub use encoding::{Embedded, Encode, encode};
pub use range::*;
pub use schema::*;
