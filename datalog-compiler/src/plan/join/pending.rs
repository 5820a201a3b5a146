//! The literals of a body that are not yet known to hold.

use crate::plan::catalog::IndexId;
use crate::plan::step::{Local, Step, Word};
use crate::program::{Literal, RelationId};

/// What is left to do of one body, and the steps so far.
#[derive(Default)]
pub(super) struct Pending<'a> {
    pub(super) atoms: Vec<PendingAtom>,
    /// In order of rank.
    pub(super) others: Vec<PendingLiteral<'a>>,
    /// The variables of the head, and that of its set column.
    pub(super) outputs: Vec<Local>,
    pub(super) last_output: Option<Local>,
    /// The last output, if it can go to the head as a whole set.
    pub(super) set_variable: Option<Local>,
    /// Whether it is the body of an aggregate or of a guard.
    pub(super) is_nested: bool,
    pub(super) is_guard: bool,
    pub(super) steps: Vec<Step>,
}

/// A positive or negated atom.
#[derive(Clone)]
pub(super) struct PendingAtom {
    pub(super) relation: RelationId,
    /// `None` for a wildcard.
    pub(super) arguments: Vec<Option<Word>>,
    /// Its place in the body, and in the order that says what a fallible literal must wait for.
    pub(super) position: usize,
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
#[derive(Clone)]
pub(super) struct PendingLiteral<'a> {
    pub(super) literal: &'a Literal,
    pub(super) rank: usize,
    pub(super) variables: Vec<Local>,
    pub(super) can_fail: bool,
}

impl Pending<'_> {
    pub(super) fn has_aggregate(&self) -> bool {
        self.others.iter().any(|other| matches!(other.literal, Literal::Aggregate(_)))
    }

    /// The atoms that can propose values, with their places in `atoms`.
    pub(super) fn proposers(&self) -> impl Iterator<Item = (usize, &PendingAtom)> {
        self.atoms.iter().enumerate().filter(|(_, atom)| !atom.is_negated && !atom.is_recheck)
    }

    /// Those of them that have `variable`.
    pub(super) fn holders(&self, variable: Local) -> impl Iterator<Item = &PendingAtom> {
        self.proposers().map(|(_, atom)| atom).filter(move |atom| atom.mentions(variable))
    }
}

impl PendingAtom {
    pub(super) fn variables(&self) -> impl Iterator<Item = Local> {
        self.arguments.iter().flatten().filter_map(Word::local)
    }

    pub(super) fn mentions(&self, variable: Local) -> bool {
        self.arguments.contains(&Some(Word::Local(variable)))
    }

    /// The first column of one of its variables.
    pub(super) fn column_of(&self, variable: Local) -> usize {
        let column = self.arguments.iter().position(|word| *word == Some(Word::Local(variable)));
        column.expect("a variable of the atom")
    }

    pub(super) fn has_constant(&self) -> bool {
        self.arguments.iter().any(|word| matches!(word, Some(Word::Constant(_))))
    }
}
