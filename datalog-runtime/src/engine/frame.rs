//! What a generated join is given to read, and to compute in.

use std::sync::LazyLock;

use super::Engine;
use super::seek::{Epoch, SeekScratch};
use crate::schema::{RangeInfo, Stability, Variant};
use crate::set::{Buffer, Leaper, Set, Union, leap};
use crate::table::{Shape, Table};

static NO_ROWS: LazyLock<Table> = LazyLock::new(Table::default);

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
    #[inline]
    pub fn table(&self, position: usize) -> &'a Table {
        let table = self.variant.tables[position];
        let variable = &self.engine.variables[table.index];
        match table.is_recent {
            false => &variable.stable,
            true if self.engine.ignores_recency => &NO_ROWS,
            true => &variable.recent,
        }
    }

    /// One of its constants.
    pub fn constant(&self, position: usize) -> u32 {
        self.engine.constants[self.variant.constants[position]]
    }

    /// All its tables. Inlined into each join, this would be much of a large program's code.
    #[inline(never)]
    pub fn tables<const N: usize>(&self) -> [&'a Table; N] {
        std::array::from_fn(|position| self.table(position))
    }

    /// All its constants, likewise.
    #[inline(never)]
    pub fn constants<const N: usize>(&self) -> [u32; N] {
        std::array::from_fn(|position| self.constant(position))
    }

    /// One of its ranges, and for how long the sets that it seeks in stay as they are.
    #[inline]
    pub(super) fn range(&self, position: usize) -> (&'a RangeInfo, Option<Epoch>) {
        let range = &self.variant.ranges[position];
        let epoch = match range.stability {
            Stability::None => None,
            Stability::Firing => Some(self.engine.firings),
            Stability::Stratum => Some(0),
        };
        (range, epoch.map(|epoch| (self.identity(), epoch)))
    }

    /// Tells this variant from all others.
    fn identity(&self) -> usize {
        std::ptr::from_ref(self.variant).addr()
    }
}

/// The working memory of one thread's joins.
#[derive(Default)]
pub struct Scratch {
    steps: Vec<StepScratch>,
}

impl Scratch {
    /// A scratch for each step of a join that computes a set.
    #[inline]
    pub fn steps<const N: usize>(&mut self) -> &mut [StepScratch; N] {
        if self.steps.len() < N {
            self.grow(N);
        }
        self.steps.first_chunk_mut().expect("the steps were just added")
    }

    /// The same, for a number of steps that only an interpreter knows.
    #[inline]
    pub fn slice(&mut self, count: usize) -> &mut [StepScratch] {
        if self.steps.len() < count {
            self.grow(count);
        }
        &mut self.steps[..count]
    }

    #[cold]
    fn grow(&mut self, steps: usize) {
        self.steps.resize_with(steps, StepScratch::default);
    }

    /// Forgets sorted sets and the results of aggregates, which hold only while the lower strata stay as they are.
    pub(super) fn forget(&mut self) {
        for step in &mut self.steps {
            step.memos.clear();
            step.seeks.forget();
        }
    }
}

/// The working memory of one step of a join.
#[derive(Default)]
pub struct StepScratch {
    pub(super) buffer: Buffer,
    pub(super) union: Union,
    pub(super) seeks: SeekScratch,
    memos: Vec<Memo>,
}

/// The results of an aggregate, by group.
struct Memo {
    variant: usize,
    results: Table,
    without_result: Table,
}

impl StepScratch {
    /// See `set::leap`.
    #[inline]
    pub fn leap<'a>(&'a mut self, within: &[Leaper<'a>], without: &[Leaper<'_>]) -> Set<'a> {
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
