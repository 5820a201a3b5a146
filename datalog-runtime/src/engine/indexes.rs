//! Building a relation's indexes, keeping them up to date, and dropping them.

use super::Engine;
use super::variable::Variable;
use crate::schema::IndexInfo;
use crate::table::{Shape, Table};
use crate::threads::Threads;

fn shape_of(index: &IndexInfo) -> Shape {
    Shape { key: index.key, rest: index.columns.len() - index.key }
}

impl Engine {
    /// Some rows of a relation's first index, in the shape of another of its indexes.
    pub(super) fn project(&self, rows: &Table, index: usize, threads: &Threads) -> Table {
        let info = &self.schema.indexes[index];
        let source = &self.schema.indexes[info.relation].columns;
        let position = |column| source.iter().position(|other| other == column);
        let columns: Option<Vec<_>> = info.columns.iter().map(position).collect();
        // A list keeps the order in which its rows were scanned, and a serial rule shows that order.
        let ordered = (info.is_ordered && shape_of(info).rest > 1).then(|| rows.ordered());
        ordered.as_ref().unwrap_or(rows).project(
            shape_of(info),
            &columns.expect("columns of the relation"),
            threads,
        )
    }

    /// Gives an index its relation's rows, unless it has them. The recent ones come last, as if it
    /// had seen them arrive: a join that wants only old rows cuts them off the end of a list.
    #[inline]
    pub(super) fn build(&mut self, index: usize, threads: &Threads) {
        if self.variables[index].is_built {
            return;
        }
        let first = &self.variables[self.schema.relation_of(index)];
        let has_recent = first.changed();
        let old = has_recent.then(|| first.stable.without(&first.recent));
        self.variables[index].stable =
            self.project(old.as_ref().unwrap_or(&first.stable), index, threads);
        self.variables[index].is_built = true;
        if has_recent {
            self.update_index(index, threads);
        }
    }

    /// A relation's first index has the relation's own number, and always counts as built.
    pub(super) fn empty_variable(&self, index: usize) -> Variable {
        let is_first = index < self.schema.relations.len();
        Variable::new(shape_of(&self.schema.indexes[index]), is_first)
    }

    pub(super) fn discard(&mut self, index: usize) {
        self.variables[index] = self.empty_variable(index);
    }

    pub(super) fn discard_other_indexes(&mut self, relation: usize) {
        for index in self.schema.relations[relation].indexes.clone() {
            self.discard(index);
        }
    }

    /// Adds a relation's recent rows to those of its other indexes that are built.
    #[inline]
    pub(super) fn update_indexes(&mut self, relation: usize, threads: &Threads) {
        for index in self.schema.relations[relation].indexes.clone() {
            if self.variables[index].is_built {
                self.update_index(index, threads);
            }
        }
    }

    fn update_index(&mut self, index: usize, threads: &Threads) {
        let recent = &self.variables[self.schema.relation_of(index)].recent;
        let rows = self.project(recent, index, threads);
        let drops_column = rows.shape().width() < recent.shape().width();
        self.variables[index].follow(rows, drops_column, threads);
    }

    /// Ends a relation's last round, and returns the rows that are no longer recent.
    pub(super) fn settle(&mut self, relation: usize) -> Table {
        for index in self.schema.relations[relation].indexes.clone() {
            self.variables[index].settle();
        }
        self.variables[relation].settle()
    }
}
