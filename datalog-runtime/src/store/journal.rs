//! A record of the edits to a store, for an engine that keeps rows of its own instead of borrowing the
//! store's table.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Store;
use crate::threads::Threads;

/// What happened to a store since a run. A row stands here once for each edit that changed the store.
#[derive(Clone)]
pub struct Journal {
    mark: Mark,
    /// Flat rows.
    pub added: Vec<u32>,
    /// Flat rows.
    pub removed: Vec<u32>,
}

/// Tells one journal, or one program, from all others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mark(u64);

impl Mark {
    /// One that nothing has had. They count down, since the native engine's owners count up.
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(u64::MAX);
        Self(NEXT.fetch_sub(1, Relaxed))
    }
}

impl Store {
    /// Indexes its rows on up to this many threads, and records edits from now on.
    pub fn start_journal(&mut self, threads: usize) -> Mark {
        self.settled_on(&Threads::new(threads));
        let mark = Mark::unique();
        self.journal = Some(Box::new(Journal { mark, added: Vec::new(), removed: Vec::new() }));
        mark
    }

    /// Stops recording. Returns the edits, unless they are since another mark or were not recorded.
    pub fn end_journal(&mut self, mark: Option<Mark>) -> Option<Journal> {
        self.journal.take().filter(|journal| Some(journal.mark) == mark).map(|journal| *journal)
    }

    /// The distinct rows that were given to it, as flat chunks.
    pub fn given_rows(&self, threads: usize) -> Vec<Vec<u32>> {
        let mut chunks = Vec::new();
        self.layout
            .cursor(&self.settled_on(&Threads::new(threads)).table)
            .flatten_into(&mut chunks);
        chunks
    }

    /// Empties it, and returns the rows that were given to it, as flat chunks with duplicates.
    pub fn drain(&mut self) -> Vec<Vec<u32>> {
        self.take_flat()
    }

    /// If it shows what the rules of any field but `owner` derived, makes all of that its own rows.
    pub fn claim(&mut self, owner: Mark) {
        if let Some(visible) = self.derived.take_if(|_| self.owner != owner.0) {
            *self = *visible;
        }
        self.owner = owner.0;
    }

    /// For an input that also has rules: the store of what they derived, if it has one.
    pub fn overlay(&mut self) -> &mut Option<Box<Self>> {
        &mut self.derived
    }

    /// An empty store for the same relation.
    pub fn emptied(&self) -> Self {
        Self::new(self.width(), self.layout.set_column)
    }

    /// [`append`](Self::append) under a journal, which must know which of the rows are new.
    pub(super) fn append_recorded(&mut self, mut chunk: Vec<u32>) {
        chunk.chunks_exact_mut(self.width()).for_each(|row| _ = self.insert(row));
    }

    /// [`clear`](Self::clear) under a journal, which must know the rows.
    pub(super) fn clear_recorded(&mut self, mut journal: Box<Journal>) {
        journal.removed.extend(self.given_rows(1).into_iter().flatten());
        let (mut derived, owner) = (self.derived.take(), self.owner);
        derived.iter_mut().for_each(|derived| derived.clear());
        *self = Self { journal: Some(journal), derived, owner, ..self.emptied() };
    }
}
