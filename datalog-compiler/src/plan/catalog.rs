//! The indexes and constants that plans ask for, each kept once.

use std::collections::HashMap;

use super::storage::Storage;
use crate::program::{Argument, Constant, Program, RelationId, Type};

/// A table of some columns of a relation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Index {
    /// The key in ascending order, and then the rest. One more column is kept as sets, and several
    /// as lists.
    pub columns: Vec<usize>,
    pub key: usize,
}

/// A relation, and a position among its indexes. Position 0 holds all its columns as sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexId(pub RelationId, pub usize);

/// A constant that the engine encodes once, before the first run.
pub struct Pooled {
    pub ty: Type,
    pub value: Constant,
    pub numbering: Option<usize>,
}

/// What the plans of a program need stored.
pub struct Catalog {
    /// By relation. Until planning ends, the first of each is left out.
    pub indexes: Vec<Vec<Index>>,
    /// By relation and column; see the module `numberings`.
    pub numberings: Vec<Vec<Option<usize>>>,
    pub constants: Vec<Pooled>,
    numbers: HashMap<String, usize>,
    /// By relation: the set column of its first index, once that is decided.
    set_columns: Vec<Option<usize>>,
    /// By relation and column: whether any positive atom has more than a wildcard there.
    is_read: Vec<Vec<bool>>,
    /// The indexes that were added or laid out, in order.
    history: Vec<IndexId>,
}

impl Catalog {
    pub(super) fn new(
        program: &Program,
        storage: &[Storage],
        numberings: Vec<Vec<Option<usize>>>,
    ) -> Self {
        let mut is_read: Vec<_> =
            numberings.iter().map(|columns| vec![false; columns.len()]).collect();
        for literal in program.rules.iter().flat_map(|rule| &rule.body) {
            literal.visit_atoms(&mut |atom, _| {
                for (is_read, argument) in is_read[atom.relation].iter_mut().zip(&atom.arguments) {
                    *is_read |= *argument != Argument::Wildcard;
                }
            });
        }
        Self {
            indexes: vec![Vec::new(); program.relations.len()],
            set_columns: storage.iter().map(|storage| storage.set_column).collect(),
            numberings,
            constants: Vec::new(),
            numbers: HashMap::new(),
            is_read,
            history: Vec::new(),
        }
    }

    pub(super) fn width(&self, relation: RelationId) -> usize {
        self.numberings[relation].len()
    }

    /// The set column of a relation's first index, were it decided now.
    pub(super) fn likely_set_column(&self, relation: RelationId) -> usize {
        self.set_columns[relation].unwrap_or(self.width(relation) - 1)
    }

    /// An index, while planning lasts.
    pub(super) fn get(&self, IndexId(relation, number): IndexId) -> Index {
        if number > 0 {
            return self.indexes[relation][number - 1].clone();
        }
        let last = self.likely_set_column(relation);
        let key = (0..self.width(relation)).filter(|&column| column != last);
        Index { columns: key.chain([last]).collect(), key: self.width(relation) - 1 }
    }

    /// A relation's first index, whose layout this decides if nothing has yet.
    pub(super) fn primary(&mut self, relation: RelationId) -> Index {
        self.lay_out(relation, self.likely_set_column(relation));
        self.get(IndexId(relation, 0))
    }

    /// The set column of a relation's first index, which is `wanted` unless it was decided before.
    pub(super) fn lay_out(&mut self, relation: RelationId, wanted: usize) -> usize {
        *self.set_columns[relation].get_or_insert_with(|| {
            self.history.push(IndexId(relation, 0));
            wanted
        })
    }

    /// The columns of the list under `key`. They are all that any rule reads, so that one list serves
    /// every join on that key.
    pub(super) fn list_columns(&self, relation: RelationId, key: &[usize]) -> Vec<usize> {
        let is_listed = |column: &usize| self.is_read[relation][*column] && !key.contains(column);
        (0..self.width(relation)).filter(is_listed).collect()
    }

    /// Finds or adds an index.
    pub(super) fn index(&mut self, relation: RelationId, index: Index) -> IndexId {
        let last = index.columns[index.key];
        if index.key + 1 == self.width(relation) && self.lay_out(relation, last) == last {
            return IndexId(relation, 0);
        }
        let others = &mut self.indexes[relation];
        let position = others.iter().position(|other| *other == index).unwrap_or_else(|| {
            others.push(index);
            self.history.push(IndexId(relation, others.len()));
            others.len() - 1
        });
        IndexId(relation, position + 1)
    }

    /// Lets `trial` ask for indexes, and then forgets them.
    pub(super) fn tentatively<R>(&mut self, trial: impl FnOnce(&mut Self) -> R) -> R {
        let before = self.history.len();
        let result = trial(self);
        for IndexId(relation, number) in self.history.drain(before..) {
            match number {
                0 => self.set_columns[relation] = None,
                _ => _ = self.indexes[relation].pop(),
            }
        }
        result
    }

    /// Decides the remaining layouts, and puts each relation's first index in its place.
    pub(super) fn finish(&mut self) {
        for relation in 0..self.indexes.len() {
            let primary = self.primary(relation);
            self.indexes[relation].insert(0, primary);
        }
    }

    /// Finds or adds a constant that stands in a column of a relation.
    pub(super) fn constant(
        &mut self,
        ty: Type,
        value: &Constant,
        (relation, column): (RelationId, usize),
    ) -> usize {
        let numbering = self.numberings[relation][column];
        *self.numbers.entry(format!("{ty:?}{value:?}{numbering:?}")).or_insert_with(|| {
            self.constants.push(Pooled { ty, value: value.clone(), numbering });
            self.constants.len() - 1
        })
    }
}
