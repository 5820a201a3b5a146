//! One worker's copy of the dataflow. All that names a type of Timely's or Differential's operators is
//! in this folder.

mod arrange;
mod build;
mod compute;
mod context;
mod deduplicate;
mod join;
mod outcome;
mod reduce;
mod time;
mod updates;

use timely::Container;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::generic::OperatorInfo;

pub(crate) use build::{Dataflow, Gathered};
pub(crate) use context::{Context, Cost};

use crate::rows::Rows;
use time::Time;
use updates::Updates;

/// The changes that a node gives.
type Edge<'s> = Stream<'s, Time, Updates>;

/// A batch of an arrangement, with the times that it covers.
type Span = differential_dataflow::trace::Span<Time, arrange::Batch>;

type Builder = CapacityContainerBuilder<Updates>;

/// An operator that answers each message at once, with rows of the same or later rounds.
fn each_message<'s, C: Container, L>(
    input: Stream<'s, Time, C>,
    name: &str,
    logic: impl FnOnce(OperatorInfo) -> L,
) -> Edge<'s>
where
    L: FnMut(&mut C, &mut dyn FnMut(Rows)) + 'static,
{
    input.unary::<Builder, _, _, _>(Pipeline, name, |_, info| {
        let mut logic = logic(info);
        move |input, output| {
            input.for_each(|capability, message| {
                // Only a batch without rows has no time.
                let Some(&Time { epoch, .. }) = capability.stamp().iter().next() else { return };
                let mut session = output.session(&capability);
                logic(message, &mut |rows| {
                    if !rows.is_empty() {
                        session.give_container(&mut Updates { epoch, rows });
                    }
                });
            });
        }
    })
}
