//! Stopping all workers of a process once one fails or the run passes a limit.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use datalog_runtime::private::{Fault, Run};

use crate::memory::Charge;

/// Rows are counted as facts when their round is complete, since until then they may cancel. A round
/// that is this far past the limit is not waited for, so that it cannot fill the memory first.
const CANDIDATES_PAST_LIMIT: u64 = 1 << 24;

/// Why a run stopped.
pub(crate) enum Failure {
    /// A term had no value, in the rule with this number.
    Fault(Fault, Option<usize>),
    TooManyFacts,
    /// What a worker's panic carried.
    Panic(Box<dyn Any + Send>),
}

/// What the workers and their caller share.
pub(crate) struct Watch {
    is_stopped: AtomicBool,
    /// The first, if a worker stopped the run.
    failure: Mutex<Option<Failure>>,
    facts: AtomicU64,
    max_facts: AtomicU64,
    /// The rule that some worker entered last, or `usize::MAX`.
    rule: AtomicUsize,
    /// The bytes of rows, and of the values that this run has made.
    pub(crate) memory: Charge,
    new_values: AtomicUsize,
}

impl Watch {
    pub(crate) fn new() -> Self {
        Self {
            is_stopped: false.into(),
            failure: None.into(),
            facts: 0.into(),
            max_facts: u64::MAX.into(),
            rule: usize::MAX.into(),
            memory: Charge::default(),
            new_values: 0.into(),
        }
    }

    /// Begins a run.
    pub(crate) fn reset(&self, max_facts: Option<u64>) {
        self.facts.store(0, Relaxed);
        self.new_values.store(0, Relaxed);
        self.max_facts.store(max_facts.unwrap_or(u64::MAX), Relaxed);
        self.rule.store(usize::MAX, Relaxed);
    }

    /// Tells whether to go on.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Fault> {
        if self.is_stopped.load(Relaxed) { Err(Fault::Stopped) } else { Ok(()) }
    }

    /// Stops the workers for good.
    pub(crate) fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    pub(crate) fn fail(&self, failure: Failure) {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(failure);
        self.stop();
    }

    pub(crate) fn fault(&self, fault: Fault, rule: Option<usize>) {
        if fault != Fault::Stopped {
            self.fail(Failure::Fault(fault, rule));
        }
    }

    pub(crate) fn take_failure(&self) -> Option<Failure> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    pub(crate) fn note_rule(&self, rule: usize) {
        self.rule.store(rule, Relaxed);
    }

    /// A rule that is running, or was a moment ago.
    pub(crate) fn rule(&self) -> Option<usize> {
        Some(self.rule.load(Relaxed)).filter(|&rule| rule != usize::MAX)
    }

    /// Counts what this thread has added to dictionaries.
    pub(crate) fn note_new_values(&self) {
        self.new_values.fetch_add(Run::take_new_values(), Relaxed);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.memory.total() + self.new_values.load(Relaxed)
    }

    /// The rows that this run has derived in this process.
    pub(crate) fn facts(&self) -> u64 {
        self.facts.load(Relaxed)
    }

    pub(crate) fn count_facts(&self, facts: usize) {
        if self.facts.fetch_add(facts as u64, Relaxed) + facts as u64 > self.max_facts.load(Relaxed)
        {
            self.fail(Failure::TooManyFacts);
        }
    }

    /// Notes that an unfinished round holds this many rows which look new.
    #[inline]
    pub(crate) fn check_candidates(&self, candidates: usize) {
        if candidates as u64 > self.max_facts.load(Relaxed).saturating_add(CANDIDATES_PAST_LIMIT) {
            self.fail(Failure::TooManyFacts);
        }
    }
}
