//! One instance of a program, taken through a history.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::difference::compare;
use crate::history::{Edit, Step};
use crate::program::*;
use crate::proof::Judge;
use crate::subject::{Plans, Subject};

/// Hardly a rule has more plans for one delta.
const MOST_PLANS: usize = 4;

pub struct Trial<'a> {
    pub program: &'a Program,
    pub subject: Box<dyn Subject>,
    pub threads: usize,
    pub explains: bool,
    pub asks: bool,
    pub rng: Rng,
    /// What was done so far, for the report of a failure.
    pub log: Vec<String>,
}

impl Trial<'_> {
    /// Makes a step's edits, and checks all that can be seen afterwards.
    pub fn replay(&mut self, step: &Step) -> Result<(), String> {
        step.edits.iter().for_each(|edit| self.apply(edit));
        if self.rng.u8(..4) == 0 {
            self.disturb(step)?;
        }
        if self.rng.bool() {
            self.queries(step)?;
        }
        // Changes must also add up over steps that have no complete run.
        if self.rng.u8(..10) == 0 {
            return Ok(());
        }
        // Counting facts changes how they are stored, even where the limit is never reached.
        let max_facts = (self.rng.u8(..8) == 0).then_some(u64::MAX);
        self.run(max_facts)?;
        self.relations(step)?;
        if self.explains {
            self.proofs(step)?;
        }
        if self.rng.u8(..3) == 0 {
            self.queries(step)?;
        }
        Ok(())
    }

    fn run(&mut self, max_facts: Option<u64>) -> Result<bool, String> {
        let plans = match self.rng.usize(..3 + MOST_PLANS) {
            0 | 1 => Plans::Best,
            2 => Plans::Retried,
            place => Plans::Forced(place - 3),
        };
        self.run_with(max_facts, plans)
    }

    fn run_with(&mut self, max_facts: Option<u64>, plans: Plans) -> Result<bool, String> {
        self.log.push(format!("run with max_facts {max_facts:?}, plans {plans:?}"));
        self.subject.run(self.threads, max_facts, plans)
    }

    /// Evaluates a first step from the start with each plan in turn.
    pub fn force_each_plan(&mut self, step: &Step) -> Result<(), String> {
        step.edits.iter().for_each(|edit| self.apply(edit));
        let filled = self.subject.duplicate();
        for plans in (0..MOST_PLANS).map(Plans::Forced).chain([Plans::Retried]) {
            self.log.push("start again from the inputs".into());
            self.subject = filled.duplicate();
            self.run_with(None, plans)?;
            self.relations(step)?;
        }
        Ok(())
    }

    /// Does something that must not change what the next run gives.
    fn disturb(&mut self, step: &Step) -> Result<(), String> {
        let relations = &self.program.relations;
        let public = (0..relations.len()).filter(|&id| relations[id].input || relations[id].output);
        let Some(id) = self.rng.choice(public.collect::<Vec<_>>()) else {
            return Ok(());
        };
        let (relation, kind) = (&relations[id], self.rng.u8(..8));
        match kind {
            0 => {
                self.log.push("clone the program".into());
                self.subject = self.subject.duplicate();
            }
            1 => {
                self.log.push(format!("r{id} = r{id}.clone()"));
                self.subject.relation(id).replace();
            }
            2..5 if !relation.input => {
                let row = self.some_rows(&step.model[id], relation.columns.len()).pop();
                let held = self.rng.choice(&step.model[id]).cloned();
                self.apply(&match (kind, held) {
                    (2, _) => Edit::Insert(id, Vec::from_iter(row)),
                    (3, Some(row)) => Edit::Remove(id, row),
                    _ => Edit::Clear(id),
                });
            }
            5 if !(relation.input && self.is_derived(id)) => {
                self.log.push(format!("r{id} = the same rows in another program"));
                self.subject.relation(id).transplant();
            }
            _ => {
                let rows: usize = step.model.iter().map(BTreeSet::len).sum();
                let limit = self.rng.u64(..=rows as u64) >> self.rng.u8(..6);
                if self.run(Some(limit))? {
                    self.relations(step)?;
                }
            }
        }
        Ok(())
    }

    fn is_derived(&self, id: RelationId) -> bool {
        self.program.rules_of(id).next().is_some()
    }

    fn apply(&mut self, edit: &Edit) {
        self.log.push(edit.to_string());
        match edit {
            Edit::Insert(id, rows) if self.rng.u8(..3) > 0 => {
                self.subject.relation(*id).extend(rows);
            }
            Edit::Insert(id, rows) => {
                let mut relation = self.subject.relation(*id);
                rows.iter().for_each(|row| relation.insert(row));
            }
            Edit::Remove(id, row) => self.subject.relation(*id).remove(row),
            Edit::Clear(id) => self.subject.relation(*id).clear(),
        }
    }

    fn relations(&mut self, step: &Step) -> Result<(), String> {
        let relations = self.program.relations.iter().enumerate();
        for (id, _) in relations.filter(|(_, it)| it.input || it.output) {
            let (expected, actual) = (&step.model[id], self.subject.relation(id));
            compare(expected, actual.all()).map_err(|it| format!("r{id} {it}"))?;
            if actual.count() != expected.len() {
                return Err(format!("r{id}.len() is {}, not {}", actual.count(), expected.len()));
            }
            if let Some(row) = expected.iter().take(20).find(|row| !actual.contains(row)) {
                return Err(format!("r{id}.contains({row:?}) is false"));
            }
        }
        Ok(())
    }

    /// Asks for proofs of some rows of each output, and of one that may not hold.
    fn proofs(&mut self, step: &Step) -> Result<(), String> {
        let judge = Judge::new(self.program, step);
        let relations = self.program.relations.iter().enumerate();
        for (id, relation) in relations.filter(|(_, it)| it.output) {
            for row in self.some_rows(&step.model[id], relation.columns.len()) {
                self.log.push(format!("explain r{id}{row:?}"));
                let proof = self.subject.explain(id, &row)?;
                match (proof, step.model[id].contains(&row)) {
                    (Some(proof), _) => judge.check(&(id, row.clone()), &proof),
                    (None, true) => Err("is missing".into()),
                    (None, false) => Ok(()),
                }
                .map_err(|it| format!("the proof of r{id}{row:?} {it}"))?;
            }
        }
        Ok(())
    }

    /// The first columns of two of these rows, and a row of small values.
    fn some_rows(&mut self, rows: &BTreeSet<Row>, columns: usize) -> Vec<Row> {
        let guess = (0..columns).map(|_| self.rng.i64(0..6)).collect();
        let known = (0..2).filter_map(|_| Some(self.rng.choice(rows)?[..columns].to_vec()));
        known.chain([guess]).collect()
    }

    /// Asks with the arguments of some answers, and with constants that may have none.
    fn queries(&mut self, step: &Step) -> Result<(), String> {
        let id = self.program.relations.len() - 1;
        let bound = self.program.relations[id].query.expect("the last relation is a query");
        let answers = &step.model[id];
        // A shrunk program may have lost its query.
        if !self.asks || !self.is_derived(id) {
            return Ok(());
        }
        for given in self.some_rows(answers, bound) {
            self.log.push(format!("ask q{id}{given:?}"));
            let free = answers.iter().filter_map(|row| row.strip_prefix(&given[..]));
            compare(&free.map(<[_]>::to_vec).collect(), self.subject.ask(&given)?)
                .map_err(|it| format!("q{id}{given:?} {it}"))?;
        }
        Ok(())
    }
}
