//! What a generated join is given to read, and to compute in.

use super::Engine;
use crate::schema::Variant;
use crate::set::{Buffer, Set, Union, leap};
use crate::table::{Shape, Table};

/// The tables and constants of one variant. Joins name them by position, so that rules of one
/// shape share one function.
pub struct Frame<'a> {
    engine: &'a Engine,
    variant: &'a Variant,
}

impl<'a> Frame<'a> {
    #[inline]
    pub(super) fn new(engine: &'a Engine, variant: &'a Variant) -> Self {
        Self { engine, variant }
    }

    /// One of its tables.
    pub fn table(&self, position: usize) -> &'a Table {
        let table = self.variant.tables[position];
        let index = &self.engine.indexes[table.index];
        if table.is_recent { &index.recent } else { &index.stable }
    }

    /// One of its constants.
    pub fn constant(&self, position: usize) -> u32 {
        self.engine.constants[self.variant.constants[position]]
    }

    /// Tells this variant from all others.
    fn identity(&self) -> usize {
        std::ptr::from_ref(self.variant).addr()
    }
}

/// One thread's working memory.
#[derive(Default)]
pub struct Scratch {
    rooms: Vec<Room>,
}

impl Scratch {
    /// A room for each step of a join that computes a set.
    #[inline]
    pub fn rooms<const N: usize>(&mut self) -> &mut [Room; N] {
        if self.rooms.len() < N {
            self.grow(N);
        }
        self.rooms.first_chunk_mut().expect("the rooms were just added")
    }

    #[cold]
    fn grow(&mut self, rooms: usize) {
        self.rooms.resize_with(rooms, Room::default);
    }

    /// Forgets the results of aggregates, which hold only while the lower strata stay as they are.
    pub(super) fn forget(&mut self) {
        self.rooms.iter_mut().for_each(|room| room.memos.clear());
    }
}

/// The working memory of one step of a join.
#[derive(Default)]
pub struct Room {
    pub(super) buffer: Buffer,
    pub(super) union: Union,
    memos: Vec<Memo>,
}

/// The results of an aggregate, by group.
struct Memo {
    variant: usize,
    results: Table,
    without_result: Table,
}

impl Room {
    /// See `set::leap`.
    #[inline]
    pub fn leap<'a>(&'a mut self, within: &[Set<'a>], without: &[Set<'_>]) -> Set<'a> {
        leap(within, without, &mut self.buffer)
    }

    /// Adds to the set that is being gathered here.
    pub fn gather(&mut self, value: u32) {
        self.union.add_one(value);
    }

    /// Adds all of `set` to it.
    pub fn gather_all(&mut self, set: Set<'_>) {
        self.union.add(set);
    }

    /// The gathered set.
    pub fn gathered(&mut self) -> Set<'_> {
        self.union.take(&mut self.buffer)
    }

    /// What was remembered for a group, if anything: its result, or that it has none.
    pub fn recall(&self, frame: &Frame<'_>, group: &[u32]) -> Option<Option<u32>> {
        let memo = self.memos.iter().find(|memo| memo.variant == frame.identity())?;
        let result = memo.results.get(group).first();
        (result.is_some() || !memo.without_result.get(group).is_empty()).then_some(result)
    }

    /// Remembers a group's result, and returns it.
    pub fn remember(
        &mut self,
        frame: &Frame<'_>,
        group: &[u32],
        result: Option<u32>,
    ) -> Option<u32> {
        let position = self.memos.iter().position(|memo| memo.variant == frame.identity());
        let position = position.unwrap_or_else(|| {
            let table = || Table::new(Shape::set(group.len() + 1));
            self.memos.push(Memo {
                variant: frame.identity(),
                results: table(),
                without_result: table(),
            });
            self.memos.len() - 1
        });
        let memo = &mut self.memos[position];
        match result {
            Some(word) => memo.results.add(group, Set::one(&word)),
            None => memo.without_result.add(group, Set::one(&0)),
        };
        result
    }
}
