//! Timestamps.
//!
//! Timely usually gives each recursion a scope with a timestamp type of its own. Here the whole program
//! is one scope, and a row that leaves a recursion has its round reset. So there is one type of
//! arrangement, and rules of any strata can share one.

use differential_dataflow::lattice::Lattice;
use serde::{Deserialize, Serialize};
use timely::PartialOrder;
use timely::progress::timestamp::Refines;
use timely::progress::{PathSummary, Timestamp};

/// When a row changes.
///
/// One epoch ends before the next begins. So no operator can tell an earlier epoch from the current
/// one, and stored rows keep only their rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Time {
    /// How many runs came before.
    pub(crate) epoch: u64,
    /// The round of the row's recursion, or zero outside one.
    pub(crate) round: u32,
}

impl Time {
    pub(crate) fn start_of(epoch: u64) -> Self {
        Self { epoch, round: 0 }
    }
}

impl PartialOrder for Time {
    #[inline]
    fn less_equal(&self, other: &Self) -> bool {
        self.epoch <= other.epoch && self.round <= other.round
    }
}

impl Lattice for Time {
    fn join(&self, other: &Self) -> Self {
        Self { epoch: self.epoch.max(other.epoch), round: self.round.max(other.round) }
    }

    fn meet(&self, other: &Self) -> Self {
        Self { epoch: self.epoch.min(other.epoch), round: self.round.min(other.round) }
    }
}

impl Timestamp for Time {
    type Summary = Step;

    fn minimum() -> Self {
        Self::default()
    }
}

impl Refines<()> for Time {
    fn to_inner((): ()) -> Self {
        Self::default()
    }

    fn to_outer(self) {}

    fn summarize(_: Step) {}
}

/// What a path through the graph does to the round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step {
    /// Whether it first sets the round to zero.
    resets: bool,
    adds: u32,
}

impl Step {
    /// Once around a recursion.
    pub(crate) const NEXT_ROUND: Self = Self { resets: false, adds: 1 };
    /// Out of a recursion.
    pub(crate) const LEAVE: Self = Self { resets: true, adds: 0 };

    pub(crate) fn round_after(self, round: u32) -> Option<u32> {
        self.adds.checked_add(if self.resets { 0 } else { round })
    }
}

/// One step is below another if it is so from every time.
impl PartialOrder for Step {
    fn less_equal(&self, other: &Self) -> bool {
        self.adds <= other.adds && (self.resets || !other.resets)
    }
}

impl PathSummary<Time> for Step {
    #[inline]
    fn results_in(&self, time: &Time) -> Option<Time> {
        Some(Time { round: self.round_after(time.round)?, ..*time })
    }

    fn followed_by(&self, next: &Self) -> Option<Self> {
        Some(Self { resets: self.resets || next.resets, adds: next.round_after(self.adds)? })
    }
}
