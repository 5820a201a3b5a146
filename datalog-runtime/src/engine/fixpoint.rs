//! The semi-naive loop of one stratum.

use std::time::{Duration, Instant};

use super::context::Context;
use super::policy::InsertPolicy;
use super::{Change, Engine};
use crate::ops::counting;
use crate::schema::{Policy, RuleInfo, Schedule, StratumInfo, Variant};
use crate::{Error, RuleReport, StratumReport};

/// A stratum under evaluation.
pub(super) struct Fixpoint<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) context: &'a Context<'a>,
    pub(super) number: usize,
    pub(super) stratum: &'static StratumInfo,
    /// For each of the stratum's relations.
    pub(super) policies: Vec<InsertPolicy>,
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
        let policy = |&relation: &usize| {
            InsertPolicy::new(
                &schema.relations[relation].policy,
                engine.variables[relation].stable.shape(),
            )
        };
        let policies = stratum.relations.iter().map(policy).collect();
        Self {
            engine,
            context,
            number,
            stratum,
            policies,
            report: StratumReport {
                relations: relations.map(|relation| relation.name.as_str()).collect(),
                resumed,
                rounds: 0,
                time: Duration::ZERO,
                rules: stratum.rules.iter().map(unfired).collect(),
            },
        }
    }

    /// Evaluates the stratum. Its report is filled in even if that fails.
    pub(super) fn run(&mut self) -> Result<(), Error> {
        let start = Instant::now();
        self.context.limits.enter(self.number);
        self.engine.record_fixpoint();
        let mut counter = self.stratum.counts_after.map_or(0, |other| self.engine.counters[other]);
        let outcome = counting(&mut counter, || match self.stratum.schedule {
            Schedule::TopDown => self.run_top_down(),
            _ => self.run_rounds(),
        });
        self.engine.counters[self.number] = counter;
        self.report.time = start.elapsed();
        outcome?;
        for &relation in &self.stratum.relations {
            self.engine.settle(relation);
            // Superseded rows leave only the first index.
            if self.engine.schema.relations[relation].policy != Policy::Set {
                self.engine.discard_other_indexes(relation);
            }
        }
        self.context.forget();
        self.report.time = start.elapsed();
        Ok(())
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
            if !retracting.is_empty() {
                self.subsume(&retracting)?;
            }
            if self.has_ended() {
                break;
            }
            self.fire_recent(&deriving)?;
            if !retracting.is_empty() {
                self.renew_stale_indexes();
            }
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
        // Under `choice-domain`, what is given has the first pick, and then each rule in its turn.
        let rules = self.stratum.rules.iter().enumerate();
        for (number, _) in rules.clone().filter(|(_, rule)| rule.is_given) {
            self.fire_whole(number)?;
        }
        self.stratum.relations.iter().for_each(|&relation| self.choose_now(relation));
        for (number, rule) in rules.filter(|(_, rule)| !rule.is_given) {
            self.fire_whole(number)?;
            self.choose_now(rule.head);
        }
        Ok(())
    }

    /// Lets a relation with a `choice-domain` choose among its candidates before the round ends.
    fn choose_now(&mut self, relation: usize) {
        let position = self.position(relation);
        if let InsertPolicy::Choice(choice) = &mut self.policies[position] {
            choice.choose_among(&self.engine.variables[relation].to_add.take(), self.context.rules);
        }
    }

    /// The position of one of the stratum's relations.
    pub(super) fn position(&self, relation: usize) -> usize {
        self.stratum.relations.partition_point(|&other| other < relation)
    }

    /// Applies one rule to all rows.
    pub(super) fn fire_whole(&mut self, number: usize) -> Result<(), Error> {
        self.fire(number, self.engine.cheapest(&self.stratum.rules[number]).0, Source::All)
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
        (0..self.stratum.rules.len()).try_for_each(|number| self.fire_whole(number))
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

    /// Fires the variants that have recent rows to scan.
    #[inline]
    pub(super) fn fire_recent(
        &mut self,
        variants: &[(usize, &'static Variant)],
    ) -> Result<(), Error> {
        for &(number, variant) in variants {
            let relation = variant.scan.map(|scan| self.engine.schema.relation_of(scan));
            if relation.is_some_and(|relation| self.engine.variables[relation].changed()) {
                self.fire(number, variant, Source::Recent)?;
            }
        }
        Ok(())
    }

    fn has_ended(&self) -> bool {
        let (engine, relations) = (&*self.engine, &self.stratum.relations);
        let is_full = |(&relation, policy): (&usize, &InsertPolicy)| {
            let limit = engine.schema.relations[relation].size_limit;
            limit.is_some_and(|limit| policy.size(&engine.variables[relation]) >= limit)
        };
        !relations.iter().any(|&relation| engine.variables[relation].changed())
            || relations.iter().zip(&self.policies).any(is_full)
    }

    /// Ends a round: what it derived becomes stable and, if another round may read it, recent.
    pub(super) fn commit(&mut self, keeps_recent: bool) {
        let (engine, threads) = (&mut *self.engine, &self.context.threads);
        for (&relation, policy) in self.stratum.relations.iter().zip(&mut self.policies) {
            let variable = &mut engine.variables[relation];
            if variable.to_add.is_empty() && !variable.changed() && !policy.has_rows() {
                continue;
            }
            variable.advance();
            let is_stored =
                policy.admit(&engine.schema.relations[relation], variable, self.context);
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
