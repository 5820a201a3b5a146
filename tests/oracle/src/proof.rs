//! Checks proofs against the rules, with the reference's own solver.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::history::Step;
use crate::program::*;
use crate::reference::{Database, Solver};
use crate::table::Table;

/// A row of a relation.
pub type Fact = (RelationId, Row);

/// A fact of a proof. The first node is the root.
#[derive(Debug)]
pub struct Node {
    /// What it claims.
    pub fact: Fact,
    /// Why.
    pub reason: Reason,
    /// The height that the engine gives it.
    pub height: usize,
}

/// Why a fact is said to hold.
#[derive(Debug)]
pub enum Reason {
    /// It is an input row, or a fact of the program.
    Given,
    /// It is a merged row that follows only from rows which were since replaced.
    Accumulated,
    /// A rule derives it.
    Rule {
        /// The rule as written.
        text: String,
        /// The values of its variables.
        substitution: Vec<(Variable, Value)>,
        /// The positions of the facts that it uses.
        premises: Vec<usize>,
    },
}

/// Judges proofs of the rows of one model.
pub struct Judge<'a> {
    program: &'a Program,
    model: Vec<Table>,
    /// The input rows, and the program's facts.
    given: BTreeSet<Fact>,
    /// The least height of each row that has a proof from rows of the model.
    heights: BTreeMap<Fact, usize>,
}

impl<'a> Judge<'a> {
    /// Leaves have height 0, and round `n` of all rules at once finds those of height `n`.
    pub fn new(program: &'a Program, step: &Step) -> Self {
        let mut judge = Self {
            program,
            model: step.model.iter().cloned().map(Table::new).collect(),
            given: BTreeSet::new(),
            heights: BTreeMap::new(),
        };
        let inputs = step.inputs.iter().enumerate();
        let mut found: Vec<_> =
            inputs.flat_map(|(id, rows)| rows.iter().map(move |row| (id, row.clone()))).collect();
        let facts = judge.rules().filter(|rule| rule.body.is_empty());
        found.extend(judge.derive(facts, [], &[]));
        judge.given.extend(found.iter().cloned());
        found.extend(judge.accumulated());
        for height in 0.. {
            found.retain(|it| step.model[it.0].contains(&it.1) && !judge.heights.contains_key(it));
            if found.is_empty() && height > 0 {
                break;
            }
            judge.heights.extend(found.into_iter().map(|fact| (fact, height)));
            found = judge.derive(judge.rules(), judge.heights.keys(), &[]);
        }
        judge
    }

    fn rules(&self) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.program.strata.iter().flatten()
    }

    /// The rows that neither are given nor follow from rows of the model, as a merged row may not.
    fn accumulated(&self) -> BTreeSet<Fact> {
        let tables = self.model.iter().enumerate();
        let mut facts: BTreeSet<_> = tables
            .flat_map(|(id, table)| table.rows.iter().map(move |row| (id, row.clone())))
            .collect();
        for fact in self.derive(self.rules(), &facts, &[]) {
            facts.remove(&fact);
        }
        facts.retain(|fact| !self.given.contains(fact));
        facts
    }

    /// What the rules derive in one step from these facts alone, under the substitution.
    fn derive<'f>(
        &self,
        rules: impl Iterator<Item = &'a Rule>,
        facts: impl IntoIterator<Item = &'f Fact>,
        substitution: &[(Variable, Value)],
    ) -> Vec<Fact> {
        let mut known: Database = vec![BTreeSet::new(); self.model.len()];
        for (id, row) in facts {
            known[*id].insert(row.clone());
        }
        let known: Vec<_> = known.into_iter().map(Table::new).collect();
        let (steps, mut derived) = (Cell::new(u64::MAX), Vec::new());
        for rule in rules {
            let solver = Solver::new(&known, &self.model, &steps);
            let ended = solver.consequences(rule, &mut |binding, id, row| {
                let agrees = |&(v, value): &(Variable, Value)| {
                    binding.get(v).is_some_and(|it| it.is_none_or(|it| it == value))
                };
                derived.extend(substitution.iter().all(agrees).then_some((id, row)));
            });
            ended.expect("the steps are unlimited");
        }
        derived
    }

    /// Accepts a proof of the fact whose every step is sound, and whose every part has the least
    /// height.
    pub fn check(&self, fact: &Fact, proof: &[Node]) -> Result<(), String> {
        let root = &proof[0];
        if root.fact != *fact {
            return Err(format!("is a proof of {:?}", root.fact));
        }
        if let Some(node) = proof.iter().find(|node| !self.is_sound(node, proof)) {
            return Err(format!("has an unsound step: {node:?}"));
        }
        // Merged rows that only support each other have no height, nor has what follows from them.
        if !self.heights.contains_key(fact) {
            return Ok(());
        }
        for node in proof {
            if let Some(least) = self.heights.get(&node.fact).filter(|&&it| it != node.height) {
                return Err(format!("has a step whose least height is {least}: {node:?}"));
            }
        }
        Ok(())
    }

    /// Since heights must fall towards the premises, a proof of sound steps has no cycle.
    fn is_sound(&self, node: &Node, proof: &[Node]) -> bool {
        let (id, row) = &node.fact;
        let least = self.heights.get(&node.fact);
        let follows = match &node.reason {
            Reason::Given => node.height == 0 && self.given.contains(&node.fact),
            Reason::Accumulated => {
                let is_merged = !self.program.relations[*id].policy.replaced_columns().is_empty();
                let is_derivable =
                    least.is_some_and(|&it| it > 0) || self.given.contains(&node.fact);
                node.height == 0 && is_merged && !is_derivable
            }
            Reason::Rule { text, substitution, premises } => {
                let premises = || premises.iter().map(|&it| &proof[it]);
                let is_named = |rule: &&Rule| squeeze(&clause(self.program, rule)) == squeeze(text);
                let facts = premises().map(|it| &it.fact);
                let derived = self.derive(self.rules().filter(is_named), facts, substitution);
                let below = premises().map(|it| it.height).max().unwrap_or(0);
                node.height == below + 1 && derived.contains(&node.fact)
            }
        };
        follows && self.model[*id].rows.contains(row)
    }
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect()
}
