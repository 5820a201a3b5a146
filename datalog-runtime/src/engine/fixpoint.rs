//! The semi-naive loop of one stratum.

use std::time::{Duration, Instant};

use super::context::Context;
use super::policy::InsertPolicy;
use super::{Change, Engine};
use crate::schema::{Policy, RuleInfo, Schedule, StratumInfo, Variant};
use crate::{Error, RuleReport, StratumReport};

/// A stratum under evaluation.
pub(super) struct Fixpoint<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) context: &'a Context<'a>,
    pub(super) number: usize,
    pub(super) stratum: &'static StratumInfo,
    /// For each of the stratum's relations.
    policies: Vec<InsertPolicy>,
    pub(super) report: StratumReport,
}

/// The rows that a firing starts from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    All,
    Recent,
    /// Those added since the last run.
    Changes,
}

impl<'a> Fixpoint<'a> {
    pub(super) fn new(
        engine: &'a mut Engine,
        context: &'a Context<'a>,
        number: usize,
        resumed: bool,
    ) -> Self {
        let (schema, stratum) = (engine.schema, &engine.schema.strata[number]);
        let relations = stratum.relations.iter().map(|&relation| &schema.relations[relation]);
        let unfired = |rule: &'static RuleInfo| RuleReport {
            text: &rule.text,
            location: &rule.location,
            time: Duration::ZERO,
            new_rows: 0,
            steps: 0,
        };
        Self {
            engine,
            context,
            number,
            stratum,
            policies: relations
                .clone()
                .map(|relation| InsertPolicy::new(&relation.policy))
                .collect(),
            report: StratumReport {
                relations: relations.map(|relation| relation.name.as_str()).collect(),
                resumed,
                rounds: 0,
                time: Duration::ZERO,
                rules: stratum.rules.iter().map(unfired).collect(),
            },
        }
    }

    pub(super) fn run(mut self) -> Result<StratumReport, Error> {
        let start = Instant::now();
        self.context.limits.enter(self.number);
        self.engine.record_fixpoint();
        match self.stratum.schedule {
            Schedule::TopDown => self.run_top_down()?,
            _ => self.run_rounds()?,
        }
        for &relation in &self.stratum.relations {
            self.engine.settle(relation);
            // Superseded rows leave only the first index.
            if self.engine.schema.relations[relation].policy != Policy::Set {
                self.engine.discard_other_indexes(relation);
            }
        }
        self.context.forget();
        self.report.time = start.elapsed();
        Ok(self.report)
    }

    fn run_rounds(&mut self) -> Result<(), Error> {
        if self.report.resumed {
            self.resume()?
        } else {
            self.begin()?
        }
        let recursive = self.recursive_variants();
        self.open_own_indexes(&recursive);
        let (retracting, deriving): (Vec<_>, Vec<_>) =
            recursive.iter().partition(|&&(rule, _)| self.stratum.rules[rule].retracts);
        loop {
            self.report.rounds += 1;
            self.context.limits.set_round(self.report.rounds);
            if self.stratum.carries_key && self.engine.recording.is_none() {
                self.run_per_key(&recursive)?;
            }
            self.commit(!recursive.is_empty());
            if self.fire_recent(&retracting)? {
                self.retract();
            }
            if self.has_ended() {
                break;
            }
            self.fire_recent(&deriving)?;
        }
        Ok(())
    }

    pub(super) fn is_own(&self, relation: usize) -> bool {
        self.engine.schema.relations[relation].stratum == Some(self.number)
    }

    /// Each variant that scans one of the stratum's own relations and may derive something, with the
    /// number of its rule.
    fn recursive_variants(&self) -> Vec<(usize, &'static Variant)> {
        let may_hold = |&relation: &usize| {
            self.is_own(relation) || !self.engine.variables[relation].stable.is_empty()
        };
        let schema = self.engine.schema;
        let is_recursive = |variant: &&Variant| {
            variant.scan.is_some_and(|scan| self.is_own(schema.relation_of(scan)))
        };
        let mut variants = Vec::new();
        for (number, rule) in self.stratum.rules.iter().enumerate() {
            if rule.body.iter().all(may_hold) {
                variants.extend(
                    rule.variants.iter().filter(is_recursive).map(|variant| (number, variant)),
                );
            }
        }
        variants
    }

    /// An index can tell its recent rows from the others only if it saw them arrive.
    fn open_own_indexes(&mut self, variants: &[(usize, &'static Variant)]) {
        for (_, variant) in variants {
            for index in variant.indexes() {
                if self.is_own(self.engine.schema.relation_of(index)) {
                    self.engine.build(index, &self.context.threads);
                }
            }
        }
    }

    /// The first round from nothing: the facts, and the rules that are not recursive.
    pub(super) fn begin(&mut self) -> Result<(), Error> {
        self.clear();
        self.fire_all()
    }

    /// Empties the stratum's relations, and puts their facts in `to_add`.
    pub(super) fn clear(&mut self) {
        let engine = &mut *self.engine;
        for &relation in &self.stratum.relations {
            engine.discard(relation);
            engine.discard_other_indexes(relation);
            let facts = engine.schema.relations[relation].facts.iter();
            let words: Vec<_> = facts.map(|&constant| engine.constants[constant]).collect();
            let to_add = &mut engine.variables[relation].to_add;
            words.chunks_exact(to_add.shape().width()).for_each(|row| _ = to_add.insert(row));
        }
    }

    /// Applies every rule to all rows.
    pub(super) fn fire_all(&mut self) -> Result<(), Error> {
        for (number, rule) in self.stratum.rules.iter().enumerate() {
            self.fire(number, self.engine.cheapest(rule).0, Source::All)?;
        }
        Ok(())
    }

    /// The first round after inserts: every rule, from the rows that are new below.
    fn resume(&mut self) -> Result<(), Error> {
        for (number, rule) in self.stratum.rules.iter().enumerate() {
            for (variant, source) in self.engine.resumption(rule) {
                self.fire(number, variant, source)?;
            }
        }
        Ok(())
    }

    /// Fires the variants that have recent rows to scan, and tells whether there were any.
    #[inline]
    fn fire_recent(&mut self, variants: &[(usize, &'static Variant)]) -> Result<bool, Error> {
        let mut has_fired = false;
        for &(number, variant) in variants {
            let relation = variant.scan.map(|scan| self.engine.schema.relation_of(scan));
            if relation.is_some_and(|relation| self.engine.variables[relation].changed()) {
                self.fire(number, variant, Source::Recent)?;
                has_fired = true;
            }
        }
        Ok(has_fired)
    }

    /// Removes the rows that subsumptive rules put in `to_add`.
    fn retract(&mut self) {
        for &relation in &self.stratum.relations {
            let variable = &mut self.engine.variables[relation];
            variable.to_add.take().for_each_row(|row| variable.remove(row));
        }
    }

    fn has_ended(&self) -> bool {
        let (engine, relations) = (&*self.engine, &self.stratum.relations);
        let is_full = |&relation: &usize| {
            let rows = engine.variables[relation].stable.len() as u64;
            engine.schema.relations[relation].size_limit.is_some_and(|limit| rows >= limit)
        };
        !relations.iter().any(|&relation| engine.variables[relation].changed())
            || relations.iter().any(is_full)
    }

    /// Ends a round: what it derived becomes stable and, if another round may read it, recent.
    pub(super) fn commit(&mut self, keeps_recent: bool) {
        let (engine, threads) = (&mut *self.engine, &self.context.threads);
        for (&relation, policy) in self.stratum.relations.iter().zip(&mut self.policies) {
            let variable = &mut engine.variables[relation];
            if variable.to_add.is_empty() && !variable.changed() {
                continue;
            }
            variable.advance();
            let is_stored = policy.admit(&mut variable.recent, &mut variable.stable, self.context);
            engine.update_indexes(relation, threads);
            engine.record(self.report.rounds, relation);
            let variable = &mut engine.variables[relation];
            if self.report.resumed && variable.changed() {
                match &mut engine.changes[relation] {
                    Change::Grown(changes) => changes.absorb(&mut variable.recent, threads),
                    change => *change = Change::Grown(variable.recent.clone()),
                }
            }
            match (is_stored, keeps_recent) {
                (false, true) => variable.stabilize(threads),
                (false, false) => variable.complete(threads),
                (true, true) => {}
                (true, false) => _ = variable.recent.take(),
            }
        }
    }
}
