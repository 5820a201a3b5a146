//! Sharing work between the caller and a pool that starts only when it is first needed.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// Locks a mutex. A panic under it is already on its way to the caller, so poison adds nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Unwraps a mutex; see [`lock`].
pub(crate) fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// The threads of one run, the caller's among them.
pub struct Threads {
    /// Zero asks for one a core.
    wanted: usize,
    count: OnceLock<usize>,
    #[cfg(feature = "parallel")]
    pool: OnceLock<Option<rayon_core::ThreadPool>>,
}

/// The caller's thread alone.
pub(crate) static ALONE: Threads = Threads::new(1);

impl Threads {
    /// More threads than this only cost memory.
    const MOST: usize = 256;

    /// `count` threads, or with 0 one for each core.
    pub const fn new(count: usize) -> Self {
        Self {
            wanted: count,
            count: OnceLock::new(),
            #[cfg(feature = "parallel")]
            pool: OnceLock::new(),
        }
    }

    /// How many there are. Counting the cores takes longer than a tiny program, so ask late.
    pub fn count(&self) -> usize {
        *self.count.get_or_init(|| match self.wanted {
            _ if cfg!(not(feature = "parallel")) => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            count => count.min(Self::MOST),
        })
    }

    /// These threads if the work is large enough to repay waking them, and else the caller's alone.
    pub fn if_worth(&self, is_large: bool) -> &Self {
        if is_large { self } else { &ALONE }
    }

    /// Runs `work` once on each thread. A panic reaches the caller once all have finished.
    pub fn broadcast(&self, work: &(dyn Fn() + Sync)) {
        #[cfg(feature = "parallel")]
        if let Some(pool) = self.pool() {
            return pool.in_place_scope(|scope| {
                (1..self.count()).for_each(|_| scope.spawn(|_| work()));
                work();
            });
        }
        work();
    }

    /// `None` for one thread, or if the system refuses more: the caller then does all the work.
    #[cfg(feature = "parallel")]
    fn pool(&self) -> Option<&rayon_core::ThreadPool> {
        let start = || {
            let helpers = self.count().checked_sub(1).filter(|&helpers| helpers > 0)?;
            let builder = rayon_core::ThreadPoolBuilder::new().num_threads(helpers);
            // Users' functions get the stack that they would have on the main thread.
            builder.stack_size(8 << 20).build().ok()
        };
        self.pool.get_or_init(start).as_ref()
    }

    /// Runs `work` on each item, which threads take in order.
    pub fn each<T>(&self, items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        if self.count() == 1 {
            return items.for_each(work);
        }
        let items = Mutex::new(items);
        self.broadcast(&|| std::iter::from_fn(|| lock(&items).next()).for_each(&work));
    }

    /// Like [`each`](Self::each), with the results in the order of their items.
    pub fn map<T, U: Send>(
        &self,
        items: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> U + Sync,
    ) -> Vec<U> {
        if self.count() == 1 {
            return items.map(work).collect();
        }
        let results = Mutex::new(Vec::new());
        self.each(items.enumerate(), |(position, item)| {
            let result = work(item);
            let mut results = lock(&results);
            let length = results.len().max(position + 1);
            results.resize_with(length, || None);
            results[position] = Some(result);
        });
        into_inner(results).into_iter().flatten().collect()
    }
}
