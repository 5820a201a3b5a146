//! Finding a proof of least height.
//!
//! The search goes backwards from the fact, a level at a time: generated joins list the instances
//! of every rule that derive the level's facts from facts that hold, and their premises are the next
//! level. Heights are then propagated forwards, lowest first. A proof of height `h` lies within `h`
//! levels, so the search ends as soon as it has found one that low.

use std::ops::Range;

use super::graph::{Graph, Heights, Instance};
use super::proof::{Claim, Step};
use super::value::order;
use super::{Inspector, Proof, Reason, Value};
use crate::Error;
use crate::engine::Session;
use crate::schema::{Premise, Provable};

impl Inspector<'_> {
    /// Proves a row that holds.
    pub(super) fn prove(
        &self,
        session: &mut Session,
        relation: usize,
        row: &[u32],
    ) -> Result<Proof, Error> {
        let mut graph = Graph::new(self.description, relation, row);
        let (mut expanded, mut levels) = (0, 0_usize);
        while expanded < graph.facts.len() {
            let level = expanded..graph.facts.len();
            (expanded, levels) = (level.end, levels + 1);
            self.expand(session, &mut graph, level, false)?;
            // The rows that match a projection are premises of the same level.
            let premises = expanded..graph.facts.len();
            self.expand(session, &mut graph, premises, true)?;
            if levels.is_power_of_two() && graph.heights()[0].is_some_and(|height| height <= levels)
            {
                break;
            }
        }
        let mut heights = graph.heights();
        if heights[0].is_none() {
            // Facts support only each other where the rows that first derived them were replaced.
            let is_plain =
                |relation| self.description.provable(relation).is_none_or(|rules| rules.is_plain);
            let unproved =
                graph.facts.iter_mut().zip(heights).filter(|(_, height)| height.is_none());
            for (fact, _) in unproved.filter(|(fact, _)| !is_plain(fact.relation)) {
                fact.leaf = Some(Reason::Accumulated);
            }
            heights = graph.heights();
        }
        Ok(Extraction::run(self, &graph, &heights))
    }

    /// Adds every instance that derives one of these facts: of the projections, or of the others.
    fn expand(
        &self,
        session: &mut Session,
        graph: &mut Graph,
        level: Range<usize>,
        projections: bool,
    ) -> Result<(), Error> {
        let mut wanted: Vec<_> = level.map(|fact| (graph.facts[fact].relation, fact)).collect();
        wanted.sort_unstable();
        for group in wanted.chunk_by(|a, b| a.0 == b.0) {
            let provable = self.description.provable(group[0].0);
            let Some(provable) = provable.filter(|rules| rules.is_projection() == projections)
            else {
                continue;
            };
            session.seed_rows(provable.goals, group.iter().map(|&(_, fact)| graph.row(fact)));
            let targets: Vec<_> =
                provable.derivations.iter().map(|rule| rule.instances.relation).collect();
            session.evaluate(&targets)?;
            for rule in &provable.derivations {
                let instances = session.take(rule.instances.relation);
                let mut cursor = instances.cursor();
                while let Some(row) = cursor.next_row() {
                    graph.add(provable.relation, rule, row);
                }
            }
            for &(_, fact) in group {
                if graph.instances(fact).next().is_none() {
                    graph.facts[fact].leaf.get_or_insert(Reason::Accumulated);
                }
            }
        }
        Ok(())
    }
}

/// A proof under construction.
struct Extraction<'a> {
    inspector: &'a Inspector<'a>,
    graph: &'a Graph,
    heights: &'a Heights,
    steps: Vec<Step>,
    /// For each fact, its step if it has one.
    positions: Vec<Option<usize>>,
    /// The facts whose steps still lack their rules.
    pending: Vec<usize>,
}

impl<'a> Extraction<'a> {
    fn run(inspector: &Inspector, graph: &Graph, heights: &Heights) -> Proof {
        let (steps, positions, pending) = (Vec::new(), vec![None; heights.len()], Vec::new());
        let mut proof = Extraction { inspector, graph, heights, steps, positions, pending };
        proof.step(0);
        while let Some(fact) = proof.pending.pop() {
            proof.derive(fact);
        }
        Proof { steps: proof.steps }
    }

    /// The position of a fact's step, which is a leaf until it is derived.
    fn step(&mut self, fact: usize) -> usize {
        if let Some(known) = self.positions[fact] {
            return known;
        }
        let candidate = &self.graph.facts[fact];
        let claim = Claim::Fact(self.inspector.fact(candidate.relation, self.graph.row(fact)));
        self.pending.extend(candidate.leaf.is_none().then_some(fact));
        self.positions[fact] = Some(self.steps.len());
        self.leaf(claim, candidate.leaf.unwrap_or(Reason::Accumulated))
    }

    fn leaf(&mut self, claim: Claim, reason: Reason) -> usize {
        self.steps.push(Step::leaf(claim, reason));
        self.steps.len() - 1
    }

    /// The lowest instance that derives a fact; of several, that of the first rule with the least values.
    fn lowest(&self, fact: usize) -> Option<(&'a Instance, Vec<Value>)> {
        let (graph, height) = (self.graph, self.heights[fact]?);
        let lowest = graph
            .instances(fact)
            .filter(|instance| graph.height(instance, self.heights) == Some(height));
        let number = |instance: &Instance| instance.rule.instances.relation;
        let valued = lowest.map(|instance| {
            (instance, self.inspector.values(number(instance), graph.bindings(instance)))
        });
        valued.min_by(|a, b| number(a.0).cmp(&number(b.0)).then_with(|| order(&a.1, &b.1)))
    }

    /// A premise itself or, for a projection, the row that takes its place.
    fn resolve(&self, fact: usize) -> Option<usize> {
        let provable = self.inspector.description.provable(self.graph.facts[fact].relation);
        match provable.is_some_and(Provable::is_projection) {
            true => self.graph.premises(self.lowest(fact)?.0).next(),
            false => Some(fact),
        }
    }

    fn derive(&mut self, fact: usize) -> Option<()> {
        let (graph, height) = (self.graph, self.heights[fact]?);
        let (instance, values) = self.lowest(fact)?;
        let mut facts = graph.premises(instance);
        let premise = |premise: &Premise| {
            let (template, reason) = match premise {
                Premise::Fact(..) => return Some(self.step(self.resolve(facts.next()?)?)),
                Premise::Absent(template) => (template, Reason::Absent),
                Premise::Constraint(template) => (template, Reason::Constraint),
                Premise::Aggregate(template) => (template, Reason::Aggregate),
            };
            Some(self.leaf(Claim::Literal(template.fill(&values)), reason))
        };
        let premises = instance.rule.premises.iter().filter_map(premise).collect();
        let step = &mut self.steps[self.positions[fact]?];
        (step.reason, step.rule, step.height) = (Reason::Rule, Some(instance.rule), height);
        (step.substitution, step.premises) =
            (instance.rule.instances.substitution(values), premises);
        Some(())
    }
}
