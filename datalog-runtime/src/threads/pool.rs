//! The threads that help the caller.
//!
//! A fixpoint shares out a job every few hundred microseconds, and waking a thread that sleeps takes
//! nearly as long. So both sides poll for a while before they let rayon put them to sleep.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// How long a thread polls: a few times what waking it would take.
const PATIENCE: Duration = Duration::from_micros(1000);

pub(super) struct Pool {
    helpers: ThreadPool,
    /// How many jobs were shared out. It only ends a wait early, so it orders no memory.
    jobs: Arc<AtomicUsize>,
}

impl Pool {
    /// `None` if the system refuses the threads.
    pub(super) fn start(helpers: usize) -> Option<Self> {
        // Users' functions get the stack that they would have on the main thread.
        let builder = ThreadPoolBuilder::new().num_threads(helpers).stack_size(8 << 20);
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

/// Waits for a condition, though not for long, and gives way to any thread that has work.
fn poll(has_happened: impl Fn() -> bool) {
    let start = Instant::now();
    loop {
        std::thread::yield_now();
        if has_happened() || start.elapsed() > PATIENCE {
            return;
        }
    }
}
