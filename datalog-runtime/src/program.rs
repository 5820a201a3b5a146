//! The interface between a generated struct and the engine.

use std::fmt;

use crate::engine::{Engine, Parts};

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
