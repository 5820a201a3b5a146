//! One form of a program with one history: the unit that passes or fails.

use std::fmt;

use fastrand::Rng;

use crate::choice::{choosers, settle};
use crate::history::{Edit, Step};
use crate::program::*;
use crate::subject::{Plans, Subject};
use crate::trial::Trial;

/// 512 rules that derive nothing. They make any program one of those that the planner takes as large.
pub const BALLAST: &str = "
.decl idle, ballast(a: u8, b: u8, c: u8) .input idle .output ballast
ballast(a, b, c) :- idle(a, b, c),
    (a = 0; a = 1; a = 2; a = 3; a = 4; a = 5; a = 6; a = 7),
    (b = 0; b = 1; b = 2; b = 3; b = 4; b = 5; b = 6; b = 7),
    (c = 0; c = 1; c = 2; c = 3; c = 4; c = 5; c = 6; c = 7).";

/// One program in so many gets the ballast. It is prime, so that they are of every kind and form.
const BALLAST_PERIOD: u64 = 37;

#[derive(Clone)]
pub struct Case {
    pub program: Program,
    /// Decides how the form is written.
    pub seed: u64,
    pub form: Form,
    pub steps: Vec<Step>,
    pub threads: usize,
    /// Decides which calls are made between the edits.
    pub calls: u64,
    pub checks_proofs: bool,
    pub checks_queries: bool,
}

/// How a case failed.
pub struct Failure {
    /// What was done.
    pub log: Vec<String>,
    pub difference: String,
}

impl From<String> for Failure {
    fn from(difference: String) -> Self {
        Self { log: Vec::new(), difference }
    }
}

impl Case {
    /// The text after the struct.
    pub fn items(&self) -> String {
        let ballast = if self.seed.is_multiple_of(BALLAST_PERIOD) { BALLAST } else { "" };
        self.form.items(&self.program, self.seed) + ballast
    }

    /// Takes its models from what new instances choose, once the reference has allowed that. Every
    /// other way to get there must then choose the same.
    pub fn settle_choices(&mut self, new: &dyn Fn() -> Box<dyn Subject>) -> Result<(), Failure> {
        if choosers(&self.program).next().is_none() {
            return Ok(());
        }
        for step in std::mem::take(&mut self.steps) {
            let (mut subject, mut log) = (new(), Vec::new());
            let given = step.inputs.iter().enumerate().filter(|(_, rows)| !rows.is_empty());
            for (id, rows) in given {
                let rows = Vec::from_iter(rows.iter().cloned());
                subject.relation(id).extend(&rows);
                log.push(Edit::Insert(id, rows).to_string());
            }
            let fail = |difference| Failure { log: log.clone(), difference };
            subject.run(1, None, Plans::Best).map_err(fail)?;
            let mut chosen = vec![Default::default(); step.inputs.len()];
            for id in choosers(&self.program) {
                chosen[id] = subject.relation(id).all().into_iter().collect();
            }
            match settle(&self.program, &step, &chosen) {
                Ok(settled) => self.steps.push(settled.map_err(fail)?),
                Err(_) => break,
            }
        }
        Ok(())
    }

    /// Takes an instance through the history.
    pub fn replay(&self, subject: Box<dyn Subject>) -> Result<(), Failure> {
        self.try_steps(subject, &self.steps, Trial::replay)
    }

    /// Evaluates the first step with each plan in turn.
    pub fn force_each_plan(&self, subject: Box<dyn Subject>) -> Result<(), Failure> {
        self.try_steps(subject, self.steps.get(..1).unwrap_or_default(), Trial::force_each_plan)
    }

    fn try_steps<'a>(
        &'a self,
        subject: Box<dyn Subject>,
        steps: &[Step],
        check: fn(&mut Trial<'a>, &Step) -> Result<(), String>,
    ) -> Result<(), Failure> {
        let mut trial = Trial {
            program: &self.program,
            subject,
            threads: self.threads,
            explains: self.checks_proofs && self.form.explains(),
            asks: self.checks_queries,
            rng: Rng::with_seed(self.calls ^ self.threads as u64),
            log: Vec::new(),
        };
        let outcome = steps.iter().try_for_each(|step| check(&mut trial, step));
        outcome.map_err(|difference| Failure { log: trial.log, difference })
    }

    /// The program, what was done to it, and what went wrong.
    pub fn report(&self, failure: &Failure) -> String {
        let (header, threads) = (self.form.header(self.seed), self.threads);
        format!("{header}{}\n\non {threads} thread(s):\n{failure}", self.items())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}\n\n{}", self.log.join("\n"), self.difference)
    }
}
