//! Doing a firing's tasks: on the caller's thread, and on more once they prove long.

use std::mem::take;
use std::sync::Mutex;

use super::limits::Limits;
use super::outlet::{Outlet, Target};
use super::sink::Pad;
use super::{Scratch, Sink};
use crate::Options;
use crate::program::{Outcome, Rules};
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
    idle: Mutex<Vec<Box<Memory>>>,
}

#[derive(Default)]
struct Memory {
    pad: Pad,
    scratch: Scratch,
    batch: Batch,
    batches: Vec<Batch>,
    room: Buffer,
}

/// Where a thread's rows go. A shared table comes with whether all keys are new to it.
enum Destination<'a> {
    Alone(Target<'a>),
    Shared(&'a SharedTable, bool),
}

/// One task of a firing.
pub(super) type Work<'a> =
    dyn Fn(&mut Scan<'_>, &mut Sink<'_>, &mut Scratch) -> Outcome + Sync + 'a;

impl<'a> Context<'a> {
    pub(super) fn new(rules: &'a dyn Rules, options: &'a Options, is_sequential: bool) -> Self {
        Self {
            rules,
            options,
            threads: Threads::new(if is_sequential { 1 } else { options.threads }),
            limits: Limits::new(options),
            idle: Mutex::default(),
        }
    }

    /// Does every task, into `pending`. A failure is left in the limits. With
    /// `has_distinct_keys`, the work derives each key once for each group that it is given.
    pub(super) fn share(
        &self,
        mut tasks: Tasks<'_>,
        known: &Table,
        pending: &mut Table,
        round: u64,
        has_distinct_keys: bool,
        work: &Work<'_>,
    ) {
        // Such keys need not be looked for, which saves hashing them until somebody reads by key.
        let are_keys_new = has_distinct_keys
            && pending.shape().key > 1
            && pending.groups() == 0
            && !tasks.cuts_sets()
            && !self.limits.counts_facts();
        let target = if are_keys_new { Target::Fresh(pending) } else { Target::Own(pending) };
        let patience = if self.threads.have_started() { BRIEF } else { LONG };
        self.with_sink(known, Destination::Alone(target), round, |out, scratch| {
            while out.steps() < patience || self.threads.count() == 1 {
                let Some(mut scan) = tasks.next() else { break };
                out.tick(scan.entries())?;
                work(&mut scan, out, scratch)?;
            }
            Ok(())
        });
        if !tasks.has_more() || self.limits.failure().is_some() {
            return;
        }
        let (shared, tasks) = (
            SharedTable::new(take(pending), self.threads.count()),
            Lanes::new(tasks.map(|scan| (scan.shard(), scan)), self.threads.count()),
        );
        self.threads.broadcast(&|thread| {
            self.with_sink(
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
        });
        *pending = shared.into_table();
    }

    /// Ends a stratum.
    pub(super) fn forget(&self) {
        lock(&self.idle).iter_mut().for_each(|memory| memory.scratch.forget());
    }

    fn with_sink(
        &self,
        known: &Table,
        destination: Destination<'_>,
        round: u64,
        work: impl FnOnce(&mut Sink<'_>, &mut Scratch) -> Outcome,
    ) {
        self.limits.guard(|| {
            // A join that fails leaves its memory half used, so that is dropped.
            let mut memory = lock(&self.idle).pop().unwrap_or_default();
            let Memory { pad, scratch, batch, batches, room } = &mut *memory;
            let target = match destination {
                Destination::Alone(target) => target,
                Destination::Shared(table, are_keys_new) => {
                    Target::Shared(table.writer(are_keys_new, batches))
                }
            };
            let mut out =
                Sink::new(Outlet::new(known, target, batch, room), pad, &self.limits, round);
            work(&mut out, scratch)?;
            out.finish()?;
            lock(&self.idle).push(memory);
            Ok(())
        });
    }
}
