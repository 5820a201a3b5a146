//! Using a session for queries and proofs: seeding private relations and reading others back.

use super::invalidation::Invalidation;
use super::{Change, Parts, Session};
use crate::schema::Route;
use crate::store::Store;
use crate::{Error, Options};

impl<'a, 'b> Session<'a, 'b> {
    /// Like [`open`](Self::open), for small joins that will be made again and again, and which
    /// therefore repay any index.
    pub(crate) fn open_for_questions(parts: Parts<'a, 'b>, options: &'a Options) -> Self {
        let session = Self::open(parts, options);
        session.engine.indexes_repay = true;
        session
    }

    /// The answers to a query, by the first route that is open.
    pub(crate) fn answer(&mut self, routes: &[Route], bound: &[u32]) -> Result<Store, Error> {
        let route = routes.iter().find(|route| self.is_current(&route.reuses));
        let route = route.expect("the last route reuses nothing");
        self.seed_rows(route.seed, [bound].into_iter());
        let answers = self.evaluate(&[route.answers]).map(|()| self.take(route.answers));
        for relation in route.relations.clone() {
            self.take(relation);
        }
        answers
    }

    /// Whether evaluating these relations would do nothing.
    fn is_current(&self, relations: &[usize]) -> bool {
        let engine = &*self.engine;
        let strata = engine.schema.strata.iter().zip(&engine.valid);
        let mut needed = strata.zip(engine.needed(relations)).filter(|&(_, is_needed)| is_needed);
        needed.all(|((stratum, &is_valid), _)| {
            is_valid && engine.invalidation(stratum) == Invalidation::None
        })
    }

    /// Makes these the only rows of a private relation that no rule derives.
    pub(crate) fn seed_rows<'r>(&mut self, relation: usize, rows: impl Iterator<Item = &'r [u32]>) {
        let (engine, words) = (&mut *self.engine, rows.flat_map(padded).copied().collect());
        engine.variables[relation].stable =
            engine.layout(relation).build(vec![words], &self.context.threads);
        engine.discard_other_indexes(relation);
        engine.changes[relation] = Change::Replaced;
    }

    /// Moves out the rows of a private relation.
    pub(crate) fn take(&mut self, relation: usize) -> Store {
        let engine = &mut *self.engine;
        let table = std::mem::take(&mut engine.variables[relation].stable);
        engine.discard(relation);
        engine.discard_other_indexes(relation);
        engine.invalidate(relation);
        Store::holding(table, engine.layout(relation), None)
    }

    /// Whether a relation has a row.
    pub(crate) fn holds(&self, relation: usize, row: &[u32]) -> bool {
        let mut row = padded(row).to_vec();
        let stored = self.engine.layout(relation).find(&mut row);
        stored.is_some_and(|row| self.engine.variables[relation].stable.contains(row))
    }
}

/// A relation without columns is stored with one, which is always 0.
fn padded(row: &[u32]) -> &[u32] {
    if row.is_empty() { &[0] } else { row }
}
