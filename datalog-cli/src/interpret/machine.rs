//! What a join's closures work on while they run.

use datalog_runtime::private::{Fault, Frame, Outcome, Scan, Set, Sink, StepScratch};
use smallvec::SmallVec;

use super::codecs::Codecs;

/// A position in [`Bindings::words`].
pub type Register = usize;

/// A step together with all that follow it.
///
/// A step that computes a set keeps it in a room of its own, and hands on only the rooms before that.
/// So the borrow checker sees that no set is overwritten while it is in use.
pub type Steps = Box<dyn Fn(&mut Machine, &Sets, &mut [StepScratch]) -> Flow + Send + Sync>;

/// Boxes a closure, whose parameters need no types this way.
pub fn steps(
    run: impl Fn(&mut Machine, &Sets, &mut [StepScratch]) -> Flow + Send + Sync + 'static,
) -> Steps {
    Box::new(run)
}

/// How steps end.
pub type Flow<T = ()> = Result<T, Exit>;

/// Why steps leave the loops around them.
pub enum Exit {
    /// An existence test has its answer.
    Found,
    /// The whole join ends.
    Fault(Fault),
}

impl From<Fault> for Exit {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// All that a term can read.
pub struct Bindings<'a> {
    /// The variant's constants, and then its locals.
    pub words: &'a mut [u32],
    pub codecs: &'a Codecs,
    /// How many rounds of the stratum have ended.
    pub round: u64,
}

/// Takes some number of matches of an aggregate's body.
pub type Accumulate<'a> = &'a mut dyn FnMut(&Bindings, usize) -> Outcome;

/// One call of a join.
pub struct Machine<'a, 'scan, 'sink> {
    pub bindings: Bindings<'a>,
    pub frame: &'a Frame<'a>,
    pub scan: &'a mut Scan<'scan>,
    pub out: &'a mut Sink<'sink>,
    /// That of the innermost aggregate.
    pub accumulate: Accumulate<'a>,
}

impl<'scan, 'sink> Machine<'_, 'scan, 'sink> {
    /// The same machine, inside the body of an aggregate.
    pub fn folding<'a>(&'a mut self, accumulate: Accumulate<'a>) -> Machine<'a, 'scan, 'sink> {
        let Bindings { ref mut words, codecs, round } = self.bindings;
        let bindings = Bindings { words, codecs, round };
        Machine { bindings, frame: self.frame, scan: self.scan, out: self.out, accumulate }
    }

    /// The word in a register.
    #[inline]
    pub fn word(&self, register: Register) -> u32 {
        self.bindings.words[register]
    }

    /// The words in some registers.
    #[inline]
    pub fn words<P: Positions>(&self, registers: &P) -> P::Like<u32> {
        registers.select(|register| self.word(register))
    }
}

/// The sets in scope, innermost first. Each lives in the stack frame of the step that found it.
pub struct Sets<'a> {
    pub set: Set<'a>,
    outer: Option<&'a Sets<'a>>,
}

impl<'a> Sets<'a> {
    /// What a join starts with.
    pub const NONE: Self = Self { set: Set::EMPTY, outer: None };

    /// These sets and one more.
    #[inline]
    pub fn with(&'a self, set: Set<'a>) -> Self {
        Self { set, outer: Some(self) }
    }

    /// The set that has `depth` others inside it.
    #[inline]
    pub fn get(&self, depth: usize) -> Set<'a> {
        (0..depth).fold(self, |sets, _| sets.outer.unwrap_or(sets)).set
    }
}

/// A list of registers, or of depths of sets. Short ones are arrays, so that their loops unroll.
pub trait Positions: Send + Sync + 'static {
    /// A list as long as this one.
    type Like<T>: AsRef<[T]>;

    /// What is at each position.
    fn select<T>(&self, get: impl Fn(usize) -> T) -> Self::Like<T>;

    /// Writes a row to these registers.
    fn assign(&self, row: &[u32], words: &mut [u32]);
}

impl<const N: usize> Positions for [usize; N] {
    type Like<T> = [T; N];

    #[inline(always)]
    fn select<T>(&self, get: impl Fn(usize) -> T) -> [T; N] {
        std::array::from_fn(|at| get(self[at]))
    }

    #[inline(always)]
    fn assign(&self, row: &[u32], words: &mut [u32]) {
        self.iter().zip(&row[..N]).for_each(|(&register, &word)| words[register] = word);
    }
}

/// A declared relation has no more columns, so only a proof of a huge rule allocates for a row.
const MOST_COLUMNS: usize = 32;

impl Positions for Vec<usize> {
    type Like<T> = SmallVec<[T; MOST_COLUMNS]>;

    #[inline]
    fn select<T>(&self, get: impl Fn(usize) -> T) -> Self::Like<T> {
        self.iter().copied().map(get).collect()
    }

    #[inline]
    fn assign(&self, row: &[u32], words: &mut [u32]) {
        self.iter().zip(row).for_each(|(&register, &word)| words[register] = word);
    }
}

/// Evaluates an expression with a `Vec<usize>` turned into the best [`Positions`] for its length.
macro_rules! by_length {
    ($positions:ident, $body:expr) => {
        by_length!($positions, $body, 0 1 2 3 4 5 6)
    };
    ($positions:ident, $body:expr, $($length:literal)*) => {
        match $positions.len() {
            $($length => {
                let $positions: [usize; $length] = std::array::from_fn(|at| $positions[at]);
                $body
            })*
            _ => $body,
        }
    };
}
pub(super) use by_length;
