//! What generated code needs. None of it is promised to anybody else.

pub use std::result::Result::Ok;

pub use datalog_schema::{Description, Embedded, Keep, Schema};

#[cfg(feature = "cli")]
pub use crate::cli::{Batch, Interrupts, Outputs, Request, duration};
pub use crate::engine::{
    Code, Delegate, Engine, Frame, Parts, Rules, Run, Scratch, Session, Sink, StepScratch,
};
pub use crate::fault::{DONE, Outcome, STOPPED};
pub use crate::inspect::{Debugged, Inspect, Inspector, Reader, explain};
#[cfg(feature = "io")]
pub use crate::io::{Directive, Format, Lacking, Port, Probe, ReadFacts, Share, WriteFacts};
pub use crate::ops::*;
pub use crate::options::Racing;
pub use crate::program::{Program, State};
pub use crate::query::{ask, words};
pub use crate::relation::{adopt, relation};
pub use crate::set::Set;
pub use crate::store::{Journal, Mark, Store};
pub use crate::table::Scan;
pub use crate::value::{
    Codec, ColumnType, Constructor, FieldType, Inline, Records, Wide, WideCodecs, column_codec,
    shallowest_first,
};
pub use crate::with_io;

/// Its items. The compiler cannot see the runtime's features, so it leaves the choice to this macro.
#[cfg(feature = "io")]
#[doc(hidden)]
#[macro_export]
macro_rules! with_io {
    ($($items:tt)*) => { $($items)* };
}

/// Nothing, since the `io` feature is off.
#[cfg(not(feature = "io"))]
#[doc(hidden)]
#[macro_export]
macro_rules! with_io {
    ($($items:tt)*) => {};
}
