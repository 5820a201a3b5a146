//! Doing a firing's tasks: on the caller's thread, and on more once they prove long.

use std::mem::take;
use std::sync::Mutex;

use super::limits::{Counting, Limits};
use super::sink::{Outlet, SinkScratch, Target};
use super::{Rules, Scratch, Sink};
use crate::Options;
use crate::fault::Outcome;
use crate::set::Buffer;
use crate::table::{Batch, Scan, SharedTable, Table, Tasks};
use crate::threads::{Lanes, Threads, into_inner, lock};

/// After this many steps of one firing, starting other threads costs less than it saves.
const STEPS_TO_START_THREADS: usize = 1 << 14;
/// The same for waking them, once they have started.
const STEPS_TO_WAKE_THREADS: usize = 1 << 7;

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
    pub(super) counting: Counting,
    /// The steps after which a thread gives up.
    pub(super) budget: usize,
}

/// How far some work got.
#[derive(Clone, Copy)]
pub(super) struct Done {
    pub(super) steps: usize,
    pub(super) is_complete: bool,
}

/// What a thread does with each task of a firing.
pub(super) type Job<'a> = dyn Fn(&mut Scan<'_>, &mut Sink<'_>, &mut Scratch) -> Outcome + Sync + 'a;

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

    /// Does every task, and adds to `to_add` the derived rows that `known` lacks. It stops early if
    /// a thread passes the budget, or on a failure, which is left in the limits.
    pub(super) fn share(
        &self,
        tasks: &mut Tasks<'_>,
        known: &Table,
        to_add: &mut Table,
        round: u64,
        manner: Manner,
        work: &Job<'_>,
    ) -> Done {
        // A key that is sure to be new is appended without a lookup, so it is not hashed until
        // somebody reads by key. Keys of one word are mostly positions, which need no hash.
        let are_keys_new = manner.has_distinct_keys
            && to_add.shape().key > 1
            && to_add.groups() == 0
            && !tasks.cuts_sets()
            && !self.limits.counts_facts();
        let target = if are_keys_new { Target::Fresh(to_add) } else { Target::Own(to_add) };
        let steps_alone = if self.threads.have_started() {
            STEPS_TO_WAKE_THREADS
        } else {
            STEPS_TO_START_THREADS
        };
        let done =
            self.with_sink(known, Destination::Alone(target), round, manner, |out, scratch| {
                while out.steps() < steps_alone || manner.is_serial || self.threads.count() == 1 {
                    let Some(scan) = tasks.next() else { break };
                    perform(work, scan, out, scratch)?;
                }
                Ok(())
            });
        if !done.is_complete || !tasks.has_more() {
            return done;
        }
        let total = Mutex::new(done);
        let (shared, tasks) = (
            SharedTable::new(take(to_add), self.threads.count()),
            Lanes::new(tasks.map(|scan| (scan.shard(), scan)), self.threads.count()),
        );
        self.threads.broadcast(&|thread| {
            let own = self.with_sink(
                known,
                Destination::Shared(&shared, are_keys_new),
                round,
                manner,
                |out, scratch| {
                    tasks.of(thread).try_for_each(|scan| perform(work, scan, out, scratch))
                },
            );
            let mut total = lock(&total);
            *total = Done {
                steps: total.steps + own.steps,
                is_complete: total.is_complete && own.is_complete,
            };
        });
        *to_add = shared.into_table();
        into_inner(total)
    }

    /// Does every task on the caller's thread, and drops the rows.
    pub(super) fn try_out(
        &self,
        tasks: &mut Tasks<'_>,
        known: &Table,
        round: u64,
        manner: Manner,
        work: &Job<'_>,
    ) -> Done {
        self.with_sink(known, Destination::Alone(Target::Nowhere), round, manner, |out, scratch| {
            tasks.try_for_each(|scan| perform(work, scan, out, scratch))
        })
    }

    /// Forgets the results of aggregates and the sets that seeks have sorted, when the tables under
    /// them may change or move.
    pub(super) fn forget(&self) {
        lock(&self.idle).iter_mut().for_each(|memory| memory.join.forget());
    }

    /// Does one thread's part of a firing.
    fn with_sink(
        &self,
        known: &Table,
        destination: Destination<'_>,
        round: u64,
        manner: Manner,
        work: impl FnOnce(&mut Sink<'_>, &mut Scratch) -> Outcome,
    ) -> Done {
        let mut done = Done { steps: 0, is_complete: false };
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
            let mut out = Sink::new(
                Outlet::new(known, target, batch, buffer),
                sink,
                self.rules,
                &self.limits,
                round,
            );
            (out.counting, out.budget) = (manner.counting, manner.budget);
            let outcome = work(&mut out, join).and_then(|()| out.finish());
            done = Done { steps: out.steps(), is_complete: outcome.is_ok() };
            outcome?;
            lock(&self.idle).push(memory);
            Ok(())
        });
        done
    }
}

#[inline]
fn perform(
    work: &Job<'_>,
    mut task: Scan<'_>,
    out: &mut Sink<'_>,
    scratch: &mut Scratch,
) -> Outcome {
    out.tick(task.entries())?;
    work(&mut task, out, scratch)
}
