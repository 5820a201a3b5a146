//! Leaving the rules to another engine. The struct, its relations, its files and the batch entry stay
//! what they are, over a schema that has no rules.

use std::any::Any;
use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use super::Engine;
use super::limits::Limits;
use crate::fault::Fault;
use crate::store::Store;
use crate::threads::Threads;
use crate::{Error, ErrorKind, Options, StratumReport};

/// Another engine, with one program's rules.
pub trait Delegate: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// One for a clone of the program.
    fn duplicate(&self) -> Box<dyn Delegate>;

    /// Brings every public relation up to date.
    fn run(&mut self, stores: &mut [&mut Store], run: &Run) -> Result<Vec<StratumReport>, Error>;

    /// The size of a relation whose rows the last run did not keep, since nothing will read them.
    fn size(&self, store: usize) -> Option<usize>;

    /// Its own flags of the batch entry.
    #[cfg(feature = "cli")]
    fn flags(&self) -> Vec<clap::Arg>;

    /// Does the whole of the batch entry's work if those flags ask for that, and tells whether it did.
    /// A [`clap::Error`] is wrong usage.
    #[cfg(feature = "cli")]
    fn take_over(
        &mut self,
        stores: &mut [&mut Store],
        request: &crate::cli::Request,
    ) -> Result<bool, Box<dyn std::error::Error>>;
}

impl Clone for Box<dyn Delegate> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

impl Engine {
    /// Has `delegate` do all runs.
    #[must_use]
    pub fn delegating(self, delegate: Box<dyn Delegate>) -> Self {
        Self { delegate: Some(delegate), ..self }
    }

    /// Its delegate, if it has one of this type.
    pub fn delegate<D: Delegate>(&self) -> Option<&D> {
        (self.delegate.as_deref()? as &dyn Any).downcast_ref()
    }
}

/// The options of one run, and its errors and reports, for a [`Delegate`].
pub struct Run<'a> {
    options: &'a Options,
    limits: Limits<'a>,
    /// The facts that `limits` has been told of.
    facts: Cell<u64>,
}

impl<'a> Run<'a> {
    /// Starts the clock.
    pub fn new(options: &'a Options) -> Self {
        Self { options, limits: Limits::new(options), facts: Cell::new(0) }
    }

    /// How many threads to use.
    pub fn threads(&self) -> usize {
        Threads::new(self.options.threads).count()
    }

    /// See [`Options::max_facts`].
    pub fn max_facts(&self) -> Option<u64> {
        self.options.max_facts
    }

    /// Whether the program will not run again.
    pub fn is_once(&self) -> bool {
        self.options.once
    }

    /// Fails if the run, which has derived this many facts so far and holds this many bytes, has
    /// passed a limit.
    pub fn check(&self, facts: u64, bytes: usize) -> Result<(), Error> {
        let new_facts = facts.saturating_sub(self.facts.get());
        self.facts.update(|known| known + new_facts);
        if self.limits.watches_memory() {
            self.limits.check_memory(0, bytes);
        }
        let _ = self.limits.check(new_facts);
        self.limits.failure().cloned().map_or(Ok(()), Err)
    }

    /// About how many bytes this thread has added to dictionaries since it last asked.
    pub fn take_new_values() -> usize {
        crate::value::take_growth()
    }

    /// The error for a term that had no value.
    pub fn fault(fault: Fault) -> Error {
        Error::new(ErrorKind::Evaluation, fault.to_string())
    }

    /// The same error, naming a rule.
    pub fn in_rule(error: Error, text: &'static str, location: &'static str) -> Error {
        error.at(text, location)
    }

    /// The report of a stratum whose cost cannot be told rule by rule.
    pub fn stratum(
        relations: Vec<&'static str>,
        resumed: bool,
        rounds: u64,
        time: Duration,
    ) -> StratumReport {
        StratumReport { relations, resumed, rounds, time, rules: Vec::new() }
    }
}
