//! Finding a proof of least height.
//!
//! The search goes backwards from the fact, a level at a time: generated joins list the instances
//! of every rule that derive the level's facts from facts that hold, and their premises are the next
//! level. Heights are then propagated forwards, lowest first. A proof of height `h` lies within `h`
//! levels, so the search ends as soon as it has found one that low.

use std::collections::VecDeque;
use std::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::description::{Derivation, Premise};
use super::proof::{Claim, Step};
use super::value::order;
use super::{Inspector, Proof, Reason};
use crate::Error;
use crate::engine::Session;

/// The facts that a proof might use, and the rule instances that connect them.
#[derive(Default)]
struct Graph {
    /// The first is the one to prove.
    facts: Vec<Candidate>,
    /// By a fact's row, followed by its relation.
    numbers: HashMap<Box<[u32]>, usize, FixedState>,
    instances: Vec<Instance>,
    /// Each instance's row, and then the number of each of its premises that is a fact.
    words: Vec<u32>,
}

struct Candidate {
    relation: usize,
    row: Box<[u32]>,
    /// Why it needs no proof, if it needs none.
    leaf: Option<Reason>,
    derived_by: Vec<usize>,
    premise_of: Vec<usize>,
}

struct Instance {
    rule: &'static Derivation,
    head: usize,
    row: Range<usize>,
    premises: Range<usize>,
}

type Heights = Vec<Option<usize>>;

impl Inspector<'_> {
    /// Proves a row that holds.
    pub(super) fn prove(
        &self,
        session: &mut Session,
        relation: usize,
        row: &[u32],
    ) -> Result<Proof, Error> {
        let mut graph = Graph::default();
        graph.fact(self, relation, row.to_vec());
        let (mut expanded, mut levels) = (0, 0_usize);
        while expanded < graph.facts.len() {
            let level = expanded..graph.facts.len();
            (expanded, levels) = (level.end, levels + 1);
            self.expand(session, &mut graph, level)?;
            if levels.is_power_of_two() && graph.heights()[0].is_some_and(|it| it <= levels) {
                break;
            }
        }
        let mut heights = graph.heights();
        if heights[0].is_none() {
            // Facts support only each other where the rows that first derived them were replaced.
            let is_plain = |relation| {
                self.description
                    .provable(relation)
                    .is_none_or(|it| it.is_plain)
            };
            let unproved = graph
                .facts
                .iter_mut()
                .zip(heights)
                .filter(|it| it.1.is_none());
            for (fact, _) in unproved.filter(|it| !is_plain(it.0.relation)) {
                fact.leaf = Some(Reason::Accumulated);
            }
            heights = graph.heights();
        }
        Ok(self.extract(&graph, &heights))
    }

    /// Adds every instance that derives one of these facts.
    fn expand(
        &self,
        session: &mut Session,
        graph: &mut Graph,
        level: Range<usize>,
    ) -> Result<(), Error> {
        let mut wanted: Vec<_> = level.map(|it| (graph.facts[it].relation, it)).collect();
        wanted.sort_unstable();
        for group in wanted.chunk_by(|a, b| a.0 == b.0) {
            let Some(provable) = self.description.provable(group[0].0) else {
                continue;
            };
            session.seed_rows(
                provable.goals,
                group.iter().map(|it| &*graph.facts[it.1].row),
            );
            let targets: Vec<_> = provable
                .derivations
                .iter()
                .map(|it| it.instances.0)
                .collect();
            session.evaluate(&targets)?;
            for rule in provable.derivations {
                let instances = session.take(rule.instances.0);
                let mut cursor = instances.cursor();
                while let Some(row) = cursor.next_row() {
                    graph.instance(self, provable.relation, rule, row);
                }
            }
            for &(_, fact) in group {
                let fact = &mut graph.facts[fact];
                fact.leaf = fact
                    .leaf
                    .or(fact.derived_by.is_empty().then_some(Reason::Accumulated));
            }
        }
        Ok(())
    }

    /// The proof that takes, for each fact, the first of its lowest instances.
    fn extract(&self, graph: &Graph, heights: &Heights) -> Proof {
        let (mut steps, mut pending) = (Vec::new(), Vec::new());
        let mut step_of = vec![None; graph.facts.len()];
        let mut step = |number: usize, steps: &mut Vec<Step>, pending: &mut Vec<_>| {
            *step_of[number].get_or_insert_with(|| {
                let Candidate {
                    relation,
                    row,
                    leaf,
                    ..
                } = &graph.facts[number];
                let claim = Claim::Fact(self.fact(*relation, row));
                pending.extend(leaf.is_none().then_some((number, steps.len())));
                steps.push(Step::leaf(claim, leaf.unwrap_or(Reason::Accumulated)));
                steps.len() - 1
            })
        };
        step(0, &mut steps, &mut pending);
        while let Some((fact, position)) = pending.pop() {
            let instances = graph.facts[fact]
                .derived_by
                .iter()
                .map(|&it| &graph.instances[it]);
            let lowest = instances.filter(|it| {
                graph
                    .height(it, heights)
                    .is_some_and(|it| Some(it) == heights[fact])
            });
            let valued = lowest.map(|it| {
                (
                    it,
                    self.values(it.rule.instances.0, &graph.words[it.row.clone()]),
                )
            });
            let first = valued.min_by(|a, b| {
                (a.0.rule.instances.0.cmp(&b.0.rule.instances.0)).then_with(|| order(&a.1, &b.1))
            });
            let Some((instance, values)) = first else {
                continue;
            };
            let mut facts = graph.premises(instance);
            for premise in instance.rule.premises {
                let (template, reason) = match premise {
                    Premise::Fact(..) => {
                        let premise = facts.next().map(|it| step(it, &mut steps, &mut pending));
                        steps[position].premises.extend(premise);
                        continue;
                    }
                    Premise::Absent(template) => (template, Reason::Absent),
                    Premise::Constraint(template) => (template, Reason::Constraint),
                    Premise::Aggregate(template) => (template, Reason::Aggregate),
                };
                let leaf = steps.len();
                steps.push(Step::leaf(Claim::Literal(template.fill(&values)), reason));
                steps[position].premises.push(leaf);
            }
            let step = &mut steps[position];
            (step.reason, step.rule) = (Reason::Rule, Some(instance.rule));
            step.substitution = instance.rule.instances.substitution(values);
            step.height = heights[fact].unwrap_or_default();
        }
        Proof { steps }
    }
}

impl Graph {
    /// The number of a fact, which is added if it is new.
    fn fact(&mut self, inspector: &Inspector, relation: usize, mut key: Vec<u32>) -> usize {
        key.push(relation as u32);
        if let Some(&known) = self.numbers.get(&key[..]) {
            return known;
        }
        self.facts.push(Candidate {
            relation,
            row: key[..key.len() - 1].into(),
            leaf: inspector
                .description
                .provable(relation)
                .is_none()
                .then_some(Reason::Given),
            derived_by: Vec::new(),
            premise_of: Vec::new(),
        });
        self.numbers.insert(key.into(), self.facts.len() - 1);
        self.facts.len() - 1
    }

    fn instance(
        &mut self,
        inspector: &Inspector,
        relation: usize,
        rule: &'static Derivation,
        row: &[u32],
    ) {
        let select = |columns: &[usize]| columns.iter().map(|&column| row[column]).collect();
        let (head, number) = (
            self.fact(inspector, relation, select(rule.head)),
            self.instances.len(),
        );
        if rule.is_given {
            self.facts[head].leaf = Some(Reason::Given);
            return;
        }
        let start = self.words.len();
        self.words.extend(row);
        for premise in rule.premises {
            if let Premise::Fact(relation, columns) = *premise {
                let fact = self.fact(inspector, relation, select(columns));
                self.facts[fact].premise_of.push(number);
                self.words.push(fact as u32);
            }
        }
        let middle = start + row.len();
        self.facts[head].derived_by.push(number);
        self.instances.push(Instance {
            rule,
            head,
            row: start..middle,
            premises: middle..self.words.len(),
        });
    }

    fn premises(&self, instance: &Instance) -> impl Iterator<Item = usize> {
        self.words[instance.premises.clone()]
            .iter()
            .map(|&it| it as usize)
    }

    fn height(&self, instance: &Instance, heights: &Heights) -> Option<usize> {
        self.premises(instance)
            .try_fold(1, |height, it| Some(height.max(heights[it]? + 1)))
    }

    /// The least height of a proof of each fact, where the instances so far give one.
    fn heights(&self) -> Heights {
        let mut heights = vec![None; self.facts.len()];
        let mut missing: Vec<_> = self.instances.iter().map(|it| it.premises.len()).collect();
        let leaves = (0..self.facts.len()).filter(|&it| self.facts[it].leaf.is_some());
        let unconditional = self.instances.iter().filter(|it| it.premises.is_empty());
        // In order of height, so the first offer for each fact is its best.
        let mut offers: VecDeque<_> = leaves.map(|it| (it, 0)).collect();
        offers.extend(unconditional.map(|it| (it.head, 1)));
        while let Some((fact, height)) = offers.pop_front() {
            if heights[fact].is_some() {
                continue;
            }
            heights[fact] = Some(height);
            for &instance in &self.facts[fact].premise_of {
                missing[instance] -= 1;
                if missing[instance] == 0 {
                    offers.push_back((self.instances[instance].head, height + 1));
                }
            }
        }
        heights
    }
}
