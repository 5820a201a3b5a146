//! Evaluation: strata in order, each to its fixpoint, by calling the generated joins.
//!
//! Read it from the outside in:
//!
//! | Module | Job |
//! |---|---|
//! | `session`, `loans` | One run or question, during which the engine holds the public tables. |
//! | `delegate` | Leaving all runs to another engine. |
//! | `invalidation` | Which strata that run must evaluate, and which of them can resume. |
//! | `fixpoint` | The semi-naive loop of one stratum. `per_key`, `naive` and `top_down` are other loops. |
//! | `variable`, `indexes`, `policy`, `subsume` | A relation's rows from round to round, and which it keeps. |
//! | `pairing` | Finding the first candidate of each key of a `choice-domain`. |
//! | `choose`, `race`, `fire` | Picking a variant of a rule, and *firing* it: running its join over some rows. |
//! | `context`, `limits`, `memory` | Sharing a firing among threads, and stopping it. |
//! | `rules`, `frame`, `seek`, `sink` | The generated joins, what they read, and where they write. |

mod choose;
mod context;
mod delegate;
mod fire;
mod fixpoint;
mod frame;
mod indexes;
mod invalidation;
mod limits;
mod loans;
mod memory;
mod naive;
mod pairing;
mod per_key;
mod policy;
mod questions;
mod race;
mod recording;
mod rules;
mod seek;
mod session;
mod sink;
mod subsume;
mod top_down;
mod variable;

use std::sync::Arc;

pub use delegate::{Delegate, Run};
pub use frame::{Frame, Scratch, StepScratch};
pub(crate) use recording::Gain;
pub use rules::{Code, Rules};
pub use session::{Parts, Session};
pub use sink::Sink;

use crate::schema::{ConstantInfo, PackedColumns, Policy, RelationInfo, Schema};
use crate::store::{Layout, Packed, Packing, Renumbering, Stamp, Store};
use crate::table::Table;
use variable::Variable;

/// What a program keeps between runs, besides its public relations.
#[derive(Clone)]
pub struct Engine {
    schema: &'static Schema,
    /// For each index. Like all below, empty until the first run.
    variables: Vec<Variable>,
    /// For each stratum, whether its relations follow from the inputs as they were before `changes`.
    valid: Vec<bool>,
    /// For each stratum, the next number of `autoinc` after it.
    counters: Vec<i32>,
    /// For each relation.
    changes: Vec<Change>,
    /// The word of each of the schema's constants, after renumbering.
    constants: Vec<u32>,
    /// For each numbering.
    renumberings: Vec<Option<Arc<Renumbering>>>,
    /// For each relation that is a packing.
    packings: Vec<Option<Arc<Packing>>>,
    /// Counts the firings. No table changes during one.
    firings: u64,
    /// What the first field was last stamped with; the others count on from it.
    stamp: Stamp,
    /// The first such stamp, which tells this program and its clones from all others.
    identity: Stamp,
    /// Whether this session's joins will be made again and again, so that any index is worth building.
    indexes_repay: bool,
    /// Whether joins take the recent rows of the atoms that they do not scan for old ones.
    ignores_recency: bool,
    recording: Option<recording::Recording>,
    pub(crate) delegate: Option<Box<dyn Delegate>>,
}

/// What happened to a relation since the strata that read it were evaluated.
#[derive(Clone, Default)]
enum Change {
    #[default]
    None,
    Grown(Table),
    Replaced,
}

impl Engine {
    /// The engine of a program that has not run.
    pub fn new(schema: &'static Schema) -> Self {
        Self {
            schema,
            variables: Vec::new(),
            valid: Vec::new(),
            counters: Vec::new(),
            changes: Vec::new(),
            constants: Vec::new(),
            renumberings: Vec::new(),
            packings: Vec::new(),
            firings: 0,
            stamp: None,
            identity: None,
            indexes_repay: false,
            ignores_recency: false,
            recording: None,
            delegate: None,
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
        let packed = self.schema.relations[relation].packed.iter();
        let dropped: usize = packed.clone().map(|packed| packed.columns.len() - 1).sum();
        let resolve = |PackedColumns { columns, packing }: &'static PackedColumns| Packed {
            columns,
            packing: self.packing(*packing),
        };
        Layout {
            width: columns.len() + dropped,
            packed: packed.map(resolve).collect(),
            set_column: columns[columns.len() - 1],
            renumbered: numberings.filter_map(active).collect(),
        }
    }

    fn packing(&self, relation: usize) -> Arc<Packing> {
        self.packings[relation].clone().expect("the relation is a packing")
    }

    /// Sets it up for its first run, whose inputs decide what is renumbered.
    fn start(&mut self, stores: &[&mut Store]) {
        let schema = self.schema;
        self.variables =
            (0..schema.indexes.len()).map(|index| self.empty_variable(index)).collect();
        self.valid = vec![false; schema.strata.len()];
        self.counters = vec![0; schema.strata.len()];
        self.changes = vec![Change::None; schema.relations.len()];

        let packing = |(number, relation): (usize, &RelationInfo)| {
            (relation.policy == Policy::Packing)
                .then(|| Arc::new(Packing::new(schema.indexes[number].key)))
        };
        self.packings = schema.relations.iter().enumerate().map(packing).collect();

        let mut columns = vec![Vec::new(); schema.numberings];
        for (field, store) in schema.fields.iter().zip(stores) {
            let Some(given) = field.given else { continue };
            for &(column, numbering) in &schema.relations[given].numberings {
                columns[numbering].push((&**store, column));
            }
        }
        let decide = |columns: &Vec<_>| Renumbering::is_worthwhile(columns).then(Arc::default);
        self.renumberings = columns.iter().map(decide).collect();

        let resolve = |&ConstantInfo { mut word, numbering }| {
            if let Some(Some(renumbering)) = numbering.map(|number| &self.renumberings[number]) {
                renumbering.assign(std::slice::from_mut(&mut word), 1);
            }
            word
        };
        self.constants = schema.constants.iter().map(resolve).collect();
    }
}
