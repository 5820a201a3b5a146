//! Borrowing the tables of the public relations for a session, and giving them back.
//!
//! A store that comes back gets a *stamp*. If it still has that stamp at the next session, nothing
//! was removed from it, and what it notes as added is all that changed.

use std::mem::replace;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Change, Engine};
use crate::store::{Stamp, Store};
use crate::threads::Threads;

impl Engine {
    /// Takes the tables of field `number` from its store, and notes how they changed.
    pub(super) fn borrow(&mut self, number: usize, store: &mut Store, threads: &Threads) {
        let field = &self.schema.fields[number];
        let expected = self.stamp.map(|first| first + number as u64);
        // After `b.edge = a.edge.clone()`, what `a` derived for that field is input to `b`.
        let is_own = self.identity.is_some_and(|first| first + number as u64 == store.owner);
        if let Some(visible) = store.derived.take_if(|_| !is_own) {
            *store = *visible;
        }
        // A field that is both given and derived keeps the derived rows in a second store.
        let mut overlay = store.derived.take();
        if let Some(relation) = field.given {
            self.borrow_given(relation, store, expected, threads);
        }
        if let Some(relation) = field.derived {
            let holder = if field.given.is_some() { overlay.as_deref_mut() } else { Some(store) };
            self.borrow_derived(relation, holder, expected, threads);
        }
    }

    /// Takes the rows that the user gave.
    fn borrow_given(
        &mut self,
        relation: usize,
        store: &mut Store,
        expected: Stamp,
        threads: &Threads,
    ) {
        let loan = store.lend(self.layout(relation), threads);
        self.variables[relation].stable = loan.table;
        if loan.stamp.is_none() || loan.stamp != expected {
            self.discard_other_indexes(relation);
            self.changes[relation] = Change::Replaced;
        } else if !loan.added.is_empty() {
            self.variables[relation].recent = loan.added;
            self.update_indexes(relation, threads);
            let added = self.settle(relation);
            // An earlier change is left over if the last session failed, or evaluated nothing.
            self.changes[relation] = match self.changes[relation] {
                Change::None => Change::Grown(added),
                _ => Change::Replaced,
            };
        }
    }

    /// Takes back the rows that the last run derived, if they are all still there. What the user
    /// added to them is undone: it counts only where it is an input too.
    fn borrow_derived(
        &mut self,
        relation: usize,
        store: Option<&mut Store>,
        expected: Stamp,
        threads: &Threads,
    ) {
        let loan = store.map(|store| store.lend(self.layout(relation), threads));
        match loan.filter(|loan| loan.stamp.is_some() && loan.stamp == expected) {
            Some(mut loan) => {
                loan.added.for_each_row(|row| _ = loan.table.remove(row));
                self.variables[relation].stable = loan.table;
            }
            None => self.invalidate(relation),
        }
    }

    /// Returns their tables to the stores of the first fields, with stamps that no other store has.
    pub(super) fn give_back(&mut self, stores: &mut [&mut Store]) {
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        let fields = &self.schema.fields;
        let first = STAMPS.fetch_add(fields.len() as u64, Relaxed);
        self.stamp = Some(first);
        let identity = *self.identity.get_or_insert(first);
        for ((number, field), store) in (0..).zip(fields).zip(stores) {
            let is_current = field.derived.is_some_and(|relation| self.is_valid(relation));
            let mut stamped = |relation| self.move_to_store(relation, first + number);
            match (field.given.map(&mut stamped), field.derived.map(stamped)) {
                (Some(given), derived) => {
                    **store = given;
                    store.derived = derived.filter(|_| is_current).map(Box::new);
                    store.owner = identity + number;
                }
                (None, Some(derived)) => **store = derived,
                (None, None) => {}
            }
        }
    }

    fn move_to_store(&mut self, relation: usize, stamp: u64) -> Store {
        let layout = self.layout(relation);
        let table = replace(&mut self.variables[relation].stable, layout.empty_table());
        Store::holding(table, layout, Some(stamp))
    }
}
