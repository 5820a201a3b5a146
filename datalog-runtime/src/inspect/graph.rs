//! The facts that a proof might use, and the rule instances that connect them.
//!
//! There can be far more of them than end up in the proof, so their words share one buffer.

use std::collections::VecDeque;
use std::ops::Range;

use hashbrown::HashTable;

use super::Reason;
use crate::schema::{Derivation, Description, Premise, Role};
use crate::value::hash_of;

/// For each fact, the least height of a proof, if there is one.
pub(super) type Heights = Vec<Option<usize>>;

pub(super) struct Graph {
    description: &'static Description,
    /// The first is the one to prove.
    pub(super) facts: Vec<Candidate>,
    numbers: HashTable<usize>,
    instances: Vec<Instance>,
    /// For each premise of each instance: the instance, and the same fact's use before it.
    uses: Vec<(usize, Option<usize>)>,
    words: Vec<u32>,
}

pub(super) struct Candidate {
    pub(super) relation: usize,
    row: Range<usize>,
    /// Why it needs no proof, if it needs none.
    pub(super) leaf: Option<Reason>,
    last_instance: Option<usize>,
    last_use: Option<usize>,
}

pub(super) struct Instance {
    pub(super) rule: &'static Derivation,
    head: usize,
    /// The instance before it that has the same head.
    previous: Option<usize>,
    row: Range<usize>,
    /// The numbers of those that are facts.
    premises: Range<usize>,
}

impl Graph {
    pub(super) fn new(description: &'static Description, relation: usize, row: &[u32]) -> Self {
        let mut graph = Self {
            description,
            facts: Vec::new(),
            numbers: HashTable::new(),
            instances: Vec::new(),
            uses: Vec::new(),
            words: Vec::new(),
        };
        graph.number(relation, row.iter().copied());
        graph
    }

    /// The number of a fact, which is added if it is new.
    fn number(&mut self, relation: usize, row: impl Iterator<Item = u32>) -> usize {
        let start = self.words.len();
        self.words.extend(row);
        let (words, facts, next) = (&self.words, &self.facts, self.facts.len());
        let key = |number: usize| (facts[number].relation, &words[facts[number].row.clone()]);
        let wanted = (relation, &words[start..]);
        let entry = self.numbers.entry(
            hash_of(&wanted),
            |&fact| key(fact) == wanted,
            |&fact| hash_of(&key(fact)),
        );
        let number = *entry.or_insert(next).get();
        if number < next {
            self.words.truncate(start);
            return number;
        }
        self.facts.push(Candidate {
            relation,
            row: start..self.words.len(),
            leaf: self.description.provable(relation).is_none().then_some(Reason::Given),
            last_instance: None,
            last_use: None,
        });
        number
    }

    /// Adds an instance of one of `relation`'s rules, and any premises that are new.
    pub(super) fn add(&mut self, relation: usize, rule: &'static Derivation, row: &[u32]) {
        let select = |columns: &'static [usize]| columns.iter().map(|&column| row[column]);
        let (head, number) = (self.number(relation, select(&rule.head)), self.instances.len());
        if rule.role == Role::Given {
            self.facts[head].leaf = Some(Reason::Given);
            return;
        }
        let mut premises = Vec::with_capacity(rule.premises.len());
        for premise in &rule.premises {
            if let Premise::Fact(relation, columns) = premise {
                let fact = self.number(*relation, select(columns));
                let previous = self.facts[fact].last_use.replace(self.uses.len());
                self.uses.push((number, previous));
                premises.push(fact as u32);
            }
        }
        let (start, middle) = (self.words.len(), self.words.len() + row.len());
        self.words.extend(row.iter().chain(&premises));
        self.instances.push(Instance {
            rule,
            head,
            previous: self.facts[head].last_instance.replace(number),
            row: start..middle,
            premises: middle..self.words.len(),
        });
    }

    pub(super) fn row(&self, fact: usize) -> &[u32] {
        &self.words[self.facts[fact].row.clone()]
    }

    pub(super) fn bindings(&self, instance: &Instance) -> &[u32] {
        &self.words[instance.row.clone()]
    }

    /// The instances that derive a fact.
    pub(super) fn instances(&self, fact: usize) -> impl Iterator<Item = &Instance> {
        let get = |number: Option<usize>| Some(&self.instances[number?]);
        std::iter::successors(get(self.facts[fact].last_instance), move |instance| {
            get(instance.previous)
        })
    }

    pub(super) fn premises(&self, instance: &Instance) -> impl Iterator<Item = usize> {
        self.words[instance.premises.clone()].iter().map(|&fact| fact as usize)
    }

    /// The least height of a proof that ends in this instance.
    pub(super) fn height(&self, instance: &Instance, heights: &Heights) -> Option<usize> {
        let highest =
            self.premises(instance).try_fold(0, |most, fact| Some(most.max(heights[fact]?)));
        Some(highest? + usize::from(instance.rule.role == Role::Rule))
    }

    /// The heights that the instances so far give.
    pub(super) fn heights(&self) -> Heights {
        let mut heights = vec![None; self.facts.len()];
        let mut missing: Vec<_> =
            self.instances.iter().map(|instance| instance.premises.len()).collect();
        let leaves = (0..self.facts.len()).filter(|&fact| self.facts[fact].leaf.is_some());
        let unconditional = self.instances.iter().filter(|instance| instance.premises.is_empty());
        // In order of height, so the first offer for each fact is its best.
        let mut offers: VecDeque<_> = leaves.map(|fact| (fact, 0)).collect();
        offers.extend(unconditional.map(|instance| (instance.head, 1)));
        while let Some((fact, height)) = offers.pop_front() {
            if heights[fact].is_some() {
                continue;
            }
            heights[fact] = Some(height);
            let mut next = self.facts[fact].last_use;
            while let Some((instance, previous)) = next.map(|number| self.uses[number]) {
                missing[instance] -= 1;
                let Instance { rule, head, .. } = self.instances[instance];
                match rule.role {
                    Role::Projection => offers.push_front((head, height)),
                    _ if missing[instance] == 0 => offers.push_back((head, height + 1)),
                    _ => {}
                }
                next = previous;
            }
        }
        heights
    }
}
