//! Recursion that carries the key through unchanged, as a small fixpoint for each key.
//!
//! In `path(x, z) :- path(x, y), edge(y, z).` the rows of one `x` follow from those of no other.
//! Such a fixpoint lives in two bitmaps that stay in cache, needs no global round, and shares nothing
//! with other threads.

use std::mem::{swap, take};
use std::sync::Mutex;
use std::time::Instant;

use super::context::{Context, Manner};
use super::fixpoint::Fixpoint;
use super::limits::Counting;
use super::race::Race;
use super::{Frame, Scratch, Sink};
use crate::Error;
use crate::fault::Outcome;
use crate::set::Set;
use crate::table::{Scan, Table, Tasks};
use crate::threads::{into_inner, lock};

/// With this many keys, threads have enough to share.
const MANY_KEYS: usize = 64;
/// With fewer keys, a frontier this wide is better shared among threads in a global round.
const WIDE: usize = 1 << 12;

/// The fixpoints of all keys in `to_add`.
struct PerKeyFixpoint<'a> {
    context: &'a Context<'a>,
    /// For each race, the number of its leader's join and what that reads.
    joins: Vec<(usize, Frame<'a>)>,
    /// The steps after which a thread leaves the rest to a global round, which reviews the joins.
    allowance: usize,
    has_few_keys: bool,
    totals: Mutex<Totals>,
}

struct Totals {
    /// For each join, its steps and its new rows.
    work: Vec<(usize, usize)>,
    /// The most rounds that any key took.
    rounds: u64,
    /// Rows that were found but not yet joined.
    unfinished: Table,
    /// The first join that failed.
    culprit: Option<usize>,
}

impl Fixpoint<'_> {
    /// Stores the closure of the rows in `to_add`, leaving there only what a global round does better.
    pub(super) fn run_per_key(&mut self, races: &mut [Race]) -> Result<(), Error> {
        let (context, relation) = (self.context, self.stratum.relations[0]);
        let seeds = &self.engine.variables[relation].to_add;
        let has_few_keys = seeds.groups() < MANY_KEYS;
        let allowance = races
            .iter()
            .map(|race| race.allowance(context.options.racing))
            .min()
            .unwrap_or(usize::MAX);
        let is_wide = has_few_keys && seeds.len() >= WIDE && context.threads.count() > 1;
        if seeds.is_empty() || is_wide || allowance == 0 {
            return Ok(());
        }
        races.iter().for_each(|race| self.prepare(race.leader()));
        let start = Instant::now();
        let (seeds, engine) = (self.engine.variables[relation].to_add.take(), &*self.engine);
        context.limits.measure(|| engine.bytes());
        let mut closure = Table::new(seeds.shape());
        let fixpoints = PerKeyFixpoint {
            context,
            joins: races
                .iter()
                .map(|race| (race.leader().join, Frame::new(engine, race.leader())))
                .collect(),
            allowance,
            has_few_keys,
            totals: Mutex::new(Totals {
                work: vec![(0, 0); races.len()],
                rounds: 0,
                unfinished: closure.clone(),
                culprit: None,
            }),
        };
        let known = &engine.variables[relation].stable;
        context.share(
            &mut Tasks::new(&seeds, true),
            known,
            &mut closure,
            0,
            Manner {
                has_distinct_keys: true,
                is_serial: false,
                counting: Counting::Facts,
                budget: usize::MAX,
            },
            &|scan, out, scratch| fixpoints.run(scan, out, scratch),
        );
        let totals = into_inner(fixpoints.totals);
        // Reading the clock would cost more than a local round, so time is divided by steps.
        let (time, steps) =
            (start.elapsed(), totals.work.iter().map(|(steps, _)| steps).sum::<usize>());
        for (race, (own_steps, new_rows)) in races.iter_mut().zip(totals.work) {
            let rule = race.rule;
            race.spent += own_steps as f64;
            self.report.rules[rule].is_cross_product |= race.leader().is_cross_product;
            self.report.rules[rule].time += time.mul_f64(own_steps as f64 / steps.max(1) as f64);
            self.report.rules[rule].steps += own_steps as u64;
            self.report.rules[rule].new_rows += new_rows as u64;
        }
        self.report.rounds += totals.rounds;
        self.engine.variables[relation].to_add = closure;
        if let Some(error) = context.limits.failure() {
            let rule = races[totals.culprit.unwrap_or(0)].rule;
            return Err(error.clone().in_rule(&self.stratum.rules[rule]));
        }
        // Every row of the closure was joined already, so none of them becomes recent.
        self.commit(false);
        self.engine.variables[relation].to_add = totals.unfinished;
        Ok(())
    }
}

impl PerKeyFixpoint<'_> {
    fn run(&self, seeds: &mut Scan<'_>, out: &mut Sink<'_>, scratch: &mut Scratch) -> Outcome {
        let (mut work, mut rounds) = (take(&mut out.scratch.work), 0);
        work.resize(self.joins.len(), (0, 0));
        let mut outcome = Ok(());
        while let (Ok(()), Some((key, set))) = (outcome, seeds.next_group()) {
            out.begin_key(key, set);
            let mut own_rounds = 0;
            outcome = self.close(key, &mut own_rounds, &mut work, out, scratch);
            rounds = rounds.max(own_rounds);
        }
        let mut totals = lock(&self.totals);
        totals.rounds = totals.rounds.max(rounds);
        for (total, (steps, new_rows)) in totals.work.iter_mut().zip(work.drain(..)) {
            *total = (total.0 + steps, total.1 + new_rows);
        }
        out.scratch.work = work;
        outcome
    }

    /// Computes one key's fixpoint from the new values in the sink, and counts its rounds.
    fn close(
        &self,
        key: &[u32],
        rounds: &mut u64,
        work: &mut [(usize, usize)],
        out: &mut Sink<'_>,
        scratch: &mut Scratch,
    ) -> Outcome {
        let mut frontier = take(&mut out.scratch.values.recent);
        loop {
            frontier.clear();
            swap(&mut frontier, &mut out.scratch.values.to_add);
            if frontier.is_empty() {
                break;
            }
            if !frontier.is_sorted() {
                // Each flush gave one ascending run, and this sort merges runs.
                frontier.sort();
            }
            let is_wide =
                frontier.len() >= WIDE && self.has_few_keys && self.context.threads.count() > 1;
            if is_wide || out.steps() > self.allowance {
                lock(&self.totals).unfinished.add(key, Set::array(&frontier));
                break;
            }
            *rounds += 1;
            for (position, ((join, frame), work)) in self.joins.iter().zip(&mut *work).enumerate() {
                let before = (out.steps(), out.scratch.values.to_add.len());
                let scan = &mut Scan::of(key, Set::array(&frontier));
                let outcome = self.context.rules.join(*join, frame, scan, out, scratch);
                out.flush();
                *work = (
                    work.0 + out.steps() - before.0,
                    work.1 + out.scratch.values.to_add.len() - before.1,
                );
                let outcome = outcome.and_then(|()| out.check_growth());
                outcome.inspect_err(|_| _ = lock(&self.totals).culprit.get_or_insert(position))?;
            }
        }
        out.finish_key(&frontier);
        out.scratch.values.recent = frontier;
        Ok(())
    }
}
