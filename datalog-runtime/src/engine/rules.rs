//! How the engine calls a program's generated functions.

use std::cmp::Ordering;

use super::{Frame, Scratch, Sink};
use crate::fault::Outcome;
use crate::table::Scan;

/// A generated join: it joins each scanned group with the frame's tables, into the sink.
pub type Join<C> = fn(&C, &Frame<'_>, &mut Scan<'_>, &mut Sink<'_>, &mut Scratch) -> Outcome;

/// A generated function of two words.
pub type Binary<C, R> = fn(&C, u32, u32) -> R;

/// A program's generated functions, with the codecs that they need.
pub struct Code<'a, C> {
    /// What each function is given first.
    pub codecs: &'a C,
    /// See [`Variant::join`](crate::schema::Variant::join).
    pub joins: &'a [Join<C>],
    /// See [`Policy::Merge`](crate::schema::Policy::Merge).
    pub combines: &'a [Binary<C, u32>],
    /// See [`Policy::Choice`](crate::schema::Policy::Choice).
    pub orders: &'a [Binary<C, Ordering>],
}

/// [`Code`] without its types, so that the engine is compiled once for all programs.
#[diagnostic::on_unimplemented(
    message = "each column's type must be `Send + Sync`",
    label = "rules run on several threads"
)]
pub trait Rules: Sync {
    /// Calls a join.
    fn join(
        &self,
        number: usize,
        frame: &Frame<'_>,
        scan: &mut Scan<'_>,
        out: &mut Sink<'_>,
        scratch: &mut Scratch,
    ) -> Outcome;

    /// Calls a combining function.
    fn combine(&self, number: usize, left: u32, right: u32) -> u32;

    /// Calls an ordering function.
    fn order(&self, number: usize, left: u32, right: u32) -> Ordering;
}

#[diagnostic::do_not_recommend]
impl<C: Sync> Rules for Code<'_, C> {
    fn join(
        &self,
        number: usize,
        frame: &Frame<'_>,
        scan: &mut Scan<'_>,
        out: &mut Sink<'_>,
        scratch: &mut Scratch,
    ) -> Outcome {
        self.joins[number](self.codecs, frame, scan, out, scratch)
    }

    fn combine(&self, number: usize, left: u32, right: u32) -> u32 {
        self.combines[number](self.codecs, left, right)
    }

    fn order(&self, number: usize, left: u32, right: u32) -> Ordering {
        self.orders[number](self.codecs, left, right)
    }
}
