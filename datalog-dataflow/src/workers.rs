//! The threads of one process. Each holds a copy of the dataflow, and sleeps between runs.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use datalog_runtime::private::Run;
use datalog_runtime::{Error, StratumReport};
use datalog_schema::dataflow::Graph;
use timely::WorkerConfig;
use timely::communication::{AllocatorBuilder, WorkerGuards, initialize_from};
use timely::worker::Worker;

use crate::code::{Evaluator, Results};
use crate::operators::{Context, Cost, Dataflow, Gathered};
use crate::rows::Rows;
use crate::watch::{Failure, Watch};

/// How long a waiting thread sleeps before it looks whether the run must stop.
const NAP: Duration = Duration::from_millis(5);

/// Changes to the inputs, each with its node.
pub(crate) type Changes = Vec<(usize, Rows)>;

/// What every worker is told when it starts.
pub(crate) struct Setup {
    pub(crate) graph: &'static Graph,
    /// Whether there will be only one run.
    pub(crate) is_once: bool,
    /// Whether other processes read the inputs too.
    pub(crate) is_shared: bool,
    pub(crate) evaluator: Box<dyn Fn() -> Box<dyn Evaluator> + Send + Sync>,
}

/// What a run gave in this process.
pub(crate) struct Finished {
    /// By field.
    pub(crate) outputs: Vec<Gathered>,
    pub(crate) strata: Vec<StratumReport>,
    pub(crate) facts: u64,
}

/// What one worker's run gave: by field, and by stratum.
type Reply = (Vec<Gathered>, Vec<Cost>);

pub(crate) struct Workers {
    graph: &'static Graph,
    watch: Arc<Watch>,
    has_run: bool,
    /// One for each worker, which ends when this is dropped.
    orders: Vec<Sender<Changes>>,
    replies: Receiver<Reply>,
    /// Joins the threads, and so must be dropped after `orders`.
    _threads: WorkerGuards<()>,
}

impl Workers {
    /// Starts a worker on each allocator.
    pub(crate) fn start(allocators: Vec<AllocatorBuilder>, setup: Setup) -> Self {
        let (graph, watch) = (setup.graph, Arc::new(Watch::new()));
        let (orders, inboxes): (Vec<_>, Vec<_>) = allocators.iter().map(|_| channel()).unzip();
        let (inboxes, (outbox, replies), shared) =
            (Mutex::new(inboxes), channel(), Arc::clone(&watch));
        let threads = initialize_from(allocators, Box::new(()), move |allocator| {
            let inbox = inboxes.lock().ok().and_then(|mut inboxes| inboxes.pop());
            let inbox = inbox.expect("there is an inbox for each worker");
            let mut worker = Worker::new(WorkerConfig::default(), allocator, None);
            let serve = || serve(&mut worker, &setup, &shared, &inbox, &outbox);
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(serve)) {
                shared.fail(Failure::Panic(payload));
            }
        });
        let _threads = threads.expect("the system can start threads");
        Self { graph, watch, has_run: false, orders, replies, _threads }
    }

    pub(crate) fn count(&self) -> usize {
        self.orders.len()
    }

    /// Applies changes, and waits for their consequences. After an error the workers are of no more use.
    /// `in_all` turns the facts that this process has derived into those of the whole job.
    pub(crate) fn run(
        &mut self,
        changes: Changes,
        run: &Run,
        in_all: &dyn Fn(u64) -> u64,
    ) -> Result<Finished, Error> {
        self.watch.reset(run.max_facts());
        let mut shares = vec![Changes::new(); self.count()];
        for (change, worker) in changes.into_iter().zip((0..self.count()).cycle()) {
            shares[worker].push(change);
        }
        for (order, share) in self.orders.iter().zip(shares) {
            // A worker that is gone has left its failure with the watch.
            let _ = order.send(share);
        }
        let mut replies = Vec::new();
        while replies.len() < self.count() {
            match self.replies.recv_timeout(NAP) {
                Ok(reply) => replies.push(reply),
                Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {}
            }
            self.check(run, in_all).inspect_err(|_| self.watch.stop())?;
        }
        let finished = self.combine(replies);
        self.has_run = true;
        Ok(finished)
    }

    fn check(&self, run: &Run, in_all: &dyn Fn(u64) -> u64) -> Result<(), Error> {
        let (outcome, rule) = match self.watch.take_failure() {
            None => (run.check(in_all(self.watch.facts()), self.watch.bytes()), self.watch.rule()),
            Some(Failure::TooManyFacts) => (run.check(u64::MAX / 2, 0), self.watch.rule()),
            Some(Failure::Fault(fault, rule)) => (Err(Run::fault(fault)), rule),
            Some(Failure::Panic(payload)) => panic::resume_unwind(payload),
        };
        outcome.map_err(|error| match rule.map(|rule| &self.graph.rules[rule]) {
            Some((text, location)) => Run::in_rule(error, text, location),
            None => error,
        })
    }

    fn combine(&self, replies: Vec<Reply>) -> Finished {
        let mut outputs = Vec::from_iter(self.graph.fields.iter().map(|_| Gathered::default()));
        let mut costs = vec![Cost::default(); self.graph.strata.len()];
        for (gathered, spent) in replies {
            for (output, gathered) in outputs.iter_mut().zip(gathered) {
                output.growth += gathered.growth;
                output.changes.extend(gathered.changes);
            }
            for (cost, Cost { time, rounds }) in costs.iter_mut().zip(spent) {
                *cost = Cost { time: cost.time.max(time), rounds: cost.rounds.max(rounds) };
            }
        }
        let reached = self
            .graph
            .strata
            .iter()
            .zip(costs)
            .filter(|(_, cost)| !self.has_run || cost.rounds > 0);
        let report = |(names, cost): (&'static Vec<String>, Cost)| {
            Run::stratum(
                names.iter().map(String::as_str).collect(),
                self.has_run,
                cost.rounds,
                cost.time,
            )
        };
        Finished { outputs, strata: reached.map(report).collect(), facts: self.watch.facts() }
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.watch.stop();
    }
}

/// A worker's life: one epoch for each order, until there are no more or the run is stopped.
fn serve(
    worker: &mut Worker,
    setup: &Setup,
    watch: &Arc<Watch>,
    inbox: &Receiver<Changes>,
    outbox: &Sender<Reply>,
) {
    let (graph, mut evaluator) = (setup.graph, (setup.evaluator)());
    let mut constants = Results::new(watch);
    evaluator.code().call(0, &[], &mut constants).expect("a constant has a value");
    evaluator.globalize(&graph.functions[0].results, &mut constants.words);
    let context = Rc::new(Context {
        graph,
        watch: Arc::clone(watch),
        evaluator: RefCell::new(evaluator),
        is_once: setup.is_once,
        costs: vec![Default::default(); graph.strata.len()],
    });
    let mut dataflow = Dataflow::new(worker, &context, &constants.words, setup.is_shared);
    for changes in inbox {
        for (node, rows) in changes {
            dataflow.feed(node, rows);
            // Sorting what was fed frees it, before the rest is copied on its way to other workers.
            worker.step();
        }
        dataflow.seal(setup.is_once);
        while !dataflow.is_settled() && watch.check().is_ok() {
            worker.step_or_park(Some(NAP));
        }
        let costs = context.costs.iter().map(|cost| cost.take()).collect();
        if watch.check().is_err() || outbox.send((dataflow.take_outputs(), costs)).is_err() {
            return;
        }
    }
}
