//! The typed face of a relation.

mod row;

use std::fmt;
use std::iter::FusedIterator;

use row::{Convert, MOST_COLUMNS, Printable, Sortable, Standalone};
pub use row::{IntoRow, Row};

use crate::store::{CHUNK, Cursor, Store};

/// A set of rows, each a tuple: the field of an input or output relation, or the answer to a query.
///
/// Rows go in as tuples of plain values, with `&str` or `String` for a [`Symbol`](crate::Symbol),
/// and come out owned. To load many, prefer [`extend`](Self::extend): it leaves the indexing to the
/// next run, which does it in bulk and on several threads.
///
/// A run replaces the rows of a relation that is only an output. An input that also has rules shows
/// what they derived too; moved to another program, all of that is its input.
pub struct Relation<T: Row> {
    store: Store,
    codecs: T::Codecs,
}

/// Room for one row's words.
type Words = [u32; MOST_COLUMNS];

impl<T: Row> Relation<T> {
    const WIDTH: usize = if T::ARITY == 0 { 1 } else { T::ARITY };

    /// The row's words; none if `assign` is false and one of its values was never stored.
    fn encode<'a>(&self, row: T, words: &'a mut Words, assign: bool) -> Option<&'a mut [u32]> {
        row.encode(&self.codecs, words, assign).then(|| &mut words[..Self::WIDTH])
    }

    /// Adds a row, and tells whether it is new.
    pub fn insert(&mut self, row: impl IntoRow<T>) -> bool {
        let words = &mut Words::default();
        self.encode(row.convert(), words, true).is_some_and(|row| self.store.insert(row))
    }

    /// Adds rows.
    pub fn extend(&mut self, rows: impl IntoIterator<Item: IntoRow<T>>) {
        let (mut rows, mut words) = (rows.into_iter().peekable(), Words::default());
        while rows.peek().is_some() {
            let mut chunk =
                Vec::with_capacity(CHUNK.min(rows.size_hint().0.saturating_mul(Self::WIDTH)));
            for row in rows.by_ref().take(CHUNK / Self::WIDTH) {
                row.convert().encode(&self.codecs, &mut words, true);
                chunk.extend_from_slice(&words[..Self::WIDTH]);
            }
            self.store.append(chunk);
        }
    }

    /// Removes a row, and tells whether it was there.
    pub fn remove(&mut self, row: impl IntoRow<T>) -> bool {
        let words = &mut Words::default();
        self.encode(row.convert(), words, false).is_some_and(|row| self.store.remove(row))
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        self.store.clear();
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.store.len()
    }

    /// Whether it has no row.
    pub fn is_empty(&self) -> bool {
        self.store.is_empty()
    }

    /// Whether it has this row.
    pub fn contains(&self, row: impl IntoRow<T>) -> bool {
        let words = &mut Words::default();
        self.encode(row.convert(), words, false).is_some_and(|row| self.store.contains(row))
    }

    /// Its rows, in no particular order.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter { cursor: self.store.cursor(), codecs: &self.codecs }
    }

    /// Its rows in ascending order, for column types that are ordered. Floats are ordered totally.
    pub fn to_sorted_vec(&self) -> Vec<T>
    where
        T: Sortable,
    {
        let mut rows: Vec<T> = self.iter().collect();
        rows.sort_unstable_by(|left, right| left.compare(right, &self.codecs));
        rows
    }
}

impl<T: Row> Relation<T> {
    /// A relation of the rows in `store`, whose words `codecs` gave.
    pub(crate) fn of(store: Store, codecs: T::Codecs) -> Self {
        Self { store, codecs }
    }
}

/// An empty relation that keeps `set_column` as sets.
#[inline(never)]
pub fn relation<T: Row>(set_column: usize, codecs: T::Codecs) -> Relation<T> {
    Relation::of(Store::new(T::ARITY, set_column), codecs)
}

/// A relation's store, in the words of `codecs`. Users may have put any relation in a field.
#[inline(never)]
pub fn adopt<T: Row>(relation: &mut Relation<T>, codecs: T::Codecs) -> &mut Store {
    if !T::agree(&relation.codecs, &codecs) {
        let (ours, mut words) = (&relation.codecs, Words::default());
        relation.store.recode(&mut |row| {
            T::decode(ours, row).encode(&codecs, &mut words, true);
            row.copy_from_slice(&words[..row.len()]);
        });
        relation.codecs = codecs;
    }
    &mut relation.store
}

/// The rows of a [`Relation`].
pub struct Iter<'a, T: Row> {
    cursor: Cursor<'a>,
    codecs: &'a T::Codecs,
}

impl<T: Row> Iterator for Iter<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        Some(T::decode(self.codecs, self.cursor.next_row()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.cursor.remaining(), Some(self.cursor.remaining()))
    }
}

impl<T: Row> ExactSizeIterator for Iter<'_, T> {}

impl<T: Row> FusedIterator for Iter<'_, T> {}

impl<T: Row> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").field("remaining", &self.len()).finish()
    }
}

impl<'a, T: Row> IntoIterator for &'a Relation<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<T: Row> Clone for Relation<T> {
    fn clone(&self) -> Self {
        Self::of(self.store.clone(), self.codecs.clone())
    }
}

/// For column types that are `Eq + Hash`, so not for floats.
impl<T: Standalone> Default for Relation<T> {
    fn default() -> Self {
        relation(Self::WIDTH - 1, T::codecs())
    }
}

impl<T: Row, R: IntoRow<T>> Extend<R> for Relation<T> {
    fn extend<I: IntoIterator<Item = R>>(&mut self, rows: I) {
        self.extend(rows);
    }
}

impl<T: Standalone, R: IntoRow<T>> FromIterator<R> for Relation<T> {
    fn from_iter<I: IntoIterator<Item = R>>(rows: I) -> Self {
        let mut relation = Self::default();
        relation.extend(rows);
        relation
    }
}

impl<T: Row + Printable> fmt::Debug for Relation<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Printed<T>(T);
        impl<T: Printable> fmt::Debug for Printed<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.print(f)
            }
        }
        f.debug_set().entries(self.iter().map(Printed)).finish()
    }
}

impl<T: Standalone + IntoRow<T> + Ord> From<datafrog::Relation<T>> for Relation<T> {
    fn from(relation: datafrog::Relation<T>) -> Self {
        relation.elements.into_iter().collect()
    }
}

impl<T: Row + Ord> From<&Relation<T>> for datafrog::Relation<T> {
    fn from(relation: &Relation<T>) -> Self {
        relation.iter().collect()
    }
}

impl<T: Row + Ord> From<Relation<T>> for datafrog::Relation<T> {
    fn from(relation: Relation<T>) -> Self {
        Self::from(&relation)
    }
}
