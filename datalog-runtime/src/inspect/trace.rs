//! The new facts of each round.

use std::fmt;

use super::value::order;
use super::{Fact, Inspector};
use crate::engine::{Engine, Gain};

/// What [`Inspect::trace`](super::Inspect::trace) recorded.
///
/// Relations that have nothing but facts and input rows are left out. Those that a rewrite added
/// appear under the names that [`View::Rules`](super::View::Rules) shows.
#[derive(Clone, Debug)]
pub struct Trace {
    /// For each fixpoint, its rounds.
    fixpoints: Vec<Vec<Vec<Fact>>>,
}

impl Trace {
    /// The facts of each round that added any, sorted. Under QSQ, a round is one step.
    pub fn rounds(&self) -> impl Iterator<Item = &[Fact]> {
        self.fixpoints.iter().flatten().map(Vec::as_slice)
    }
}

/// Rounds are counted from 1 in each fixpoint.
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for rounds in &self.fixpoints {
            for (number, facts) in (1..).zip(rounds) {
                writeln!(f, "round {number}: {} new", facts.len())?;
                facts.iter().try_for_each(|fact| writeln!(f, "  {fact}"))?;
            }
            writeln!(f, "round {}: nothing new", rounds.len() + 1)?;
        }
        Ok(())
    }
}

impl Inspector<'_> {
    /// Ends the engine's recording.
    pub(crate) fn trace(&self, engine: &mut Engine) -> Trace {
        let mut gains = engine.stop_recording();
        gains.retain(|it| self.description.given.binary_search(&it.relation).is_err());
        let round = |gains: &[Gain]| {
            let mut facts = Vec::new();
            for gain in gains {
                facts.extend(gain.rows.iter().map(|row| self.fact(gain.relation, row)));
            }
            facts.sort_by(|a, b| {
                a.relation.cmp(b.relation).then_with(|| order(&a.values, &b.values))
            });
            facts
        };
        let fixpoints = gains.chunk_by(|a, b| a.fixpoint == b.fixpoint);
        let rounds =
            fixpoints.map(|it| it.chunk_by(|a, b| a.round == b.round).map(round).collect());
        Trace { fixpoints: rounds.collect() }
    }
}
