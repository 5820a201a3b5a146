//! The semi-naive loop of one stratum.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::context::Context;
use super::fire::Source;
use super::pairing::Side;
use super::policy::InsertPolicy;
use super::race::Race;
use super::{Change, Engine};
use crate::ops::counting;
use crate::schema::{Policy, Purpose, RuleInfo, Schedule, StratumInfo};
use crate::{Error, RuleReport, StratumReport};

/// A stratum under evaluation.
pub(super) struct Fixpoint<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) context: &'a Context<'a>,
    pub(super) number: usize,
    pub(super) stratum: &'static StratumInfo,
    /// For each of the stratum's relations.
    pub(super) policies: Vec<InsertPolicy>,
    /// By rule, what a recursive pairing keeps from round to round.
    pub(super) static_sides: BTreeMap<usize, Side>,
    pub(super) report: StratumReport,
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
            is_helper: schema.relations[rule.head].purpose != Purpose::Declared,
            is_cross_product: false,
        };
        let relations = relations.filter(|relation| relation.purpose == Purpose::Declared);
        let policy = |&relation: &usize| InsertPolicy::new(engine, relation);
        let policies = stratum.relations.iter().map(policy).collect();
        Self {
            engine,
            context,
            number,
            stratum,
            policies,
            static_sides: BTreeMap::new(),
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
        if !self.report.relations.is_empty() {
            self.engine.record_fixpoint();
        }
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
            if !matches!(
                self.engine.schema.relations[relation].policy,
                Policy::Set | Policy::Packing
            ) {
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
        let (mut retracting, mut deriving): (Vec<_>, Vec<_>) = self
            .recursive_races()
            .into_iter()
            .partition(|race| self.stratum.rules[race.rule].retracts);
        let is_recursive = !retracting.is_empty() || !deriving.is_empty();
        let pairings = self.recursive_pairings();
        loop {
            self.report.rounds += 1;
            self.context.limits.set_round(self.report.rounds);
            if self.stratum.carries_key && self.engine.recording.is_none() {
                self.run_per_key(&mut deriving)?;
            }
            self.commit(is_recursive);
            if !retracting.is_empty() {
                self.subsume(&mut retracting)?;
            }
            if self.has_ended() {
                return Ok(());
            }
            // Each helper is brought up to date before the next rule, which may read it.
            let mut waiting = &mut deriving[..];
            for &(helper, end) in &self.stratum.helpers {
                let due = waiting.partition_point(|race| race.rule < end);
                self.fire_recent(waiting.split_off_mut(..due).unwrap_or_default())?;
                self.commit_relation(helper, true);
            }
            self.fire_recent(waiting)?;
            pairings.iter().try_for_each(|rules| self.choose_pairs(rules))?;
            if !retracting.is_empty() {
                self.renew_stale_indexes();
            }
        }
    }

    pub(super) fn is_own(&self, relation: usize) -> bool {
        self.engine.schema.relations[relation].stratum == Some(self.number)
    }

    /// A race for each atom whose delta the rounds must join, in the order of the rules.
    fn recursive_races(&mut self) -> Vec<Race> {
        let (schema, mut races) = (self.engine.schema, Vec::new());
        for (number, rule) in self.stratum.rules.iter().enumerate() {
            let may_hold = |&relation: &usize| {
                self.is_own(relation) || !self.engine.variables[relation].stable.is_empty()
            };
            if !rule.body.iter().all(may_hold) {
                continue;
            }
            for rivals in rule.rivals() {
                let Some(scan) = rivals[0].scan else { continue };
                let relation = schema.relation_of(scan);
                if self.is_own(relation) && schema.relations[relation].purpose.has_delta() {
                    // Its recent rows tell whether to fire at all.
                    self.engine.build(scan, &self.context.threads);
                    // The order of a list depends on when it was built, and a serial rule shows that.
                    for index in rivals[0].indexes().filter(|_| rule.is_serial) {
                        self.engine.build(index, &self.context.threads);
                    }
                    races.push(Race::new(number, Source::Recent, rivals.iter().collect(), 1.0));
                }
            }
        }
        races
    }

    /// In the first round, fires the rules of each helper and stores their rows. Returns the other rules.
    fn start_helpers(
        &mut self,
        fire: fn(&mut Self, usize) -> Result<(), Error>,
    ) -> Result<Range<usize>, Error> {
        let mut start = 0;
        for &(helper, end) in &self.stratum.helpers {
            (start..end).try_for_each(|number| fire(self, number))?;
            self.commit_relation(helper, false);
            self.engine.settle(helper);
            start = end;
        }
        Ok(start..self.stratum.rules.len())
    }

    /// The first round from nothing: the facts, and the rules that are not recursive.
    pub(super) fn begin(&mut self) -> Result<(), Error> {
        self.clear();
        let others = self.start_helpers(Self::fire_whole)?;
        let stratum = self.stratum;
        let rules = others.map(|number| (number, &stratum.rules[number]));
        // Under `choice-domain`, what is given has the first pick, and then each rule in its turn.
        for (number, _) in rules.clone().filter(|(_, rule)| rule.is_given) {
            self.fire_whole(number)?;
        }
        self.stratum.relations.iter().for_each(|&relation| self.choose_now(relation));
        for (number, rule) in rules.filter(|(_, rule)| !rule.is_given) {
            match &rule.pairing {
                Some(pairing) if !self.is_own(pairing.pairs) => self.choose_pairs(&[number])?,
                _ => self.fire_whole(number)?,
            }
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
        self.run_race(&mut self.engine.whole_race(number, &self.stratum.rules[number]))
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
        self.start_helpers(Self::fire_changes)?.try_for_each(|number| self.fire_changes(number))
    }

    /// Applies one rule to the rows that were added since the last run.
    fn fire_changes(&mut self, number: usize) -> Result<(), Error> {
        let races = self.engine.resumption(number, &self.stratum.rules[number]);
        races.into_iter().try_for_each(|mut race| self.run_race(&mut race))
    }

    /// Runs the races that have recent rows to scan.
    #[inline]
    pub(super) fn fire_recent(&mut self, races: &mut [Race]) -> Result<(), Error> {
        for race in races {
            if race.leader().scan.is_some_and(|scan| self.engine.variables[scan].changed()) {
                self.run_race(race)?;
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
        !self.declared().iter().any(|&relation| engine.variables[relation].changed())
            || relations.iter().zip(&self.policies).any(is_full)
    }

    /// The stratum's relations, but for its helpers, which come last.
    fn declared(&self) -> &'static [usize] {
        &self.stratum.relations[..self.stratum.relations.len() - self.stratum.helpers.len()]
    }

    /// Ends a round: what it derived becomes stable and, if another round may read it, recent.
    pub(super) fn commit(&mut self, keeps_recent: bool) {
        self.declared().iter().for_each(|&relation| self.commit_relation(relation, keeps_recent));
    }

    #[inline]
    fn commit_relation(&mut self, relation: usize, keeps_recent: bool) {
        let position = self.position(relation);
        let (engine, threads, policy) =
            (&mut *self.engine, &self.context.threads, &mut self.policies[position]);
        let (variable, info) =
            (&mut engine.variables[relation], &engine.schema.relations[relation]);
        if variable.to_add.is_empty() && !variable.changed() && !policy.has_rows() {
            return;
        }
        variable.advance();
        let is_stored = policy.admit(info, variable, self.context);
        engine.update_indexes(relation, threads);
        if info.purpose == Purpose::Declared {
            engine.record(self.report.rounds, relation);
        }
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
