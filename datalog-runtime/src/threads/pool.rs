//! The threads that help the caller.
//!
//! A fixpoint shares out a job every few hundred microseconds, and waking a thread that sleeps takes
//! nearly as long. So both sides poll for a while before they sleep. On a busy or virtual machine a
//! helper may be milliseconds late all the same, so the caller waits only for those that joined in
//! before it was done. A scope of `std` or of rayon would wait for all.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{hint, thread};

use super::lock;

/// How long a thread polls: a few times what waking it would take.
const PATIENCE: Duration = Duration::from_micros(500);

/// The turns of a poll between two calls to the system, which together take about a microsecond.
const SPINS: usize = 64;

/// Users' functions get the stack that they would have on the main thread.
const STACK_SIZE: usize = 8 << 20;

type Work<'a> = &'a (dyn Fn(usize) + Sync);

pub(super) struct Pool(Arc<Board>);

/// Where the caller posts its jobs.
#[derive(Default)]
struct Board {
    state: Mutex<State>,
    /// How many jobs were posted, and how many helpers are in the last. They change only under the
    /// lock, and are atomic so that threads can poll without it.
    posted: AtomicUsize,
    busy: AtomicUsize,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// The job that helpers may still join.
    open: Option<Work<'static>>,
    /// Whether some call of [`Pool::broadcast`] has the helpers.
    is_taken: bool,
    is_closed: bool,
    sleepers: usize,
    panic: Option<Box<dyn Any + Send>>,
}

impl Pool {
    /// Starts as many of the helpers as the system allows.
    pub(super) fn start(helpers: usize) -> Self {
        let board = Arc::<Board>::default();
        for number in 1..=helpers {
            let (board, builder) = (Arc::clone(&board), thread::Builder::new());
            if builder.stack_size(STACK_SIZE).spawn(move || board.help(number)).is_err() {
                break;
            }
        }
        Self(board)
    }

    /// Runs `work` with 0, and on each helper that comes in time with that helper's number.
    pub(super) fn broadcast(&self, work: Work<'_>) {
        let board = &*self.0;
        let mut state = lock(&board.state);
        if std::mem::replace(&mut state.is_taken, true) {
            drop(state);
            return work(0);
        }
        // SAFETY: a helper copies `open` and counts itself `busy` under one lock, and uses its copy
        // only while it is counted. This function neither returns nor unwinds until it has cleared
        // `open` and then seen under the lock that none is busy, so no use outlives the borrow.
        state.open = Some(unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) });
        board.posted.fetch_add(1, Relaxed);
        board.announce(state);

        let own = catch_unwind(AssertUnwindSafe(|| work(0)));
        lock(&board.state).open = None;
        let mut state = board.wait_until(|| board.busy.load(Relaxed) == 0);
        state.is_taken = false;
        let helpers = state.panic.take();
        drop(state);
        if let Some(panic) = own.err().or(helpers) {
            resume_unwind(panic);
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.is_closed = true;
        self.0.posted.fetch_add(1, Relaxed);
        self.0.announce(state);
    }
}

impl Board {
    /// A helper's life.
    fn help(&self, number: usize) {
        let mut seen = 0;
        loop {
            let state = self.wait_until(|| self.posted.load(Relaxed) != seen);
            seen = self.posted.load(Relaxed);
            if state.is_closed {
                return;
            }
            let Some(work) = state.open else { continue };
            self.busy.fetch_add(1, Relaxed);
            drop(state);

            let panic = catch_unwind(AssertUnwindSafe(|| work(number))).err();
            let mut state = lock(&self.state);
            state.panic = state.panic.take().or(panic);
            if self.busy.fetch_sub(1, Relaxed) == 1 && state.open.is_none() {
                self.announce(state);
            }
        }
    }

    /// Unlocks, and wakes whoever sleeps.
    fn announce(&self, state: MutexGuard<'_, State>) {
        let has_sleepers = state.sleepers > 0;
        drop(state);
        if has_sleepers {
            self.changed.notify_all();
        }
    }

    /// Polls, giving way to any thread that has work, and then sleeps. The condition holds under the
    /// lock that it returns.
    fn wait_until(&self, holds: impl Fn() -> bool) -> MutexGuard<'_, State> {
        let start = Instant::now();
        let holds_soon = || (0..SPINS).inspect(|_| hint::spin_loop()).any(|_| holds());
        while !holds_soon() && start.elapsed() < PATIENCE {
            thread::yield_now();
        }
        let mut state = lock(&self.state);
        while !holds() {
            state.sleepers += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
        state
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn no_helper_is_in_a_job_once_it_returns() {
        let (pool, inside) = (Pool::start(3), AtomicUsize::new(0));
        for length in (0..2000).map(|job| job % 50) {
            let (next, total) = (AtomicUsize::new(0), AtomicUsize::new(0));
            pool.broadcast(&|_| {
                inside.fetch_add(1, Relaxed);
                while let Some(item) = Some(next.fetch_add(1, Relaxed)).filter(|&it| it < length) {
                    thread::yield_now();
                    total.fetch_add(item, Relaxed);
                }
                inside.fetch_sub(1, Relaxed);
            });
            assert_eq!((inside.load(Relaxed), total.into_inner()), (0, (0..length).sum()));
        }
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_caller_after_the_others_have_finished() {
        let pool = Pool::start(2);
        for culprit in 0..3 {
            let (all, finished) = (Barrier::new(3), AtomicUsize::new(0));
            let work = |thread| {
                all.wait();
                if thread == culprit {
                    resume_unwind(Box::new(culprit));
                }
                thread::sleep(4 * PATIENCE);
                finished.fetch_add(1, Relaxed);
            };
            let panic = catch_unwind(AssertUnwindSafe(|| pool.broadcast(&work))).unwrap_err();
            assert_eq!((panic.downcast_ref(), finished.into_inner()), (Some(&culprit), 2));
        }
    }

    #[test]
    fn a_job_within_a_job_stays_on_its_thread() {
        let (pool, both, inner) = (Pool::start(1), Barrier::new(2), Mutex::new(Vec::new()));
        pool.broadcast(&|_| {
            both.wait();
            pool.broadcast(&|thread| lock(&inner).push(thread));
        });
        assert_eq!(*lock(&inner), [0, 0]);
    }
}
