//! Tasks that prefer a thread.
//!
//! If the same thread gets a shard round after round, then that shard stays in one core's cache.

use std::collections::VecDeque;
use std::sync::Mutex;

use super::lock;

/// A queue of tasks for each thread.
pub(crate) struct Lanes<T>(Vec<Mutex<VecDeque<T>>>);

impl<T> Lanes<T> {
    /// Deals out tasks, each with the number of its shard.
    pub(crate) fn new(tasks: impl Iterator<Item = (usize, T)>, threads: usize) -> Self {
        let mut lanes: Vec<_> = (0..threads).map(|_| VecDeque::new()).collect();
        tasks.for_each(|(shard, task)| lanes[shard % threads].push_back(task));
        Self(lanes.into_iter().map(Mutex::new).collect())
    }

    /// A thread's own tasks, and then those that the others have not reached.
    pub(crate) fn of(&self, thread: usize) -> impl Iterator<Item = T> {
        let own = std::iter::from_fn(move || lock(&self.0[thread]).pop_front());
        let others = self.0[thread + 1..].iter().chain(&self.0[..thread]);
        own.chain(others.flat_map(|lane| std::iter::from_fn(|| lock(lane).pop_back())))
    }
}
