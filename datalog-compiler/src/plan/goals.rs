//! The literals of a body that is being planned.

use super::{IndexId, Local, Step, Word};
use crate::program::{Literal, RelationId};

/// What is left to do of one body, and the steps so far.
#[derive(Default)]
pub(super) struct Goals<'a> {
    pub(super) atoms: Vec<AtomGoal>,
    pub(super) others: Vec<OtherGoal<'a>>,
    /// The variables of the head, and that of its set column.
    pub(super) outputs: Vec<Local>,
    pub(super) last_output: Option<Local>,
    /// The last output, if it can go to the head as a whole set.
    pub(super) set_variable: Option<Local>,
    pub(super) steps: Vec<Step>,
}

/// An atom that is not yet known to hold.
#[derive(Clone)]
pub(super) struct AtomGoal {
    pub(super) relation: RelationId,
    /// `None` for a wildcard.
    pub(super) arguments: Vec<Option<Word>>,
    pub(super) rank: usize,
    pub(super) is_negated: bool,
    /// Whether its rows are those that the engine hands in.
    pub(super) is_scanned: bool,
    /// Whether a loop over its groups has begun.
    pub(super) is_walked: bool,
    /// Whether to leave out its recent rows, whose joins with the scanned rows another variant makes.
    pub(super) is_old: bool,
    /// Whether its indexes but the first may hold superseded rows.
    pub(super) may_be_stale: bool,
    /// Whether it is only here to confirm a row from such an index.
    pub(super) is_recheck: bool,
    /// Its one unchecked argument, once the values that it may have are looked up.
    pub(super) open: Option<(Word, Open)>,
}

/// A set that was looked up, and the part of it to leave out.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub(super) set: Local,
    pub(super) recent: Option<Local>,
    pub(super) index: IndexId,
}

/// A literal that is no atom.
pub(super) struct OtherGoal<'a> {
    pub(super) literal: &'a Literal,
    pub(super) rank: usize,
    pub(super) variables: Vec<Local>,
    pub(super) can_fail: bool,
}

impl Goals<'_> {
    pub(super) fn has_aggregate(&self) -> bool {
        self.others.iter().any(|it| matches!(it.literal, Literal::Aggregate(_)))
    }
}

impl AtomGoal {
    pub(super) fn variables(&self) -> impl Iterator<Item = Local> {
        self.arguments.iter().flatten().filter_map(Word::local)
    }

    pub(super) fn mentions(&self, variable: Local) -> bool {
        self.arguments.contains(&Some(Word::Local(variable)))
    }

    pub(super) fn has_constant(&self) -> bool {
        self.arguments.iter().any(|it| matches!(it, Some(Word::Constant(_))))
    }
}
