//! Evaluation: strata in order, each to its fixpoint, by calling the generated joins.
//!
//! As in datafrog, a relation that is being derived has three kinds of rows. *Pending* rows were
//! found in this round; *recent* ones in the last, and are the delta that this round's joins start
//! from; *stable* rows are all that were found before this round, the recent ones included.

mod admit;
mod carried;
mod choose;
mod context;
mod fire;
mod frame;
mod limits;
mod naive;
mod outlet;
mod questions;
mod reach;
mod recording;
mod session;
mod sink;
mod stratum;
mod top_down;

use std::sync::Arc;

pub use frame::{Frame, Room, Scratch};
pub(crate) use recording::Gain;
pub use session::Session;
pub use sink::Sink;

use crate::schema::{IndexInfo, Schema};
use crate::store::{Layout, Renumbering, Stamp};
use crate::table::{Shape, Table};
use crate::threads::Threads;

/// What a program keeps between runs, besides its public relations.
#[derive(Clone)]
pub struct Engine {
    schema: &'static Schema,
    /// Like all below, empty until the first run.
    indexes: Vec<Index>,
    /// For each stratum, whether its relations follow from the inputs as they were before `changes`.
    valid: Vec<bool>,
    /// For each relation.
    changes: Vec<Change>,
    constants: Vec<u32>,
    /// For each numbering.
    renumberings: Vec<Option<Arc<Renumbering>>>,
    /// What the first field was last stamped with; the others count on from it.
    stamp: Stamp,
    /// The first such stamp, which tells this program and its clones from all others.
    identity: Stamp,
    /// Whether this session's joins will be made again and again, so that any index is worth building.
    indexes_repay: bool,
    recording: Option<recording::Recording>,
}

#[derive(Clone)]
struct Index {
    stable: Table,
    recent: Table,
    is_built: bool,
}

/// What happened to a relation since the strata that read it were evaluated.
#[derive(Clone, Default)]
enum Change {
    #[default]
    None,
    Grown(Table),
    Replaced,
}

fn shape_of(index: &IndexInfo) -> Shape {
    Shape { key: index.key, rest: index.columns.len() - index.key }
}

impl Engine {
    /// The engine of a program that has not run.
    pub fn new(schema: &'static Schema) -> Self {
        Self {
            schema,
            indexes: Vec::new(),
            valid: Vec::new(),
            changes: Vec::new(),
            constants: Vec::new(),
            renumberings: Vec::new(),
            stamp: None,
            identity: None,
            indexes_repay: false,
            recording: None,
        }
    }

    /// The program that it runs.
    pub fn schema(&self) -> &'static Schema {
        self.schema
    }

    fn layout(&self, relation: usize) -> Layout {
        let columns = &self.schema.indexes[relation].columns;
        let numberings = self.schema.relations[relation].numberings.iter();
        let active = |&(column, numbering): &(usize, usize)| {
            Some((column, self.renumberings[numbering].clone()?))
        };
        Layout {
            width: columns.len(),
            set_column: columns[columns.len() - 1],
            renumbered: numberings.filter_map(active).collect(),
        }
    }

    /// Some rows of a relation's first index, in the shape of another of its indexes.
    fn project(&self, rows: &Table, index: usize, threads: &Threads) -> Table {
        let info = &self.schema.indexes[index];
        let source = &self.schema.indexes[info.relation].columns;
        let position =
            |column| source.iter().position(|it| it == column).expect("a column of the relation");
        rows.project(
            shape_of(info),
            &info.columns.iter().map(position).collect::<Vec<_>>(),
            threads,
        )
    }

    fn build(&mut self, index: usize, threads: &Threads) {
        if !self.indexes[index].is_built {
            let all = &self.indexes[self.schema.relation_of(index)].stable;
            self.indexes[index].stable = self.project(all, index, threads);
            self.indexes[index].is_built = true;
        }
    }

    fn discard(&mut self, index: usize) {
        self.indexes[index] = self.empty_index(index);
    }

    fn empty_index(&self, index: usize) -> Index {
        let shape = shape_of(&self.schema.indexes[index]);
        Index {
            stable: Table::new(shape),
            recent: Table::new(shape),
            is_built: index < self.schema.relations.len(),
        }
    }

    fn discard_other_indexes(&mut self, relation: usize) {
        for index in self.schema.relations[relation].indexes.clone() {
            self.discard(index);
        }
    }

    /// Adds a relation's recent rows to those of its other indexes that exist.
    #[inline]
    fn spread(&mut self, relation: usize, threads: &Threads) {
        for index in self.schema.relations[relation].indexes.clone() {
            if !self.indexes[index].is_built {
                continue;
            }
            let rows = &self.indexes[relation].recent;
            let (mut recent, width) = (self.project(rows, index, threads), rows.shape().width());
            let (shape, stable) = (recent.shape(), &mut self.indexes[index].stable);
            if shape.rest == 1 && shape.width() < width {
                recent.subtract(stable);
            }
            stable.absorb(&mut recent, threads);
            self.indexes[index].recent = recent;
        }
    }

    /// Ends a relation's last round, and returns the rows that are no longer recent.
    fn end_round(&mut self, relation: usize) -> Table {
        for index in self.schema.relations[relation].indexes.clone() {
            self.indexes[index].recent.take();
        }
        self.indexes[relation].recent.take()
    }
}
