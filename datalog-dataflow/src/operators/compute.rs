//! The operators that look at one row at a time.

use datalog_runtime::private::Fault;
use datalog_schema::dataflow::Signature;

use super::context::Site;
use super::updates::Updates;
use super::{Edge, each_message};
use crate::code::Results;
use crate::rows::{CHUNK, Column, Pairs, Rows, Selector};

/// Filters and reshapes rows.
pub(super) fn select(input: Edge<'_>, selector: Selector, site: Site) -> Edge<'_> {
    each_message(input, "Select", |_| {
        move |Updates { rows, .. }: &mut Updates, send: &mut dyn FnMut(Rows)| {
            let Some(_busy) = site.enter() else { return };
            let mut pairs = Pairs { left: (0..rows.len).collect(), right: vec![0; rows.len] };
            let mut results = Rows::new(selector.width());
            site.check(selector.apply(
                [rows, &each_once(0, 1, Vec::new())],
                &mut pairs,
                &mut results,
            ));
            send(results);
        }
    })
}

/// A call of a generated function on some columns of each row.
pub(super) struct Computation {
    pub(super) function: usize,
    pub(super) signature: &'static Signature,
    pub(super) arguments: &'static [usize],
    pub(super) selector: Selector,
    pub(super) site: Site,
}

pub(super) fn compute(input: Edge<'_>, computation: Computation) -> Edge<'_> {
    each_message(input, "Compute", |_| {
        move |Updates { rows, .. }: &mut Updates, send: &mut dyn FnMut(Rows)| {
            if let Some(_busy) = computation.site.enter() {
                computation.site.check(computation.apply(rows, send));
            }
        }
    })
}

impl Computation {
    fn apply(&self, rows: &Rows, send: &mut dyn FnMut(Rows)) -> Result<(), Fault> {
        let (mut evaluator, count) = (self.site.evaluator(), self.arguments.len());
        let arguments = |row| self.arguments.iter().map(move |&column| rows.row(row)[column]);
        let mut arguments: Vec<u32> = (0..rows.len).flat_map(arguments).collect();
        evaluator.localize(&self.signature.arguments, &mut arguments);

        let (mut results, mut callers) = (Results::new(self.site.watch()), Vec::new());
        for row in 0..rows.len {
            evaluator.code().call(
                self.function,
                &arguments[row * count..][..count],
                &mut results,
            )?;
            results.tick(1)?;
            callers.resize(results.rows, row);
        }
        evaluator.globalize(&self.signature.results, &mut results.words);

        let results = each_once(self.signature.results.len(), results.rows, results.words);
        for (callers, first) in callers.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
            let right = (first..first + callers.len()).collect();
            let (mut pairs, mut selected) =
                (Pairs { left: callers.to_vec(), right }, Rows::new(self.selector.width()));
            self.selector.apply([rows, &results], &mut pairs, &mut selected)?;
            send(selected);
        }
        Ok(())
    }
}

/// Rows that change neither the round nor the multiplicity of a row that is paired with them.
fn each_once(width: usize, len: usize, words: Vec<u32>) -> Rows {
    Rows { width, len, words, rounds: Column::all(0), diffs: Column::all(1) }
}
