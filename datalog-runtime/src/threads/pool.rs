//! The threads that help the caller.
//!
//! A fixpoint shares out a job every few hundred microseconds, and waking a thread that sleeps takes
//! nearly as long. So both sides poll for a while before they let rayon put them to sleep.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// How long a thread polls: a few times what waking it would take.
const PATIENCE: Duration = Duration::from_micros(1000);

/// Users' functions get the stack that they would have on the main thread.
const STACK_SIZE: usize = 8 << 20;

pub(super) struct Pool {
    helpers: ThreadPool,
    /// How many jobs were shared out. It only ends a wait early, so it orders no memory.
    jobs: Arc<AtomicUsize>,
}

impl Pool {
    /// `None` if the system refuses the threads.
    pub(super) fn start(helpers: usize) -> Option<Self> {
        let builder = ThreadPoolBuilder::new().num_threads(helpers).stack_size(STACK_SIZE);
        Some(Self { helpers: builder.build().ok()?, jobs: Arc::default() })
    }

    /// Runs `work` once on each thread, with that thread's number. The caller's is 0.
    pub(super) fn broadcast(&self, work: &(dyn Fn(usize) + Sync)) {
        let (busy, job) =
            (AtomicUsize::new(self.helpers.current_num_threads()), self.jobs.load(Relaxed) + 1);
        self.helpers.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, helper| {
                work(1 + helper.index());
                let jobs = Arc::clone(&self.jobs);
                rayon_core::spawn(move || poll(|| jobs.load(Relaxed) > job));
                busy.fetch_sub(1, Relaxed);
            });
            self.jobs.store(job, Relaxed);
            work(0);
            poll(|| busy.load(Relaxed) == 0);
        });
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.jobs.fetch_add(1, Relaxed);
    }
}

/// Whether the caller is a worker of some rayon pool. While such a thread waits in rayon, it is handed
/// other tasks of that pool, and one of them may want a lock that the caller holds.
pub(super) fn is_on_worker() -> bool {
    rayon_core::current_thread_index().is_some()
}

/// Like [`Pool::broadcast`], at the cost of new threads, with a wait that runs nothing.
pub(super) fn broadcast_on_new_threads(helpers: usize, work: &(dyn Fn(usize) + Sync)) {
    thread::scope(|scope| {
        let start = |number| {
            let builder = thread::Builder::new().stack_size(STACK_SIZE);
            builder.spawn_scoped(scope, move || work(number)).ok()
        };
        let helpers: Vec<_> = (1..=helpers).map_while(start).collect();
        work(0);
        for helper in helpers {
            helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}

/// Waits for a condition, though not for long, and gives way to any thread that has work.
fn poll(has_happened: impl Fn() -> bool) {
    let start = Instant::now();
    loop {
        thread::yield_now();
        if has_happened() || start.elapsed() > PATIENCE {
            return;
        }
    }
}
