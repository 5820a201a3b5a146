//! Counting a join's work, which is also how a join comes to check the limits.
//!
//! A *step* is about one value looped over, or one word of a set that a kernel passes over.

use std::ops::Bound;

use super::Sink;
use crate::engine::frame::{Frame, StepScratch};
use crate::engine::seek::Seek;
use crate::fault::{Fault, Outcome};
use crate::schema::{Keep, RangeInfo};
use crate::set::{Leaper, Set};
use crate::table::Table;
use crate::value::growth;

/// The steps between two checks of the limits: some tens of microseconds.
pub(super) const STEPS_PER_CHECK: usize = 1 << 13;

/// The growth of the dictionaries that brings a check forward.
const BYTES_PER_CHECK: usize = 1 << 16;

/// The steps that one thread has taken in one firing.
pub(super) struct Meter {
    /// Those left until the next check. Counting down makes the test a sign bit.
    left: isize,
    /// Those up to the last check.
    checked: usize,
}

impl Meter {
    pub(super) fn starting_at(steps: usize) -> Self {
        Self { left: STEPS_PER_CHECK as isize, checked: steps }
    }
}

impl Sink<'_> {
    /// Accounts for some steps of work, and stops the join if it has passed a limit.
    #[inline]
    pub fn tick(&mut self, steps: usize) -> Outcome {
        self.meter.left -= steps as isize;
        if self.meter.left < 0 { self.check_limits() } else { Ok(()) }
    }

    /// The steps accounted for so far.
    #[inline]
    pub(in crate::engine) fn steps(&self) -> usize {
        self.meter.checked + (STEPS_PER_CHECK as isize - self.meter.left) as usize
    }

    #[cold]
    fn check_limits(&mut self) -> Outcome {
        self.check_memory();
        self.meter = Meter::starting_at(self.steps());
        self.outlet.check_sizes();
        // One endless group would otherwise never be counted.
        if self.limits.counts_facts() {
            self.flush();
        }
        let outcome = self.report_rows();
        // The error names the largest relations, and these rows may be most of one.
        if outcome.is_err() && self.limits.watches_memory() {
            self.flush();
            if self.has_one_key {
                self.finish_key(&[]);
            }
        }
        outcome.and(if self.meter.checked > self.budget { Err(Fault::Stopped) } else { Ok(()) })
    }

    /// Tells the limits of the new rows, and asks whether to go on.
    pub(super) fn report_rows(&mut self) -> Outcome {
        let rows = self.outlet.count();
        self.limits.count(rows, &mut self.counting)
    }

    /// Checks the limits early if the dictionaries have grown: `cat(t, t)` fills any memory in forty steps.
    #[inline]
    pub(in crate::engine) fn check_growth(&mut self) -> Outcome {
        let is_due = self.limits.watches_memory() && growth() > BYTES_PER_CHECK;
        if is_due { self.check_limits() } else { Ok(()) }
    }

    /// Tells the limits what this firing holds, if they care.
    #[inline]
    pub(super) fn check_memory(&self) {
        if self.limits.watches_memory() {
            let scratch = &*self.scratch;
            let held =
                self.outlet.target.bytes() + scratch.gathered.bytes() + scratch.values.bytes();
            self.limits.check_memory(self.steps() - self.meter.checked, held);
        }
    }

    /// The values of a set, to loop over.
    pub fn values<'s>(
        &mut self,
        set: Set<'s>,
        scratch: &'s mut StepScratch,
    ) -> Result<&'s [u32], Fault> {
        let values = set.values(&mut scratch.buffer.values);
        self.tick(values.len())?;
        Ok(values)
    }

    /// The values that all leapers allow; see `set::leap`.
    pub fn leap<'s>(
        &mut self,
        within: &[Leaper<'s>],
        without: &[Leaper<'_>],
        scratch: &'s mut StepScratch,
    ) -> Result<Set<'s>, Fault> {
        self.tick(within.iter().map(|set| set.weight()).min().unwrap_or(0))?;
        Ok(scratch.leap(within, without))
    }

    /// The values of a set that lie between a lower and an upper bound. `range` is a position among
    /// the frame's ranges.
    pub fn range<'s>(
        &mut self,
        frame: &Frame<'_>,
        range: usize,
        source: Set<'s>,
        bounds: [Bound<u32>; 2],
        keep: Keep,
        scratch: &'s mut StepScratch,
    ) -> Result<Set<'s>, Fault> {
        let (RangeInfo { segments, order, .. }, epoch) = frame.range(range);
        let compare = &|left, right| self.rules.order(*order, left, right);
        let (set, steps) = Seek { segments, bounds, keep, compare }.run(
            source,
            epoch,
            &mut scratch.seeks,
            &mut scratch.buffer,
        );
        self.tick(steps)?;
        Ok(set)
    }

    /// The rows of a list, to loop over.
    #[inline]
    pub fn rows<'s, const N: usize>(&mut self, words: &'s [u32]) -> Result<&'s [[u32; N]], Fault> {
        self.tick(words.len())?;
        Ok(words.as_chunks().0)
    }

    /// Gathers `set` in `scratch`.
    pub fn gather_all_in(&mut self, scratch: &mut StepScratch, set: Set<'_>) -> Outcome {
        scratch.gather_all(set);
        self.tick(set.weight())
    }

    /// Gathers in `scratch` the set that `table` has under each of `keys`.
    pub fn gather_images_in(
        &mut self,
        scratch: &mut StepScratch,
        table: &Table,
        keys: Set<'_>,
    ) -> Outcome {
        let keys = keys.values(&mut self.scratch.keys);
        let steps = table.add_images(keys, &mut scratch.union, &mut self.scratch.images);
        self.tick(steps)
    }
}
