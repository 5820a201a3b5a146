//! A relation as it grows, round by round.

use std::mem::swap;

use crate::table::{Shape, Table};
use crate::threads::Threads;

/// One index of a relation, with its rows in three stages, like datafrog's type of this name.
///
/// ```text
///           joins               advance             stabilize
///   rules ---------> to_add -------------> recent -------------> stable
///     ^                                      |                     |
///     +---------------- scan ----------------+                     |
///     +---------------- look up -----------------------------------+
/// ```
///
/// 1. During a round, joins put their head rows in `to_add`, less those that `stable` has.
/// 2. Between rounds, [`advance`](Self::advance) makes them `recent`: the delta that the next
///    round's joins start from. The relation's insert policy may now thin them out.
/// 3. [`stabilize`](Self::stabilize) copies them to `stable` at once, not a round later as datafrog
///    does. A join thus finds all rows in one table, and subtracts `recent` if it wants only old ones.
/// 4. A stratum has reached its fixpoint when none of its variables has [`changed`](Self::changed).
///
/// Rules derive into a relation's first variable. Its other indexes are variables that
/// [`follow`](Self::follow) that one. Outside its stratum, only `stable` has rows.
#[derive(Clone)]
pub(super) struct Variable {
    pub(super) stable: Table,
    pub(super) recent: Table,
    pub(super) to_add: Table,
    /// Whether it has its relation's rows. Any index but the first waits until a join needs it.
    pub(super) is_built: bool,
}

impl Variable {
    pub(super) fn new(shape: Shape, is_built: bool) -> Self {
        let empty = || Table::new(shape);
        Self { stable: empty(), recent: empty(), to_add: empty(), is_built }
    }

    /// Whether the last round added a row.
    #[inline]
    pub(super) fn changed(&self) -> bool {
        !self.recent.is_empty()
    }

    /// Makes this round's rows the recent ones.
    #[inline]
    pub(super) fn advance(&mut self) {
        self.recent.clear();
        swap(&mut self.to_add, &mut self.recent);
    }

    /// Copies the recent rows to the stable ones.
    #[inline]
    pub(super) fn stabilize(&mut self, threads: &Threads) {
        self.stable.absorb(&mut self.recent, threads);
    }

    /// Like [`stabilize`](Self::stabilize) when no round follows, so that the rows can be moved.
    pub(super) fn complete(&mut self, threads: &Threads) {
        self.stable.merge(self.recent.take(), threads);
    }

    /// Takes the first variable's recent rows, in this one's shape. If that leaves out a column they
    /// may be known: `(1, 3)` after `(1, 2)` is nothing new to an index of the first column alone.
    #[inline]
    pub(super) fn follow(&mut self, mut rows: Table, drops_column: bool, threads: &Threads) {
        if drops_column && rows.shape().rest == 1 {
            rows.subtract(&self.stable);
        }
        self.recent = rows;
        self.stabilize(threads);
    }

    /// Removes a row that was superseded.
    pub(super) fn remove(&mut self, row: &[u32]) {
        self.stable.remove(row);
        self.recent.remove(row);
    }

    /// Leaves only the stable rows, and returns those that were recent.
    pub(super) fn settle(&mut self) -> Table {
        self.to_add.take();
        self.recent.take()
    }
}
