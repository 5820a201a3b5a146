//! Stopping a run from inside its joins: on a timeout, on too many facts, or on another thread's failure.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::fault::Fault;
use crate::fault::Outcome;
use crate::options::Progress;
use crate::{Error, ErrorKind, Options};

/// What all threads of a run check now and then.
pub(super) struct Limits<'a> {
    options: &'a Options,
    deadline: Option<Instant>,
    facts: AtomicU64,
    /// The first failure. It is `None` for a panic, which reaches the caller by itself.
    failure: OnceLock<Option<Error>>,
}

impl<'a> Limits<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self {
            options,
            deadline: options.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            facts: AtomicU64::new(0),
            failure: OnceLock::new(),
        }
    }

    pub(super) fn counts_facts(&self) -> bool {
        self.options.max_facts.is_some()
    }

    fn progress(&self) -> Option<&Progress> {
        self.options.progress.as_deref()
    }

    pub(super) fn enter(&self, stratum: usize) {
        self.progress().inspect(|progress| progress.stratum.store(stratum, Relaxed));
        self.set_round(0);
    }

    #[inline]
    pub(super) fn set_round(&self, round: u64) {
        self.progress().inspect(|progress| progress.round.store(round, Relaxed));
    }

    /// Counts some new facts, and tells whether to go on.
    pub(super) fn check(&self, new_facts: u64) -> Outcome {
        let facts = self.facts.fetch_add(new_facts, Relaxed) + new_facts;
        self.progress().inspect(|progress| progress.facts.store(facts, Relaxed));
        if let Some(most) = self.options.max_facts.filter(|&most| facts > most) {
            self.fail(ErrorKind::TooManyFacts, format!("passed the limit of {most} derived facts"));
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let timeout = self.options.timeout.unwrap_or_default();
            self.fail(ErrorKind::Timeout, format!("timed out after {timeout:?}"));
        }
        self.failure.get().map_or(Ok(()), |_| Err(Fault::Stopped))
    }

    fn fail(&self, kind: ErrorKind, message: String) {
        self.failure.get_or_init(|| Some(Error::new(kind, message)));
    }

    /// Runs one thread's part of a join. If it fails or panics, the other threads stop too.
    pub(super) fn guard(&self, work: impl FnOnce() -> Outcome) {
        struct OnPanic<'a>(&'a OnceLock<Option<Error>>);
        impl Drop for OnPanic<'_> {
            fn drop(&mut self) {
                self.0.get_or_init(|| None);
            }
        }
        let on_panic = OnPanic(&self.failure);
        let outcome = work();
        std::mem::forget(on_panic);
        if let Err(fault) = outcome {
            self.fail(ErrorKind::Evaluation, fault.to_string());
        }
    }

    /// Why the run must stop, if it must.
    #[inline]
    pub(super) fn failure(&self) -> Option<&Error> {
        self.failure.get()?.as_ref()
    }
}
