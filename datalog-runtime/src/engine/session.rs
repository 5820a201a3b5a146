//! One use of an engine: borrowing the public tables, and bringing strata up to date.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::context::Context;
use super::naive::Lockstep;
use super::reach::Reach;
use super::stratum::Fixpoint;
use super::{Change, Engine};
use crate::program::Parts;
use crate::schema::{ConstantInfo, Schedule};
use crate::store::{Renumbering, Store};
use crate::{Error, Options, StratumReport};

/// An engine that holds the tables of the public relations. It returns them when it is dropped, so
/// also after an error or a panic.
pub struct Session<'a, 'b> {
    pub(super) engine: &'a mut Engine,
    stores: &'a mut [&'b mut Store],
    /// How many of the stores have lent their tables.
    borrowed: usize,
    pub(super) context: Context<'a>,
}

impl<'a, 'b> Session<'a, 'b> {
    /// Takes in the public relations, and notes how they changed.
    pub fn open(parts: Parts<'a, 'b>, options: &'a Options) -> Self {
        let Parts { engine, stores, rules } = parts;
        engine.indexes_repay = false;
        let context = Context::new(rules, options, engine.schema.sequential);
        let mut session = Self { engine, stores, borrowed: 0, context };
        if session.engine.stamp.is_none() {
            session.start();
        }
        for field in 0..session.stores.len() {
            session.borrow(field);
            session.borrowed += 1;
        }
        session
    }

    /// Sets up the engine for its first run.
    fn start(&mut self) {
        let (schema, engine) = (self.engine.schema, &mut *self.engine);
        engine.indexes = (0..schema.indexes.len()).map(|it| engine.empty_index(it)).collect();
        engine.valid = vec![false; schema.strata.len()];
        engine.changes = vec![Change::None; schema.relations.len()];

        let mut columns = vec![Vec::new(); schema.numberings];
        for (field, store) in schema.fields.iter().zip(&*self.stores) {
            let numberings = field.given.map_or(&[][..], |it| &schema.relations[it].numberings);
            numberings
                .iter()
                .for_each(|&(column, numbering)| columns[numbering].push((&**store, column)));
        }
        let decide = |it: &Vec<_>| Renumbering::is_worthwhile(it).then(Arc::default);
        engine.renumberings = columns.iter().map(decide).collect();

        let resolve = |&ConstantInfo { mut word, numbering }| {
            if let Some(renumbering) = numbering.and_then(|it| engine.renumberings[it].as_ref()) {
                renumbering.assign(std::slice::from_mut(&mut word), 1);
            }
            word
        };
        engine.constants = schema.constants.iter().map(resolve).collect();
    }

    fn borrow(&mut self, number: usize) {
        let (engine, threads) = (&mut *self.engine, &self.context.threads);
        let (field, store) = (&engine.schema.fields[number], &mut *self.stores[number]);
        let expected = engine.stamp.map(|first| first + number as u64);
        let is_own = engine.identity.is_some_and(|first| first + number as u64 == store.owner);
        if let Some(seen) = store.derived.take_if(|_| !is_own) {
            *store = *seen;
        }
        let mut overlay = store.derived.take();
        if let Some(relation) = field.given {
            let loan = store.lend(engine.layout(relation), threads);
            engine.indexes[relation].stable = loan.table;
            if loan.stamp.is_none() || loan.stamp != expected {
                engine.discard_other_indexes(relation);
                engine.changes[relation] = Change::Replaced;
            } else if !loan.added.is_empty() {
                engine.indexes[relation].recent = loan.added;
                engine.spread(relation, threads);
                let added = engine.end_round(relation);
                engine.changes[relation] = match engine.changes[relation] {
                    Change::None => Change::Grown(added),
                    _ => Change::Replaced,
                };
            }
        }
        if let Some(relation) = field.derived {
            // What users added to derived rows is undone: it counts only where it is an input too.
            let holder = if field.given.is_some() { overlay.as_deref_mut() } else { Some(store) };
            let loan = holder.map(|it| it.lend(engine.layout(relation), threads));
            match loan.filter(|loan| loan.stamp.is_some() && loan.stamp == expected) {
                Some(mut loan) => {
                    loan.added.for_each_row(|row| _ = loan.table.remove(row));
                    engine.indexes[relation].stable = loan.table;
                }
                None => engine.invalidate(relation),
            }
        }
    }

    /// Brings `targets` up to date, with all that they are derived from.
    pub fn evaluate(&mut self, targets: &[usize]) -> Result<Vec<StratumReport>, Error> {
        let schema = self.engine.schema;
        let needed = self.engine.needed(targets);
        let is_in_order = || schema.strata.iter().all(|it| it.schedule != Schedule::Naive);
        let frees = self.context.options.once && is_in_order();
        let last_uses = frees.then(|| self.engine.last_uses(&needed));
        // Should a stratum fail, it and all after it stay invalid.
        let were_valid = std::mem::replace(&mut self.engine.valid, vec![false; needed.len()]);
        let (mut reports, mut naive) = (Vec::new(), Lockstep::default());
        for (number, stratum) in schema.strata.iter().enumerate() {
            let engine = &mut *self.engine;
            let reach = if were_valid[number] { engine.reach(stratum) } else { Reach::Recompute };
            if reach != Reach::Nothing {
                let resumed = reach == Reach::Resume && needed[number];
                if !resumed {
                    stratum.relations.iter().for_each(|&it| engine.changes[it] = Change::Replaced);
                }
                if !needed[number] {
                    continue;
                }
                if naive.holds_up(stratum, engine) {
                    reports.extend(naive.run(engine, &self.context)?);
                }
                if stratum.schedule == Schedule::Naive {
                    naive.add(number);
                    continue;
                }
                reports.push(Fixpoint::new(engine, &self.context, number, resumed).run()?);
            }
            engine.valid[number] = true;
            for &index in last_uses.iter().flat_map(|by_stratum| &by_stratum[number]) {
                engine.discard(index);
            }
        }
        reports.extend(naive.run(self.engine, &self.context)?);
        self.engine.changes.fill(Change::None);
        Ok(reports)
    }
}

impl Drop for Session<'_, '_> {
    fn drop(&mut self) {
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        let engine = &mut *self.engine;
        let first = STAMPS.fetch_add(self.stores.len() as u64, Relaxed);
        engine.stamp = Some(first);
        let identity = *engine.identity.get_or_insert(first);
        for ((stamp, field), store) in
            (first..).zip(&engine.schema.fields).zip(&mut self.stores[..self.borrowed])
        {
            let is_current = field.derived.is_some_and(|it| engine.is_valid(it));
            let mut give_back = |relation: usize| {
                let layout = engine.layout(relation);
                let table =
                    std::mem::replace(&mut engine.indexes[relation].stable, layout.empty_table());
                Store::holding(table, layout, Some(stamp))
            };
            let (given, derived) = (field.given.map(&mut give_back), field.derived.map(give_back));
            match (given, derived) {
                (Some(given), derived) => {
                    **store = given;
                    store.derived = derived.filter(|_| is_current).map(Box::new);
                    store.owner = identity + (stamp - first);
                }
                (None, Some(derived)) => **store = derived,
                (None, None) => {}
            }
        }
    }
}
