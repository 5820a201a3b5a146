//! Stopping a run from inside its joins: on a limit, on Ctrl-C, or on another thread's failure.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::memory::size;
use crate::fault::{Fault, Outcome};
use crate::options::Progress;
use crate::value::take_growth;
use crate::{Error, ErrorKind, Options};

/// Measuring all tables costs about as much as a few thousand steps, so it waits for this many.
const STEPS_PER_MEASUREMENT: usize = 1 << 16;

/// How the new rows of a firing count towards `max_facts`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Counting {
    Facts,
    /// They are a helper's, or are dropped.
    Nothing,
    /// Another rule will make facts of them. It holds how many of those are sure to be new, which is
    /// negative while they may all be known.
    Ahead(i64),
}

/// What all threads of a run check now and then.
pub(super) struct Limits<'a> {
    options: &'a Options,
    deadline: Option<Instant>,
    facts: AtomicU64,
    /// The bytes of the engine's tables when they were last measured, and the steps taken since.
    stored: AtomicUsize,
    unmeasured_steps: AtomicUsize,
    /// The bytes that the run has added to dictionaries.
    interned: AtomicUsize,
    /// The first failure. It is `None` for a panic, which reaches the caller by itself.
    failure: OnceLock<Option<Error>>,
}

impl<'a> Limits<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        // What this thread added before was not the run's doing.
        take_growth();
        Self {
            options,
            deadline: options.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            facts: AtomicU64::new(0),
            stored: AtomicUsize::new(0),
            unmeasured_steps: AtomicUsize::new(0),
            interned: AtomicUsize::new(0),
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
        self.unmeasured_steps.store(STEPS_PER_MEASUREMENT, Relaxed);
    }

    #[inline]
    pub(super) fn set_round(&self, round: u64) {
        self.progress().inspect(|progress| progress.round.store(round, Relaxed));
    }

    #[inline]
    pub(super) fn watches_memory(&self) -> bool {
        self.options.max_memory.is_some()
    }

    /// Before a firing: measures the engine's tables, if they may have grown much.
    #[inline]
    pub(super) fn measure(&self, bytes: impl FnOnce() -> usize) {
        if self.watches_memory() && self.unmeasured_steps.load(Relaxed) >= STEPS_PER_MEASUREMENT {
            self.unmeasured_steps.store(0, Relaxed);
            self.stored.store(bytes(), Relaxed);
        }
    }

    /// During a firing: notes some more steps, and fails if the bytes that it holds are too many.
    pub(super) fn check_memory(&self, steps: usize, held: usize) {
        self.unmeasured_steps.fetch_add(steps, Relaxed);
        let growth = take_growth();
        let interned = self.interned.fetch_add(growth, Relaxed) + growth;
        let counted = (self.stored.load(Relaxed) + interned + held) as u64;
        let bytes = counted.max(self.options.resident_bytes.map_or(0, |ask| ask()));
        if let Some(most) = self.options.max_memory.filter(|&most| bytes > most) {
            let mut message = format!("passed the memory limit of {}", size(most));
            if 2 * interned as u64 > most {
                message += ", mostly with new symbols, records or other values,";
            }
            self.fail(ErrorKind::TooMuchMemory, message);
        }
    }

    /// Counts some new rows of a firing, and tells whether to go on.
    pub(super) fn count(&self, rows: u64, counting: &mut Counting) -> Outcome {
        self.check(match counting {
            Counting::Facts => rows,
            Counting::Nothing => 0,
            Counting::Ahead(coming) => {
                *coming = coming.saturating_add_unsigned(rows);
                let coming = u64::try_from(*coming).unwrap_or(0);
                if self.options.max_facts.is_some_and(|most| coming > most) { coming } else { 0 }
            }
        })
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
        if self.options.interrupt.is_some_and(|flag| flag.load(Relaxed)) {
            self.failure.get_or_init(|| Some(Error::interrupted()));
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
        if let Some(fault) = outcome.err().filter(|&fault| fault != Fault::Stopped) {
            self.fail(ErrorKind::Evaluation, fault.to_string());
        }
    }

    /// Why the run must stop, if it must.
    #[inline]
    pub(super) fn failure(&self) -> Option<&Error> {
        self.failure.get()?.as_ref()
    }
}
