//! A plan for one variant: a list of steps, in which a loop encloses all that follows it and a
//! failed test goes on to that loop's next turn.

use std::ops::Bound;

pub use datalog_schema::{Keep, Stability};

use proc_macro2::Span;

use super::catalog::IndexId;
use crate::program::{Literal, RelationId};

/// A rule variable, or a word or set that the planner named after them.
pub type Local = usize;

/// One way to evaluate a rule.
#[derive(Default)]
pub struct Variant {
    /// The position in the body of the atom that it scans, and the index whose shape those rows have.
    pub scan: Option<(usize, IndexId)>,
    pub steps: Vec<Step>,
    /// What steps refer to by position. A table is an index, and whether only its recent rows count.
    pub tables: Vec<(IndexId, bool)>,
    pub constants: Vec<usize>,
    pub literals: Vec<Literal>,
    pub ranges: Vec<RangeColumn>,
    /// Its loops after the scan, for the engine to estimate its cost.
    pub loops: Vec<Loop>,
    /// Whether one of its loops repeats all its work on each turn of another.
    pub is_cross_product: bool,
    /// Whether one pass derives each head key at most once.
    pub has_distinct_keys: bool,
    /// Whether its work on a piece of a scanned set is about that share of the whole.
    pub divides_sets: bool,
    /// The tables that it looks up by nothing but scanned words, with their positions in a scanned row.
    pub lookaheads: Vec<(usize, Vec<usize>)>,
}

/// The column in which a [`Step::Range`] seeks.
pub struct RangeColumn {
    pub relation: RelationId,
    pub column: usize,
    pub stability: Stability,
    /// Where a rule asks for the order of its values.
    pub span: Span,
}

/// A loop over what an index proposes.
pub struct Loop {
    pub index: IndexId,
    /// Whether it takes the rows under one key, or all.
    pub is_keyed: bool,
    /// At how many ends a range limits it.
    pub bounds: usize,
}

/// A word that a step reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Word {
    Local(Local),
    /// A position in [`Variant::constants`].
    Constant(usize),
}

/// What a step hands on: one word, or all of a set at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Values {
    One(Word),
    All(Local),
    /// The union of the sets that a table has under the values of a set.
    Images {
        table: usize,
        keys: Local,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// Loops over the groups of a table or, without one, over those that the engine hands in.
    Scan { table: Option<usize>, key: Vec<Local>, set: Local },
    /// Loops over a set.
    Each { value: Local, set: Local },
    /// Loops over a list, without the rows that `recent` has.
    List { table: usize, recent: Option<usize>, key: Vec<Word>, row: Vec<Local> },
    /// Finds the set under a key.
    Lookup { set: Local, table: usize, key: Vec<Word> },
    /// Intersects and subtracts sets.
    Leap { set: Local, within: Vec<Local>, without: Vec<Local> },
    /// Seeks the values of `source` between two bounds. `range` is a position in [`Variant::ranges`].
    Range { set: Local, source: Local, range: usize, bounds: [Bound<Word>; 2], keep: Keep },
    /// Collects what `steps` yield.
    Gather { set: Local, steps: Vec<Step> },
    /// Goes on only if the test comes out as wanted.
    Require(Test, bool),
    /// Evaluates a literal that is no atom; an aggregate runs `steps` for its body.
    Compute(Computation),
    /// Ends a `Gather`.
    Yield(Values),
    /// Ends an existence test.
    Found,
    /// Ends an aggregate's body, whose term reads `uses`. With a set, it counts that set's values.
    Accumulate { uses: Vec<Local>, set: Option<Local> },
    /// Ends the rule. If `is_clustered`, successive rows tend to share their key.
    Derive { key: Vec<Word>, values: Values, is_clustered: bool },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Occupied(Local),
    TableOccupied(usize),
    Member(Word, Local),
    Same(Word, Word),
    /// Whether these steps reach their end at least once.
    Exists(Vec<Step>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Computation {
    /// A position in [`Variant::literals`].
    pub literal: usize,
    pub uses: Vec<Local>,
    /// Its variables that were not yet bound.
    pub binds: Vec<Local>,
    pub is_loop: bool,
    /// Whether it must stay where it is: it can fail, or it binds a Rust value that has no word.
    pub is_pinned: bool,
    pub steps: Vec<Step>,
    /// Whether an aggregate meets the same group again and again, so should remember its results.
    pub remembers: bool,
}

impl Word {
    pub(super) fn local(&self) -> Option<Local> {
        match *self {
            Self::Local(local) => Some(local),
            Self::Constant(_) => None,
        }
    }
}

impl Values {
    fn local(&self) -> Option<Local> {
        match self {
            Self::One(word) => word.local(),
            Self::All(set) | Self::Images { keys: set, .. } => Some(*set),
        }
    }
}

impl Step {
    /// Whether what follows may run more than once.
    pub fn is_loop(&self) -> bool {
        match self {
            Self::Scan { .. } | Self::Each { .. } | Self::List { .. } => true,
            Self::Compute(computation) => computation.is_loop,
            _ => false,
        }
    }

    /// The steps that run inside it.
    pub(super) fn inner(&self) -> &[Self] {
        match self {
            Self::Gather { steps, .. }
            | Self::Require(Test::Exists(steps), _)
            | Self::Compute(Computation { steps, .. }) => steps,
            _ => &[],
        }
    }

    /// Whether it must stay where it is; see [`Computation::is_pinned`].
    pub(super) fn is_pinned(&self) -> bool {
        matches!(self, Self::Compute(computation) if computation.is_pinned)
            || self.inner().iter().any(Self::is_pinned)
    }

    /// The locals that it gives to later steps.
    pub(super) fn defines(&self) -> Vec<Local> {
        match self {
            Self::Scan { key, set, .. } => key.iter().chain([set]).copied().collect(),
            Self::List { row: locals, .. } | Self::Compute(Computation { binds: locals, .. }) => {
                locals.clone()
            }
            Self::Each { value: local, .. }
            | Self::Lookup { set: local, .. }
            | Self::Leap { set: local, .. }
            | Self::Range { set: local, .. }
            | Self::Gather { set: local, .. } => vec![*local],
            _ => Vec::new(),
        }
    }

    /// The locals that it reads, those that its own inner steps define included.
    pub(super) fn uses(&self) -> Vec<Local> {
        let words = |words: &[Word]| words.iter().filter_map(Word::local).collect::<Vec<_>>();
        match self {
            Self::Scan { .. } | Self::Found | Self::Require(Test::TableOccupied(_), _) => {
                Vec::new()
            }
            Self::Each { set, .. } | Self::Require(Test::Occupied(set), _) => vec![*set],
            Self::List { key, .. } | Self::Lookup { key, .. } => words(key),
            Self::Leap { within, without, .. } => [&within[..], without].concat(),
            Self::Range { source, bounds, .. } => {
                let limit = |bound: &Bound<Word>| match bound {
                    Bound::Included(word) | Bound::Excluded(word) => word.local(),
                    Bound::Unbounded => None,
                };
                bounds.iter().filter_map(limit).chain([*source]).collect()
            }
            Self::Gather { steps, .. } | Self::Require(Test::Exists(steps), _) => {
                steps.iter().flat_map(Self::uses).collect()
            }
            Self::Require(Test::Member(word, set), _) => words(&[*word, Word::Local(*set)]),
            Self::Require(Test::Same(left, right), _) => words(&[*left, *right]),
            Self::Compute(computation) => computation.uses.clone(),
            Self::Yield(values) => values.local().into_iter().collect(),
            Self::Accumulate { uses, set } => uses.iter().chain(set).copied().collect(),
            Self::Derive { key, values, .. } => {
                words(key).into_iter().chain(values.local()).collect()
            }
        }
    }
}
