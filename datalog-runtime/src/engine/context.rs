//! Doing a firing's tasks: on the caller's thread, and on more once they prove long.

use std::mem::take;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::limits::Limits;
use super::sink::{Outlet, SinkScratch, Target};
use super::{Rules, Scratch, Sink};
use crate::Options;
use crate::fault::Outcome;
use crate::set::Buffer;
use crate::table::{Batch, Scan, SharedTable, Table, Tasks};
use crate::threads::{Lanes, Threads, lock};

/// After this many steps of one firing, starting other threads costs less than it saves.
const LONG: usize = 1 << 14;
/// The same, once they have started.
const BRIEF: usize = 1 << 10;

/// What all strata of one run share.
pub(super) struct Context<'a> {
    pub(super) rules: &'a dyn Rules,
    pub(super) options: &'a Options,
    pub(super) threads: Threads,
    pub(super) limits: Limits<'a>,
    /// The working memory of threads that are not in a join.
    #[expect(clippy::vec_box, reason = "moved in and out at every firing")]
    idle: Mutex<Vec<Box<ThreadScratch>>>,
}

#[derive(Default)]
struct ThreadScratch {
    sink: SinkScratch,
    join: Scratch,
    batch: Batch,
    batches: Vec<Batch>,
    buffer: Buffer,
}

/// Where a thread's rows go. A shared table comes with whether all keys are new to it.
enum Destination<'a> {
    Alone(Target<'a>),
    Shared(&'a SharedTable, bool),
}

/// What is known about a firing's work.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    /// It derives each key once for each group that it is given.
    pub(super) has_distinct_keys: bool,
    /// It must stay on the caller's thread.
    pub(super) is_serial: bool,
}

/// One task of a firing.
pub(super) type Work<'a> =
    dyn Fn(&mut Scan<'_>, &mut Sink<'_>, &mut Scratch) -> Outcome + Sync + 'a;

impl<'a> Context<'a> {
    pub(super) fn new(rules: &'a dyn Rules, options: &'a Options) -> Self {
        Self {
            rules,
            options,
            threads: Threads::new(options.threads),
            limits: Limits::new(options),
            idle: Mutex::default(),
        }
    }

    /// Does every task, into `to_add`, and counts the steps. A failure is left in the limits.
    pub(super) fn share(
        &self,
        mut tasks: Tasks<'_>,
        known: &Table,
        to_add: &mut Table,
        round: u64,
        manner: Manner,
        work: &Work<'_>,
    ) -> usize {
        // Such keys need not be looked for, which saves hashing them until somebody reads by key.
        let are_keys_new = manner.has_distinct_keys
            && to_add.shape().key > 1
            && to_add.groups() == 0
            && !tasks.cuts_sets()
            && !self.limits.counts_facts();
        let target = if are_keys_new { Target::Fresh(to_add) } else { Target::Own(to_add) };
        let patience = if self.threads.have_started() { BRIEF } else { LONG };
        let steps = self.with_sink(known, Destination::Alone(target), round, |out, scratch| {
            while out.steps() < patience || manner.is_serial || self.threads.count() == 1 {
                let Some(mut scan) = tasks.next() else { break };
                out.tick(scan.entries())?;
                work(&mut scan, out, scratch)?;
            }
            Ok(())
        });
        if !tasks.has_more() || self.limits.failure().is_some() {
            return steps;
        }
        let steps = AtomicUsize::new(steps);
        let (shared, tasks) = (
            SharedTable::new(take(to_add), self.threads.count()),
            Lanes::new(tasks.map(|scan| (scan.shard(), scan)), self.threads.count()),
        );
        self.threads.broadcast(&|thread| {
            let own_steps = self.with_sink(
                known,
                Destination::Shared(&shared, are_keys_new),
                round,
                |out, scratch| {
                    tasks.of(thread).try_for_each(|mut scan| {
                        out.tick(scan.entries())?;
                        work(&mut scan, out, scratch)
                    })
                },
            );
            steps.fetch_add(own_steps, Relaxed);
        });
        *to_add = shared.into_table();
        steps.into_inner()
    }

    /// Forgets the results of aggregates, when the relations under them may change.
    pub(super) fn forget(&self) {
        lock(&self.idle).iter_mut().for_each(|memory| memory.join.forget());
    }

    /// Does one thread's part of a firing, and counts its steps.
    fn with_sink(
        &self,
        known: &Table,
        destination: Destination<'_>,
        round: u64,
        work: impl FnOnce(&mut Sink<'_>, &mut Scratch) -> Outcome,
    ) -> usize {
        let mut steps = 0;
        self.limits.guard(|| {
            // A join that fails leaves its memory half used, so that is dropped.
            let mut memory = lock(&self.idle).pop().unwrap_or_default();
            let ThreadScratch { sink, join, batch, batches, buffer } = &mut *memory;
            let target = match destination {
                Destination::Alone(target) => target,
                Destination::Shared(table, are_keys_new) => {
                    Target::Shared(table.writer(are_keys_new, batches))
                }
            };
            let mut out =
                Sink::new(Outlet::new(known, target, batch, buffer), sink, &self.limits, round);
            let outcome = work(&mut out, join).and_then(|()| out.finish());
            steps = out.steps();
            outcome?;
            lock(&self.idle).push(memory);
            Ok(())
        });
        steps
    }
}
