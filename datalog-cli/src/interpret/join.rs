//! A variant's steps as nested closures, one for each step. It mirrors the compiler's `emit::join`.

use datalog_compiler::plan::{Local, Step, Variant, Word};
use datalog_runtime::private::{Frame, Outcome, Scan, Scratch, Sink};
use smallvec::{SmallVec, smallvec};

use super::codecs::Codecs;
use super::machine::{Bindings, Exit, Machine, Register, Sets, Steps};
use super::rules::Combine;
use super::term::Terms;

/// Nearly every join has fewer registers, which then stay on the stack.
const USUAL_REGISTERS: usize = 64;

/// One variant, ready to run.
pub struct Join {
    steps: Steps,
    constants: usize,
    registers: usize,
    rooms: usize,
    combine: Option<Combine>,
}

impl Join {
    /// `combine` is that of the head's merged column, if it has one.
    pub fn new(terms: Terms, variant: &Variant, combine: Option<Combine>) -> Self {
        let registers = terms.register(terms.variables.len());
        let mut builder = Builder {
            terms,
            variant,
            combine: combine.clone(),
            gathering: None,
            registers,
            rooms: 0,
            scope: Vec::new(),
        };
        let steps = builder.steps(&variant.steps);
        let Builder { registers, rooms, .. } = builder;
        Self { steps, constants: variant.constants.len(), registers, rooms, combine }
    }

    /// Joins each scanned group with the frame's tables, into the sink.
    pub fn run(
        &self,
        codecs: &Codecs,
        frame: &Frame,
        scan: &mut Scan,
        out: &mut Sink,
        scratch: &mut Scratch,
    ) -> Outcome {
        let mut words: SmallVec<[u32; USUAL_REGISTERS]> = smallvec![0; self.registers];
        for (position, word) in words[..self.constants].iter_mut().enumerate() {
            *word = frame.constant(position);
        }
        let bindings = Bindings { words: &mut words, codecs, round: out.round() };
        let accumulate = &mut |_: &Bindings, _| unreachable!("only an aggregate accumulates");
        let machine = &mut Machine { bindings, frame, scan, out, accumulate };
        if let Err(Exit::Fault(fault)) =
            (self.steps)(machine, &Sets::NONE, scratch.slice(self.rooms))
        {
            return Err(fault);
        }
        if let Some(combine) = &self.combine {
            out.end_offers(|left, right| combine(codecs, left, right));
        }
        Ok(())
    }
}

/// Makes the closures of one variant.
pub struct Builder<'a> {
    pub terms: Terms<'a>,
    pub variant: &'a Variant,
    pub combine: Option<Combine>,
    /// The room of the innermost `Gather`.
    pub gathering: Option<usize>,
    registers: usize,
    rooms: usize,
    /// The sets that the next step can read, outermost first.
    scope: Vec<Local>,
}

impl Builder<'_> {
    /// The closure of the first step, which owns those of the rest.
    pub fn steps(&mut self, steps: &[Step]) -> Steps {
        let (step, rest) = steps.split_first().expect("a list of steps has a last one");
        match step {
            Step::Scan { table, key, set } => self.scan(*table, key, *set, rest),
            Step::Each { value, set } => self.each(*value, *set, rest),
            Step::List { table, recent, key, row } => self.list(*table, *recent, key, row, rest),
            Step::Lookup { set, table, key } => self.lookup(*set, *table, key, rest),
            Step::Leap { set, within, without } => self.leap(*set, within, without, rest),
            &Step::Range { set, source, range, bounds, keep } => {
                self.seek(set, source, (range, keep), bounds, rest)
            }
            Step::Gather { set, steps } => self.gather(*set, steps, rest),
            Step::Require(test, wanted) => self.require(test, *wanted, rest),
            Step::Compute(computation) => self.compute(computation, rest),
            Step::Yield(values) => self.yield_values(*values),
            Step::Found => Self::found(),
            Step::Accumulate { set, .. } => self.accumulate(*set),
            Step::Derive { key, values, is_clustered } => self.derive(key, *values, *is_clustered),
        }
    }

    /// Like [`steps`](Self::steps), with one more set in scope.
    pub fn steps_with(&mut self, set: Local, steps: &[Step]) -> Steps {
        self.scope.push(set);
        let steps = self.steps(steps);
        self.scope.pop();
        steps
    }

    /// A room that lies after those of all steps made so far.
    pub fn room(&mut self) -> usize {
        self.rooms += 1;
        self.rooms - 1
    }

    /// Where a set is in [`Sets`].
    pub fn depth(&self, set: Local) -> usize {
        self.scope.iter().rev().position(|&local| local == set).expect("the set is in scope")
    }

    /// Where a word is.
    pub fn register(&mut self, word: Word) -> Register {
        let register = match word {
            Word::Constant(position) => position,
            Word::Local(local) => self.terms.register(local),
        };
        self.registers = self.registers.max(register + 1);
        register
    }

    /// Where some words are.
    pub fn registers(&mut self, words: &[Word]) -> Vec<Register> {
        words.iter().map(|&word| self.register(word)).collect()
    }

    /// Where some locals are.
    pub fn locals(&mut self, locals: &[Local]) -> Vec<Register> {
        locals.iter().map(|&local| self.register(Word::Local(local))).collect()
    }
}
