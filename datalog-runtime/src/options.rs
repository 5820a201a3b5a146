//! How to run a program.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::Duration;

/// Threads and limits for one run.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) timeout: Option<Duration>,
    pub(crate) max_facts: Option<u64>,
    pub(crate) max_memory: Option<u64>,
    /// Tells the memory of the whole process, which counts too if the program owns that.
    pub(crate) resident_bytes: Option<fn() -> u64>,
    /// Stops the run once it is set.
    pub(crate) interrupt: Option<&'static AtomicBool>,
    /// The program will not run again, so all but its results may be freed after their last use.
    pub(crate) once: bool,
    pub(crate) progress: Option<Arc<Progress>>,
    pub(crate) racing: Racing,
}

/// How a run chooses among the variants of a rule. Tests choose badly on purpose, to reach them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Racing {
    /// By their work, once there is enough of it.
    #[default]
    Measured,
    /// By their work, trying all of them at every firing.
    Restless,
    /// Each in turn, round by round, starting with the one at this place.
    Rotating(usize),
}

impl Racing {
    /// The same options, but for this.
    pub fn apply(self, options: Options) -> Options {
        Options { racing: self, ..options }
    }
}

/// Where a run is, for another thread to watch.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    /// A position in the schema's strata.
    pub(crate) stratum: AtomicUsize,
    pub(crate) round: AtomicU64,
    pub(crate) facts: AtomicU64,
}

impl Options {
    /// One thread for each core, and no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses at most this many threads, the caller's included; 0 means one for each core.
    ///
    /// Small programs start no thread, and without the `parallel` feature none does.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops with an [`Error`](crate::Error) once the run has taken this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Stops with an [`Error`](crate::Error) once the run's rules have derived more than this many new rows.
    pub fn max_facts(self, max_facts: u64) -> Self {
        Self { max_facts: Some(max_facts), ..self }
    }

    /// Stops with an [`Error`](crate::Error) once the program's relations, their indexes, and the symbols
    /// and records that the run has made take more than this many bytes.
    ///
    /// The count is an estimate, and storing a round's rows or building an index can briefly pass it.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }
}
