//! Random sequences of edits, each with the result that the reference gives.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

use crate::difference::sample;
use crate::inputs::{Shape, Size};
use crate::program::{Program, RelationId, Row};
use crate::reference::{Database, TooMuchWork, evaluate};

/// A change to an input relation.
#[derive(Clone, Debug)]
pub enum Edit {
    /// Adds rows, which may be there already.
    Insert(RelationId, Vec<Row>),
    /// Takes a row away, if it is an input.
    Remove(RelationId, Row),
    /// Takes all rows away.
    Clear(RelationId),
}

impl Edit {
    /// The relation that it changes.
    pub fn relation(&self) -> RelationId {
        let (Self::Insert(id, _) | Self::Remove(id, _) | Self::Clear(id)) = self;
        *id
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Insert(id, rows) => write!(f, "r{id} += {}", sample(rows.iter(), 24)),
            Self::Remove(id, row) => write!(f, "r{id} -= {row:?}"),
            Self::Clear(id) => write!(f, "r{id}.clear()"),
        }
    }
}

/// Some edits, and the state after them and a run.
#[derive(Clone)]
pub struct Step {
    pub edits: Vec<Edit>,
    pub inputs: Database,
    pub model: Database,
    /// How many steps the reference may take for it.
    pub budget: u64,
}

/// A first step that fills the inputs, and further ones that edit them.
///
/// The shape shrinks until the reference can evaluate it, and the history ends early at an edit
/// that it cannot.
pub fn history(program: &Program, size: Size, rng: &mut Rng) -> (Shape, Vec<Step>) {
    let (length, budget) = match size {
        Size::Tiny => (6, 100_000),
        Size::Medium => (4, 200_000),
        Size::Large => (3, 1_000_000),
    };
    history_within(program, size, length, budget, rng)
}

/// A history of at most `length` steps, the first of which takes the reference at most `budget`.
pub fn history_within(
    program: &Program,
    size: Size,
    length: usize,
    budget: u64,
    rng: &mut Rng,
) -> (Shape, Vec<Step>) {
    let empty = vec![BTreeSet::new(); program.relations.len()];
    let mut shape = Shape::random(size, rng);
    let mut steps = Vec::new();
    while steps.is_empty() {
        let fill = |id| Edit::Insert(id, shape.fill(&program.relations[id], rng));
        let edits = inputs_of(program).into_iter().map(fill).collect();
        match step(program, &empty, edits, budget) {
            Ok(first) => steps.push(first),
            Err(TooMuchWork) => shape = shape.smaller(),
        }
    }
    while steps.len() < length {
        let last = &steps[steps.len() - 1];
        // Half of the steps only insert, since those are the ones that an engine can resume.
        let kinds = if rng.bool() { INSERTIONS } else { ALL_KINDS };
        let edit = |_| edit(program, &shape, last, rng.u8(..kinds), &mut rng.fork());
        let edits = (0..1 + steps.len() % 3).map(edit).collect();
        match step(program, &last.inputs, edits, budget * 2) {
            Ok(next) => steps.push(next),
            Err(TooMuchWork) => break,
        }
    }
    (shape, steps)
}

fn inputs_of(program: &Program) -> Vec<RelationId> {
    let ids = 0..program.relations.len();
    ids.filter(|&id| program.relations[id].input).collect()
}

const INSERTIONS: u8 = 8;
const ALL_KINDS: u8 = 16;

fn edit(program: &Program, shape: &Shape, last: &Step, kind: u8, rng: &mut Rng) -> Edit {
    let id = rng.choice(inputs_of(program)).expect("there are inputs");
    let relation = &program.relations[id];
    let few = rng.u32(1..6);
    // These two differ where an input also has rules or a merged column.
    let given = rng.choice(&last.inputs[id]).cloned();
    let held = rng.choice(&last.model[id]).cloned();
    match (kind, given, held) {
        (0, ..) => Edit::Insert(id, shape.fill(relation, rng)),
        (1, ..) => Edit::Insert(id, shape.moved(rng).rows(relation, few, rng)),
        (2, _, Some(row)) => Edit::Insert(id, vec![row]),
        (8, ..) => Edit::Clear(id),
        (9, ..) => Edit::Remove(id, shape.rows(relation, 1, rng).remove(0)),
        (10..12, _, Some(row)) | (12.., Some(row), _) => Edit::Remove(id, row),
        _ => Edit::Insert(id, shape.rows(relation, few, rng)),
    }
}

/// The state after these edits.
pub fn step(
    program: &Program,
    before: &Database,
    edits: Vec<Edit>,
    budget: u64,
) -> Result<Step, TooMuchWork> {
    let mut inputs = before.clone();
    for edit in &edits {
        match edit {
            Edit::Insert(id, rows) => inputs[*id].extend(rows.iter().cloned()),
            Edit::Remove(id, row) => _ = inputs[*id].remove(row),
            Edit::Clear(id) => inputs[*id].clear(),
        }
    }
    let model = evaluate(program, &inputs, budget)?;
    Ok(Step { edits, inputs, model, budget })
}
