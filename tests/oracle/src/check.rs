//! Replays histories on compiled programs, and compares them with the reference.

use std::collections::BTreeSet;
use std::env;
use std::fmt::Write;

use fastrand::Rng;

use crate::history::{Edit, Step, history};
use crate::inputs::Size;
use crate::program::*;
use crate::proof::{Judge, Node};

/// A compiled program.
pub trait Subject {
    /// The field of an input or an output.
    fn relation(&mut self, id: RelationId) -> Box<dyn Rows + '_>;
    /// Runs it on this many threads.
    fn run(&mut self, threads: usize) -> Result<(), String>;
    /// Calls its query.
    fn ask(&mut self, bound: &[Value]) -> Result<Vec<Row>, String>;
    /// Proves a row of an input or an output, unless it does not hold.
    fn explain(&mut self, id: RelationId, row: &[Value]) -> Result<Option<Vec<Node>>, String>;
}

/// A relation of a compiled program.
#[allow(missing_docs)]
pub trait Rows {
    fn insert(&mut self, row: &[Value]);
    fn extend(&mut self, rows: &[Row]);
    fn remove(&mut self, row: &[Value]);
    fn clear(&mut self);
    fn contains(&self, row: &[Value]) -> bool;
    fn count(&self) -> usize;
    fn all(&self) -> Vec<Row>;
}

/// One form of a program, by its position in the list of forms, and how to make an instance.
pub type Entry = (usize, fn() -> Box<dyn Subject>);

/// Smallest first, so that a failure shows on the smallest input that has it.
const HISTORIES: [(Size, usize); 3] = [(Size::Tiny, 12), (Size::Medium, 3), (Size::Large, 1)];

/// Checks each form of the program of a seed.
///
/// # Panics
/// At the first difference from the reference.
pub fn check(seed: u64, entries: &[Entry]) {
    let program = generate(seed);
    let inputs: u64 = env::var("ORACLE_INPUTS").map_or(0, |it| it.parse().expect("a number"));
    let rng = &mut Rng::with_seed(seed ^ inputs.rotate_left(32));
    for size in HISTORIES.into_iter().flat_map(|(size, n)| vec![size; n]) {
        let (shape, steps) = history(&program, size, rng);
        for (&(form, new), threads) in entries.iter().flat_map(|it| [(it, 1), (it, 2)]) {
            let mut trial = Trial {
                program: &program,
                subject: new(),
                threads,
                explains: FORMS[form].explains() && threads == 1 && size != Size::Large,
                rng: Rng::with_seed(seed + threads as u64),
            };
            for (index, step) in steps.iter().enumerate() {
                if let Err(difference) = trial.replay(step) {
                    panic!(
                        "ORACLE_SEEDS={seed}..{} ORACLE_INPUTS={inputs}, on {threads} thread(s)\n\n\
                         {}\n\n{shape:?}\n{}\n{difference}",
                        seed + 1,
                        FORMS[form].text(seed),
                        describe(&steps[..=index]),
                    );
                }
            }
        }
    }
}

struct Trial<'a> {
    program: &'a Program,
    subject: Box<dyn Subject>,
    threads: usize,
    explains: bool,
    rng: Rng,
}

impl Trial<'_> {
    fn replay(&mut self, step: &Step) -> Result<(), String> {
        for edit in &step.edits {
            match edit {
                Edit::Insert(id, rows) if self.rng.u8(..3) > 0 => {
                    self.subject.relation(*id).extend(rows);
                }
                Edit::Insert(id, rows) => {
                    let mut relation = self.subject.relation(*id);
                    rows.iter().for_each(|row| relation.insert(row));
                }
                Edit::Remove(id, row) => self.subject.relation(*id).remove(row),
                Edit::Clear(id) => self.subject.relation(*id).clear(),
            }
        }
        if self.rng.bool() {
            self.queries(step)
                .map_err(|it| format!("before the run, {it}"))?;
        }
        self.subject.run(self.threads)?;
        self.relations(step)?;
        if self.explains {
            self.proofs(step)?;
        }
        if self.rng.u8(..3) == 0 {
            self.queries(step)
                .map_err(|it| format!("after the run, {it}"))?;
        }
        Ok(())
    }

    fn relations(&mut self, step: &Step) -> Result<(), String> {
        let relations = self.program.relations.iter().enumerate();
        for (id, _) in relations.filter(|(_, it)| it.input || it.output) {
            let (expected, actual) = (&step.model[id], self.subject.relation(id));
            compare(expected, actual.all()).map_err(|it| format!("r{id} {it}"))?;
            if actual.count() != expected.len() {
                return Err(format!(
                    "r{id}.len() is {}, not {}",
                    actual.count(),
                    expected.len()
                ));
            }
            if let Some(row) = expected.iter().take(20).find(|row| !actual.contains(row)) {
                return Err(format!("r{id}.contains({row:?}) is false"));
            }
        }
        Ok(())
    }

    /// Asks for proofs of some rows of each output, and of one that may not hold.
    fn proofs(&mut self, step: &Step) -> Result<(), String> {
        let judge = Judge::new(self.program, step);
        let relations = self.program.relations.iter().enumerate();
        for (id, relation) in relations.filter(|(_, it)| it.output) {
            for row in self.some_rows(&step.model[id], relation.columns.len()) {
                let proof = self.subject.explain(id, &row)?;
                match (proof, step.model[id].contains(&row)) {
                    (Some(proof), _) => judge.check(&(id, row.clone()), &proof),
                    (None, true) => Err("is missing".into()),
                    (None, false) => Ok(()),
                }
                .map_err(|it| format!("the proof of r{id}{row:?} {it}"))?;
            }
        }
        Ok(())
    }

    /// The first columns of two of these rows, and a row of small values.
    fn some_rows(&mut self, rows: &BTreeSet<Row>, columns: usize) -> Vec<Row> {
        let guess = (0..columns).map(|_| self.rng.i64(0..6)).collect();
        let known = (0..2).filter_map(|_| Some(self.rng.choice(rows)?[..columns].to_vec()));
        known.chain([guess]).collect()
    }

    /// Asks with the arguments of some answers, and with constants that may have none.
    fn queries(&mut self, step: &Step) -> Result<(), String> {
        let id = self.program.relations.len() - 1;
        let bound = self.program.relations[id]
            .query
            .expect("the last relation is a query");
        let answers = &step.model[id];
        for given in self.some_rows(answers, bound) {
            let free = answers
                .iter()
                .filter_map(|row| row.strip_prefix(&given[..]));
            compare(
                &free.map(<[_]>::to_vec).collect(),
                self.subject.ask(&given)?,
            )
            .map_err(|it| format!("q{id}{given:?} {it}"))?;
        }
        Ok(())
    }
}

fn compare(expected: &BTreeSet<Row>, mut actual: Vec<Row>) -> Result<(), String> {
    actual.sort_unstable();
    if actual.iter().eq(expected) {
        return Ok(());
    }
    let distinct: BTreeSet<_> = actual.iter().cloned().collect();
    let repeated = actual.windows(2).filter(|pair| pair[0] == pair[1]);
    Err(format!(
        "should have {} rows\n  missing: {}\n  extra: {}\n  repeated: {}",
        expected.len(),
        sample(expected.difference(&distinct), 5),
        sample(distinct.difference(expected), 5),
        sample(repeated.map(|pair| &pair[0]), 5),
    ))
}

fn describe(steps: &[Step]) -> String {
    let mut text = String::new();
    for step in steps {
        for edit in &step.edits {
            _ = match edit {
                Edit::Insert(id, rows) => writeln!(text, "r{id} += {}", sample(rows.iter(), 24)),
                Edit::Remove(id, row) => writeln!(text, "r{id} -= {row:?}"),
                Edit::Clear(id) => writeln!(text, "r{id}.clear()"),
            };
        }
        text += "run\n";
    }
    text
}

fn sample<'a>(mut rows: impl Iterator<Item = &'a Row>, limit: usize) -> String {
    let shown: Vec<_> = rows.by_ref().take(limit).collect();
    match rows.count() {
        0 => format!("{shown:?}"),
        more => format!("{shown:?} and {more} more"),
    }
}
