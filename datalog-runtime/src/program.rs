//! The interface between a generated struct and the engine.

use std::cmp::Ordering;
use std::fmt;
use std::time::Instant;

use crate::engine::{Engine, Frame, Scratch, Session, Sink};
use crate::ops::Fault;
use crate::store::Store;
use crate::table::Scan;
use crate::{Error, Options, Report};

/// A struct that `datalog!` generated.
pub trait Program: Default {
    /// Calls `task` once, with its untyped parts.
    fn lend_parts(&mut self, task: &mut dyn FnMut(Parts<'_, '_>));

    /// Like [`lend_parts`](Self::lend_parts), which is not generic so that it is compiled only once.
    fn with_parts<R>(&mut self, task: impl FnOnce(Parts<'_, '_>) -> R) -> R {
        let (mut task, mut result) = (Some(task), None);
        self.lend_parts(&mut |parts| result = task.take().map(|task| task(parts)));
        result.expect("the task was called")
    }
}

/// A program without its types.
pub struct Parts<'a, 'b> {
    /// Its private relations and indexes.
    pub engine: &'a mut Engine,
    /// One for each of [`Schema::fields`](crate::schema::Schema::fields).
    pub stores: &'a mut [&'b mut Store],
    /// Its generated functions.
    pub rules: &'a dyn Rules,
}

impl<'b> Parts<'_, 'b> {
    #[cfg(feature = "cli")]
    pub(crate) fn reborrow(&mut self) -> Parts<'_, 'b> {
        Parts { engine: self.engine, stores: self.stores, rules: self.rules }
    }

    /// Brings every public relation up to date.
    pub fn run(self, options: &Options) -> Result<Report, Error> {
        let start = Instant::now();
        let fields = self.engine.schema().fields.iter();
        let targets: Vec<_> = fields.filter_map(|field| field.derived).collect();
        let strata = Session::open(self, options).evaluate(&targets)?;
        Ok(Report { time: start.elapsed(), strata })
    }
}

/// The private field of a generated struct.
#[derive(Clone)]
pub struct State<C> {
    /// What is kept between runs.
    pub engine: Engine,
    /// A codec for each column type.
    pub codecs: C,
}

impl<C> fmt::Debug for State<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// How a generated join ends.
pub type Outcome = Result<(), Fault>;

/// A join's normal end.
pub const DONE: Outcome = Ok(());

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
