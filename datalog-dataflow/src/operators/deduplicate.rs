//! Making one set of the shares of an input that several processes read.
//!
//! An arrangement and a reduction would do, but they hold the rows three times over. This operator
//! lets go of each part as it passes it on.

use std::mem::take;

use timely::dataflow::channels::pact::DistributorPact;
use timely::dataflow::operators::Operator;

use super::context::Site;
use super::updates::{ByKey, Updates, owner};
use super::{Builder, Edge};
use crate::rows::{Column, Rows};

/// Sorting a part copies it, which adds little to the memory of this many.
const PARTS: usize = 64;

/// After this many rows it lets the next operators take them up.
const ROWS_PER_TURN: usize = 1 << 18;

/// Each row of `input` once, when the input has ended. It must only add rows, in the first epoch.
pub(super) fn deduplicate(input: Edge<'_>, site: Site) -> Edge<'_> {
    let (scope, width) = (input.scope(), site.node.width);
    let workers = scope.peers();
    let pact = DistributorPact(move |workers| ByKey::new(width, workers));
    input.unary_frontier::<Builder, _, _, _>(pact, "Deduplicate", |capability, info| {
        let (mut capability, activator) = (Some(capability), scope.activator_for(info.address));
        let mut parts = vec![Rows::new(width); PARTS];
        let mut charge = site.watch().memory.another(0);
        move |(input, frontier), output| {
            input.for_each(|_, Updates { rows, .. }| {
                let rows = take(rows);
                for row in (0..rows.len).map(|number| rows.row(number)) {
                    parts[owner(row, workers * PARTS) % PARTS].push(row, 0, 1);
                }
            });
            if let Some(capability) = capability.as_ref().filter(|_| frontier.is_empty()) {
                let (mut session, mut sent) = (output.session(capability), 0);
                while let Some(part) = parts.pop_if(|_| sent < ROWS_PER_TURN) {
                    sent += part.len;
                    for rows in (Rows { diffs: Column::all(1), ..part.consolidated() }).chunks() {
                        session.give_container(&mut Updates { epoch: 0, rows });
                    }
                    activator.activate();
                }
            }
            capability.take_if(|_| parts.is_empty());
            charge.set(parts.iter().map(Rows::bytes).sum());
        }
    })
}
