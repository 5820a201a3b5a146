//! What the operators of one worker share.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use datalog_runtime::private::Fault;
use datalog_schema::dataflow::{Graph, Node};

use crate::code::Evaluator;
use crate::rows::Rows;
use crate::watch::Watch;

/// What one worker has spent on a stratum in one run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    pub(crate) time: Duration,
    /// One more than the last round in which any row changed; zero if none did.
    pub(crate) rounds: u64,
}

pub(crate) struct Context {
    pub(crate) graph: &'static Graph,
    pub(crate) watch: Arc<Watch>,
    pub(crate) evaluator: RefCell<Box<dyn Evaluator>>,
    /// Whether the first epoch is also the last.
    pub(crate) is_once: bool,
    /// One for each stratum.
    pub(crate) costs: Vec<Cell<Cost>>,
}

/// One operator's view of the context.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) context: Rc<Context>,
    pub(super) node: &'static Node,
}

/// Accounts for the time and the new values until it is dropped.
pub(super) struct Busy<'a> {
    cost: Option<&'a Cell<Cost>>,
    start: Instant,
    watch: &'a Watch,
}

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        self.watch.note_new_values();
        if let Some(cost) = self.cost {
            cost.update(|cost| Cost { time: cost.time + self.start.elapsed(), ..cost });
        }
    }
}

impl Site {
    pub(super) fn graph(&self) -> &'static Graph {
        self.context.graph
    }

    pub(super) fn watch(&self) -> &Watch {
        &self.context.watch
    }

    pub(super) fn evaluator(&self) -> RefMut<'_, Box<dyn Evaluator>> {
        self.context.evaluator.borrow_mut()
    }

    pub(super) fn is_once(&self) -> bool {
        self.context.is_once
    }

    fn cost(&self) -> Option<&Cell<Cost>> {
        self.node.stratum.map(|stratum| &self.context.costs[stratum])
    }

    /// Begins a piece of work, unless the run has been stopped. A stopped dataflow is never used again,
    /// so its operators may drop rows.
    pub(super) fn enter(&self) -> Option<Busy<'_>> {
        self.watch().check().ok()?;
        self.node.rule.inspect(|&rule| self.watch().note_rule(rule));
        Some(Busy { cost: self.cost(), start: Instant::now(), watch: self.watch() })
    }

    /// Stops the run if this operator's work failed.
    pub(super) fn check(&self, outcome: Result<(), Fault>) -> Option<()> {
        outcome.inspect_err(|&fault| self.watch().fault(fault, self.node.rule)).ok()
    }

    pub(super) fn note_rounds(&self, batch: &Rows) {
        let last = batch.rounds.stored().iter().copied().max().map_or(0, u64::from);
        if let Some(cost) = self.cost() {
            cost.update(|cost| Cost { rounds: cost.rounds.max(last + 1), ..cost });
        }
    }
}
