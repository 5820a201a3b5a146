//! From a graph to operators, and the ends by which a worker feeds and reads them.

use std::cell::RefCell;
use std::mem::take;
use std::rc::Rc;

use datalog_schema::dataflow::{Node, Operator};
use differential_dataflow::Collection;
use differential_dataflow::collection::containers::ResultsIn;
use differential_dataflow::operators::iterate::Variable;
use timely::dataflow::Scope;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::core::unordered_input::{UnorderedHandle, UnorderedInput};
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{ActivateCapability, Concatenate, Probe, probe};
use timely::progress::Antichain;
use timely::progress::operate::FrontierInterest;
use timely::worker::Worker;

use super::arrange::{Arrangement, arrange, flatten};
use super::compute::{Computation, compute, select};
use super::context::{Context, Site};
use super::deduplicate::deduplicate;
use super::join::join;
use super::reduce::reduce;
use super::time::{Step, Time};
use super::updates::Updates;
use super::{Builder, Edge, each_message};
use crate::memory::Charge;
use crate::rows::{Column, Diff, Rows, Selector};

/// The changes to a public relation that one worker saw in one epoch.
#[derive(Default)]
pub(crate) struct Gathered {
    /// How many rows it gained, less those that it lost.
    pub(crate) growth: Diff,
    /// The changes themselves, unless only its size is wanted. Some may cancel.
    pub(crate) changes: Vec<Rows>,
}

/// A built dataflow.
#[derive(Default)]
pub(crate) struct Dataflow {
    epoch: u64,
    /// By node.
    inputs: Vec<Option<Input>>,
    /// By field.
    outputs: Vec<Rc<RefCell<Gathered>>>,
    /// Follows all outputs. Every node leads to one.
    probe: probe::Handle<Time>,
}

type Input = (UnorderedHandle<Time, Builder>, ActivateCapability<Time>);

impl Dataflow {
    /// Adds the graph to a worker. `is_shared` says that other processes read the inputs too.
    pub(crate) fn new(
        worker: &mut Worker,
        context: &Rc<Context>,
        constants: &[u32],
        is_shared: bool,
    ) -> Self {
        let (graph, mut dataflow) = (context.graph, Self::default());
        dataflow.inputs.resize_with(graph.nodes.len(), || None);
        worker.dataflow(|scope| {
            let mut wiring =
                Wiring { scope, context, constants, built: Vec::new(), loops: Vec::new() };
            for (node, input) in graph.nodes.iter().zip(&mut dataflow.inputs) {
                let built = wiring.node(node, input, is_shared);
                wiring.built.push(built);
            }
            for (variable, source) in take(&mut wiring.loops) {
                variable.set(Collection::new(wiring.edge(source)));
            }
            for field in &graph.fields {
                let gathered = Rc::default();
                // Where one process reads all of an input, its field has the rows already.
                if let Some(node) = field.derived.or(field.given.filter(|_| is_shared)) {
                    let kept = (field.is_output || !context.is_once)
                        .then(|| context.watch.memory.another(0));
                    gather(wiring.edge(node), Rc::clone(&gathered), kept)
                        .probe_with(&dataflow.probe);
                }
                dataflow.outputs.push(gathered);
            }
        });
        for (number, node) in graph.nodes.iter().enumerate().filter(|_| worker.index() == 0) {
            if let Operator::Facts { rows } = &node.operator {
                let words = rows.iter().flatten().map(|&constant| constants[constant]).collect();
                let facts =
                    Rows { len: rows.len(), words, diffs: Column::all(1), ..Rows::new(node.width) };
                dataflow.feed(number, facts);
            }
        }
        dataflow
    }

    /// Changes an input in the current epoch.
    pub(crate) fn feed(&mut self, node: usize, rows: Rows) {
        let (handle, capability) = self.inputs[node].as_mut().expect("only open inputs are fed");
        handle
            .activate()
            .session(capability)
            .give_container(&mut Updates { epoch: self.epoch, rows });
    }

    /// Ends the current epoch's changes to the inputs or, if it `is_last`, all of them.
    pub(crate) fn seal(&mut self, is_last: bool) {
        self.epoch += 1;
        if is_last {
            self.inputs.clear();
        }
        for (_, capability) in self.inputs.iter_mut().flatten() {
            capability.downgrade(&Time::start_of(self.epoch));
        }
    }

    /// Whether all workers have finished the epochs that were sealed.
    pub(crate) fn is_settled(&self) -> bool {
        self.probe.with_frontier(|times| times.iter().all(|time| time.epoch >= self.epoch))
    }

    /// What reached each field since the last call.
    pub(crate) fn take_outputs(&self) -> Vec<Gathered> {
        self.outputs.iter().map(|gathered| gathered.take()).collect()
    }
}

enum Built<'s> {
    Edge(Edge<'s>),
    Arrangement(Arrangement<'s>),
}

struct Wiring<'a, 's> {
    scope: Scope<'s, Time>,
    context: &'a Rc<Context>,
    constants: &'a [u32],
    /// By node.
    built: Vec<Built<'s>>,
    /// Each with the node that will feed it.
    loops: Vec<(Variable<'s, Time, Updates>, usize)>,
}

impl<'s> Wiring<'_, 's> {
    fn edge(&self, node: usize) -> Edge<'s> {
        let Built::Edge(edge) = &self.built[node] else {
            unreachable!("the planner flattens it first")
        };
        edge.clone()
    }

    fn arrangement(&self, node: usize) -> Arrangement<'s> {
        let Built::Arrangement(arrangement) = &self.built[node] else {
            unreachable!("the planner arranges it first")
        };
        arrangement.clone()
    }

    fn node(
        &mut self,
        node: &'static Node,
        handle: &mut Option<Input>,
        is_shared: bool,
    ) -> Built<'s> {
        let site = Site { context: Rc::clone(self.context), node };
        let selector = |selection, negates| Selector::new(selection, self.constants, negates);
        Built::Edge(match &node.operator {
            Operator::Input | Operator::Facts { .. } => {
                let (input, rows) = self.scope.new_unordered_input();
                *handle = Some(input);
                // A row may stand in the shares of several processes.
                match is_shared && node.operator == Operator::Input {
                    true => deduplicate(rows, site),
                    false => rows,
                }
            }
            Operator::Select { input, selection } => {
                select(self.edge(*input), selector(selection, false), site)
            }
            Operator::Union { inputs } => {
                self.scope.concatenate(inputs.iter().map(|&input| self.edge(input)))
            }
            &Operator::Arrange { input, key, derives } => {
                return Built::Arrangement(arrange(self.edge(input), key, derives, site));
            }
            Operator::Flatten { input } => flatten(self.arrangement(*input)),
            Operator::Join { left, right, selection, negates } => join(
                [*left, *right].map(|side| self.arrangement(side)),
                selector(selection, *negates),
                site,
            ),
            Operator::Compute { input, arguments, function, selection } => {
                let (function, selector) = (*function, selector(selection, false));
                let signature = &site.graph().functions[function];
                compute(
                    self.edge(*input),
                    Computation { function, signature, arguments, selector, site },
                )
            }
            &Operator::Reduce { input, reducer, derives } => {
                reduce(self.arrangement(input), reducer, derives, site)
            }
            Operator::Feedback { source } => {
                let (variable, collection) = Variable::new(self.scope, Step::NEXT_ROUND);
                self.loops.push((variable, *source));
                collection.inner
            }
            Operator::Leave { input } => leave(self.edge(*input)),
        })
    }
}

/// Moves rows to round zero, and tells Timely so, which then holds that round open for the readers
/// until the recursion has ended.
fn leave(input: Edge<'_>) -> Edge<'_> {
    let mut builder = OperatorBuilder::new("Leave".into(), input.scope());
    let (output, edge) = builder.new_output();
    let mut output = OutputBuilder::<_, Builder>::from(output);
    let mut input =
        builder.new_input_connection(input, Pipeline, [(0, Antichain::from_elem(Step::LEAVE))]);
    builder.set_notify_for(0, FrontierInterest::Never);
    builder.build(|_| {
        move |_| {
            let mut output = output.activate();
            input.for_each(|capability, updates| {
                let capability = capability.delayed(&Time::start_of(updates.epoch), 0);
                output
                    .session(&capability)
                    .give_container(&mut take(updates).results_in(&Step::LEAVE));
            });
        }
    });
    edge
}

/// Takes all rows, and gives none. If a field is to have them, `kept` is charged with its size.
fn gather(input: Edge<'_>, gathered: Rc<RefCell<Gathered>>, mut kept: Option<Charge>) -> Edge<'_> {
    let mut size = 0;
    each_message(input, "Gather", |_| {
        move |Updates { rows, .. }: &mut Updates, _: &mut dyn FnMut(Rows)| {
            let mut gathered = gathered.borrow_mut();
            let growth = (0..rows.len).map(|row| rows.diffs.get(row)).sum::<Diff>();
            gathered.growth += growth;
            size += growth;
            if let Some(charge) = &mut kept {
                charge.set(size.max(0) as usize * rows.width * size_of::<u32>());
                gathered.changes.push(take(rows));
            }
        }
    })
}
