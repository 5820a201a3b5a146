//! The semi-naive loop of one stratum.

use std::mem::swap;
use std::time::{Duration, Instant};

use super::admit::Gate;
use super::context::Context;
use super::{Change, Engine};
use crate::schema::{Policy, RuleInfo, Schedule, StratumInfo, Variant};
use crate::table::Table;
use crate::{Error, RuleReport, StratumReport};

/// A stratum under evaluation.
pub(super) struct Fixpoint<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) context: &'a Context<'a>,
    pub(super) number: usize,
    pub(super) stratum: &'static StratumInfo,
    /// For each of the stratum's relations.
    pub(super) pending: Vec<Table>,
    gates: Vec<Gate>,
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
        let relations = stratum.relations.iter().copied();
        let unfired = |rule: &'static RuleInfo| RuleReport {
            text: &rule.text,
            location: &rule.location,
            time: Duration::ZERO,
            new_rows: 0,
        };
        Self {
            engine,
            context,
            number,
            stratum,
            pending: relations
                .clone()
                .map(|it| Table::new(super::shape_of(&schema.indexes[it])))
                .collect(),
            gates: relations.clone().map(|it| Gate::new(&schema.relations[it].policy)).collect(),
            report: StratumReport {
                relations: relations.map(|it| schema.relations[it].name.as_str()).collect(),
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
            self.engine.end_round(relation);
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
                self.run_keys_apart(&recursive)?;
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
            self.is_own(relation) || !self.engine.indexes[relation].stable.is_empty()
        };
        let rules = self
            .stratum
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| rule.body.iter().all(may_hold));
        let variants =
            rules.flat_map(|(number, rule)| rule.variants.iter().map(move |it| (number, it)));
        let schema = self.engine.schema;
        variants
            .filter(|(_, it)| it.scan.is_some_and(|scan| self.is_own(schema.relation_of(scan))))
            .collect()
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

    /// Empties the stratum's relations, and makes their facts pending.
    pub(super) fn clear(&mut self) {
        for (&relation, pending) in self.stratum.relations.iter().zip(&mut self.pending) {
            self.engine.discard(relation);
            self.engine.discard_other_indexes(relation);
            let facts = self.engine.schema.relations[relation].facts.iter();
            let words: Vec<_> = facts.map(|&it| self.engine.constants[it]).collect();
            words.chunks_exact(pending.shape().width()).for_each(|row| _ = pending.insert(row));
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
            if relation.is_some_and(|it| !self.engine.indexes[it].recent.is_empty()) {
                self.fire(number, variant, Source::Recent)?;
                has_fired = true;
            }
        }
        Ok(has_fired)
    }

    /// Removes the pending rows, which subsumptive rules found, from their relations.
    fn retract(&mut self) {
        for (&relation, doomed) in self.stratum.relations.iter().zip(&mut self.pending) {
            let index = &mut self.engine.indexes[relation];
            doomed.for_each_row(|row| {
                index.stable.remove(row);
                index.recent.remove(row);
            });
            doomed.clear();
        }
    }

    fn has_ended(&self) -> bool {
        let relations = || {
            self.stratum
                .relations
                .iter()
                .map(|&it| (&self.engine.indexes[it], &self.engine.schema.relations[it]))
        };
        relations().all(|(index, _)| index.recent.is_empty())
            || relations().any(|(index, info)| {
                info.size_limit.is_some_and(|it| index.stable.len() as u64 >= it)
            })
    }

    /// Ends a round: pending rows become stable and, if another round may read them, recent.
    pub(super) fn commit(&mut self, keeps_recent: bool) {
        let (engine, threads) = (&mut *self.engine, &self.context.threads);
        let variables = self.stratum.relations.iter().zip(&mut self.pending).zip(&mut self.gates);
        for ((&relation, pending), gate) in variables {
            let index = &mut engine.indexes[relation];
            if pending.is_empty() && index.recent.is_empty() {
                continue;
            }
            index.recent.clear();
            swap(pending, &mut index.recent);
            let is_stored = gate.admit(&mut index.recent, &mut index.stable, self.context);
            engine.spread(relation, threads);
            engine.record(self.report.rounds, relation);
            let index = &mut engine.indexes[relation];
            if self.report.resumed && !index.recent.is_empty() {
                match &mut engine.changes[relation] {
                    Change::Grown(changes) => changes.absorb(&mut index.recent, threads),
                    change => *change = Change::Grown(index.recent.clone()),
                }
            }
            if !keeps_recent {
                let rows = index.recent.take();
                if !is_stored {
                    index.stable.merge(rows, threads);
                }
            } else if !is_stored {
                index.stable.absorb(&mut index.recent, threads);
            }
        }
    }
}
