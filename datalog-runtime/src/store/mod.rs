//! The rows of one public relation, as words.
//!
//! A store's table is the very one that the engine joins on: the engine borrows it for a run and
//! hands it back with a stamp. While the stamp is intact the store also notes which rows were added,
//! so that the next run can resume from them.

mod journal;
mod layout;
mod packing;
mod renumbering;

use std::mem::take;
use std::sync::{Mutex, OnceLock, PoisonError};

pub use journal::{Journal, Mark};
pub use layout::Cursor;
pub(crate) use layout::{Layout, Packed};
pub(crate) use packing::Packing;
pub(crate) use renumbering::Renumbering;

use crate::table::Table;
use crate::threads::{ALONE, Threads, lock};

/// The words in a chunk of loose rows: enough to be worth a task, and few enough to stay in cache.
pub(crate) const CHUNK: usize = 1 << 17;

/// Identifies the state in which one run left one store.
pub(crate) type Stamp = Option<u64>;

/// A set of rows of words. Every row is given and read in declared column order.
pub struct Store {
    layout: Layout,
    /// The rows are here once somebody has read them since the last bulk load, and else in `unsettled`.
    settled: OnceLock<Rows>,
    unsettled: Mutex<Rows>,
    stamp: Stamp,
    /// For an input that also has rules: what they made of it, which is then what readers see.
    pub(crate) derived: Option<Box<Store>>,
    /// The field whose rules those were. To any other, all that readers see is input.
    pub(crate) owner: u64,
    journal: Option<Box<Journal>>,
}

#[derive(Clone, Default)]
struct Rows {
    table: Table,
    /// The rows of `table` that came after the stamp.
    added: Table,
    /// Flat rows that are not yet in `table`. Indexing them waits for the threads of a run.
    loose: Vec<Vec<u32>>,
}

/// What a store lends to a run.
pub(crate) struct Loan {
    pub(crate) table: Table,
    pub(crate) added: Table,
    pub(crate) stamp: Stamp,
}

impl Rows {
    fn settle(&mut self, layout: &Layout, is_stamped: bool, threads: &Threads) {
        if self.loose.is_empty() {
            return;
        }
        let mut arrived = layout.build(take(&mut self.loose), threads);
        if is_stamped {
            arrived.subtract(&self.table);
            self.added.absorb(&mut arrived, threads);
        }
        self.table.merge(arrived, threads);
    }
}

impl Store {
    /// An empty store for a relation of `arity` columns, whose table keeps `set_column` last.
    pub fn new(arity: usize, set_column: usize) -> Self {
        let layout =
            Layout { width: arity.max(1), packed: Vec::new(), set_column, renumbered: Vec::new() };
        Self::holding(layout.empty_table(), layout, None)
    }

    pub(crate) fn holding(table: Table, layout: Layout, stamp: Stamp) -> Self {
        let rows = Rows { table, added: layout.empty_table(), loose: Vec::new() };
        Self {
            layout,
            settled: OnceLock::new(),
            unsettled: Mutex::new(rows),
            stamp,
            derived: None,
            owner: 0,
            journal: None,
        }
    }

    /// The words in a row: one for each column, or the one word 0 if there are none.
    pub fn width(&self) -> usize {
        self.layout.width
    }

    fn rows_mut(&mut self) -> &mut Rows {
        let rows = self.unsettled.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some(settled) = self.settled.take() {
            *rows = settled;
        }
        rows
    }

    fn settled_mut(&mut self) -> &mut Rows {
        self.settled_on(&ALONE);
        self.settled.get_mut().expect("the rows were just settled")
    }

    fn settled_on(&self, threads: &Threads) -> &Rows {
        self.settled.get_or_init(|| {
            let mut rows = take(&mut *lock(&self.unsettled));
            rows.settle(&self.layout, self.stamp.is_some(), threads);
            rows
        })
    }

    /// The layout and table that readers see.
    fn visible(&self) -> (&Layout, &Table) {
        let store = self.derived.as_deref().unwrap_or(self);
        (&store.layout, &store.settled_on(&ALONE).table)
    }

    /// Adds flat rows, duplicates allowed. They are indexed when first needed.
    pub fn append(&mut self, chunk: Vec<u32>) {
        debug_assert_eq!(chunk.len() % self.width(), 0);
        if self.journal.is_some() {
            return self.append_recorded(chunk);
        }
        if let Some(derived) = &mut self.derived {
            derived.append(chunk.clone());
        }
        let loose = &mut self.rows_mut().loose;
        match loose.last_mut() {
            _ if chunk.is_empty() => {}
            Some(last) if last.len() + chunk.len() <= CHUNK / 4 => last.extend(chunk),
            _ => loose.push(chunk),
        }
    }

    /// Adds a row, which it uses as scratch space, and tells whether readers lacked it.
    pub fn insert(&mut self, row: &mut [u32]) -> bool {
        let is_unseen = self.derived.as_mut().map(|derived| derived.insert(&mut row.to_vec()));
        let is_stamped = self.stamp.is_some();
        let declared = self.journal.is_some().then(|| row.to_vec());
        self.settled_on(&ALONE);
        let row = self.layout.assign(row);
        let rows = self.settled_mut();
        let is_new = rows.table.insert(row);
        if is_new && is_stamped {
            rows.added.insert(row);
        }
        if let Some((journal, row)) = self.journal.as_mut().zip(declared).filter(|_| is_new) {
            journal.added.extend(row);
        }
        is_unseen.unwrap_or(is_new)
    }

    /// Removes a row, which it uses as scratch space, and tells whether readers had it.
    pub fn remove(&mut self, row: &mut [u32]) -> bool {
        let was_seen = self.derived.as_mut().map(|derived| derived.remove(&mut row.to_vec()));
        let declared = self.journal.is_some().then(|| row.to_vec());
        self.settled_on(&ALONE);
        let removed = self.layout.find(row).filter(|row| self.settled_mut().table.remove(row));
        let was_there = removed.is_some();
        if removed.is_some_and(|row| !self.settled_mut().added.remove(row)) {
            self.stamp = None;
        }
        if let Some((journal, row)) = self.journal.as_mut().zip(declared).filter(|_| was_there) {
            journal.removed.extend(row);
        }
        was_seen.unwrap_or(was_there)
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        if let Some(journal) = self.journal.take() {
            return self.clear_recorded(journal);
        }
        *self = Self::holding(self.layout.empty_table(), self.layout.clone(), None);
    }

    /// Whether it has a row, which it uses as scratch space.
    pub fn contains(&self, row: &mut [u32]) -> bool {
        let (layout, table) = self.visible();
        layout.find(row).is_some_and(|row| table.contains(row))
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.visible().1.len()
    }

    /// Whether it has no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Walks its rows.
    pub fn cursor(&self) -> Cursor<'_> {
        let (layout, table) = self.visible();
        layout.cursor(table)
    }

    /// Empties it, and returns the rows that were given to it, flat and with duplicates.
    fn take_flat(&mut self) -> Vec<Vec<u32>> {
        let Rows { table, mut loose, .. } = take(self.rows_mut());
        self.layout.cursor(&table).flatten_into(&mut loose);
        self.journal = None;
        self.clear();
        loose
    }

    /// Rewrites every row that readers see. If `recode` panics, the store stays as it was.
    pub(crate) fn recode(&mut self, recode: &mut dyn FnMut(&mut [u32])) {
        let mut chunks = Vec::new();
        self.cursor().flatten_into(&mut chunks);
        chunks.iter_mut().flat_map(|chunk| chunk.chunks_exact_mut(self.width())).for_each(recode);
        *self = Self::new(self.width(), self.layout.set_column);
        self.rows_mut().loose = chunks;
    }

    /// Looks at the rows that were given to it, without indexing them.
    fn with_given<T>(&self, look: impl FnOnce(&Rows) -> T) -> T {
        let unsettled = lock(&self.unsettled);
        look(self.settled.get().unwrap_or(&unsettled))
    }

    /// How many rows were given to it, some duplicates included.
    fn given(&self) -> usize {
        let loose = |rows: &Rows| rows.loose.iter().map(Vec::len).sum::<usize>() / self.width();
        self.with_given(|rows| loose(rows) + rows.table.len())
    }

    /// Adds some of a column's given words to `sample`.
    fn sample(&self, column: usize, sample: &mut Vec<u32>) {
        /// Enough to place a percentile roughly.
        const SIZE: usize = 256;
        let step = self.given() / SIZE + 1;
        self.with_given(|rows| {
            let loose =
                rows.loose.iter().flat_map(|chunk| chunk.chunks_exact(self.width()).step_by(step));
            sample.extend(loose.map(|row| row[column]));
            let mut cursor = self.layout.cursor(&rows.table);
            sample.extend(std::iter::from_fn(|| Some(cursor.next_row()?[column])).step_by(step));
        });
    }

    /// Gives up its table, in the layout that the engine wants.
    pub(crate) fn lend(&mut self, layout: Layout, threads: &Threads) -> Loan {
        if self.layout != layout {
            let loose = self.take_flat();
            self.layout = layout;
            self.rows_mut().loose = loose;
        }
        let mut rows = take(self.rows_mut());
        rows.settle(&self.layout, self.stamp.is_some(), threads);
        Loan { table: rows.table, added: rows.added, stamp: self.stamp }
    }
}

impl Clone for Store {
    fn clone(&self) -> Self {
        Self {
            layout: self.layout.clone(),
            settled: self.settled_on(&ALONE).clone().into(),
            unsettled: Mutex::default(),
            stamp: self.stamp,
            derived: self.derived.clone(),
            owner: self.owner,
            journal: self.journal.clone(),
        }
    }
}
