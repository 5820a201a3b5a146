//! The indexes and constants that plans ask for, each kept once.

use std::collections::HashMap;

use crate::program::{Constant, Program, RelationId, Type};

/// A table of some columns of a relation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    /// Declared columns: the key in ascending order, and then the rest. One more column is kept as
    /// sets, and several as lists.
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
    pub domain: Option<usize>,
}

/// What the plans of a program need stored.
pub struct Catalog {
    /// By relation. Until planning ends, the first of each is left out.
    pub indexes: Vec<Vec<Index>>,
    /// By relation and column; see [`domains`](super::domains).
    pub domains: Vec<Vec<Option<usize>>>,
    pub constants: Vec<Pooled>,
    numbers: HashMap<String, usize>,
    /// By relation: the set column of its first index, once that is decided.
    set_columns: Vec<Option<usize>>,
}

/// Whether the engine can find a constant's word without generated code.
pub(super) fn is_poolable(ty: Type, constant: &Constant) -> bool {
    match (ty, constant) {
        (
            Type::Number64
            | Type::Unsigned64
            | Type::Integer("i64" | "u64" | "i128" | "u128" | "isize" | "usize"),
            &Constant::Integer(value),
        ) => (0..1 << 31).contains(&value),
        (Type::F64 | Type::Rust(_) | Type::Inferred, _) => false,
        _ => true,
    }
}

impl Catalog {
    pub(super) fn new(
        program: &Program,
        set_columns: Vec<Option<usize>>,
        domains: Vec<Vec<Option<usize>>>,
    ) -> Self {
        Self {
            indexes: vec![Vec::new(); program.relations.len()],
            set_columns,
            domains,
            constants: Vec::new(),
            numbers: HashMap::new(),
        }
    }

    fn width(&self, relation: RelationId) -> usize {
        self.domains[relation].len()
    }

    /// The set column of a relation's first index, were it decided now.
    pub(super) fn likely_set_column(&self, relation: RelationId) -> usize {
        self.set_columns[relation].unwrap_or(self.width(relation) - 1)
    }

    /// A relation's first index, whose layout this decides if nothing has yet.
    pub(super) fn primary(&mut self, relation: RelationId) -> Index {
        let last = self.likely_set_column(relation);
        self.set_columns[relation] = Some(last);
        let key = (0..self.width(relation)).filter(|&column| column != last);
        Index { columns: key.chain([last]).collect(), key: self.width(relation) - 1 }
    }

    /// Finds or adds an index.
    pub(super) fn index(&mut self, relation: RelationId, index: Index) -> IndexId {
        if index.key + 1 == self.width(relation) {
            let last = index.columns[index.key];
            if *self.set_columns[relation].get_or_insert(last) == last {
                return IndexId(relation, 0);
            }
        }
        let others = &mut self.indexes[relation];
        let position = others.iter().position(|it| *it == index).unwrap_or_else(|| {
            others.push(index);
            others.len() - 1
        });
        IndexId(relation, position + 1)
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
        let domain = self.domains[relation][column];
        *self.numbers.entry(format!("{ty:?}{value:?}{domain:?}")).or_insert_with(|| {
            self.constants.push(Pooled { ty, value: value.clone(), domain });
            self.constants.len() - 1
        })
    }
}
