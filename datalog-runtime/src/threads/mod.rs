//! Sharing work between the caller and a pool that starts only when it is first needed.

mod lanes;
#[cfg(feature = "parallel")]
mod pool;

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) use lanes::Lanes;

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
    pool: OnceLock<pool::Pool>,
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

    /// Whether there are helpers already, which makes sharing a job cheap.
    pub(crate) fn have_started(&self) -> bool {
        #[cfg(feature = "parallel")]
        return self.pool.get().is_some();
        #[cfg(not(feature = "parallel"))]
        false
    }

    /// Runs `work` on the caller's thread, and on each other that comes before that is done, with
    /// the thread's number. So any one call must be able to do it all. A panic reaches the caller
    /// once all have finished.
    pub fn broadcast(&self, work: &(dyn Fn(usize) + Sync)) {
        #[cfg(feature = "parallel")]
        if self.count() > 1 {
            return self.pool.get_or_init(|| pool::Pool::start(self.count() - 1)).broadcast(work);
        }
        work(0);
    }

    /// Runs `work` on each item, which threads take in order.
    pub fn each<T>(&self, items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        if self.count() == 1 {
            return items.for_each(work);
        }
        let items = Mutex::new(items);
        self.broadcast(&|_| std::iter::from_fn(|| lock(&items).next()).for_each(&work));
    }

    /// Like [`each`](Self::each), for items that come with the number of their shard; see [`Lanes`].
    pub(crate) fn each_shard<T: Send>(
        &self,
        items: impl Iterator<Item = (usize, T)>,
        work: impl Fn(T) + Sync,
    ) {
        if self.count() == 1 {
            return items.for_each(|(_, item)| work(item));
        }
        let lanes = Lanes::new(items, self.count());
        self.broadcast(&|thread| lanes.of(thread).for_each(&work));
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
