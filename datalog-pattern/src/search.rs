//! Matching by backtracking.
//!
//! A search that comes to the same fork at the same position twice would only fail twice, so each
//! such pair is tried once. That is what keeps `(a*)*b` linear. It does not hold where a
//! back-reference looks at what came before, and there a search can take exponential time.

use crate::compile::{Block, Code, Instruction};
use crate::syntax::Reference;

/// The steps between two calls to account for them: some microseconds.
const STEPS_AT_ONCE: usize = 1 << 10;
/// The most pairs of a fork and a position to remember, at one bit each: 256 MB.
const MOST_PAIRS: usize = 1 << 31;
/// In a register that has no position yet.
const UNSET: usize = usize::MAX;

pub(crate) fn matches<E>(
    code: &Code,
    text: &str,
    account: &mut dyn FnMut(usize) -> Result<(), E>,
) -> Result<bool, E> {
    let (registers, remembers) = (vec![UNSET; code.registers], !code.has_references);
    let mut search = Search { text, registers, remembers, steps: 0, account };
    let found = search.block(&code.main, 0)?;
    (search.account)(search.steps).map(|()| found)
}

struct Search<'a, E> {
    text: &'a str,
    registers: Vec<usize>,
    remembers: bool,
    /// Not yet accounted for.
    steps: usize,
    account: &'a mut dyn FnMut(usize) -> Result<(), E>,
}

/// What to do after a failure, latest first.
enum Retreat {
    Resume { next: usize, at: usize },
    Restore { register: usize, position: usize },
}

/// The pairs of a fork and a position that were tried, one bit each.
struct Tried(Vec<u64>);

impl Tried {
    /// Returns whether the pair is new.
    #[inline]
    fn insert(&mut self, pair: usize) -> bool {
        let (word, bit) = (&mut self.0[pair / 64], 1 << (pair % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }
}

impl<E> Search<'_, E> {
    /// Whether the block matches some text from `start` on. If not, the registers stay as they were.
    fn block(&mut self, block: &Block, start: usize) -> Result<bool, E> {
        let pairs = block.forks.saturating_mul(self.text.len() - start + 1);
        let remembers = self.remembers && pairs <= MOST_PAIRS;
        let mut tried = remembers.then(|| Tried(vec![0; pairs.div_ceil(64)]));
        self.steps += tried.as_ref().map_or(0, |tried| tried.0.len() / 8);
        let (mut retreats, mut next, mut at) = (Vec::new(), 0, start);
        while let Some(instruction) = block.instructions.get(next) {
            self.steps += 1;
            if self.steps >= STEPS_AT_ONCE {
                (self.account)(std::mem::take(&mut self.steps))?;
            }
            next += 1;
            let goes_on = match *instruction {
                Instruction::Letter(wanted) => self.take(&mut at, |letter| letter == wanted),
                Instruction::Class(ref class) => self.take(&mut at, |found| class.contains(found)),
                Instruction::Anchor(anchor) => anchor.holds(self.text.as_bytes(), at),
                Instruction::Reference(reference) => self.take_captured(&mut at, reference),
                Instruction::Jump(target) => {
                    next = target;
                    true
                }
                Instruction::Fork { number, first, second } => {
                    let pair = (at - start) * block.forks + number;
                    let is_new = tried.as_mut().is_none_or(|tried| tried.insert(pair));
                    retreats.extend(is_new.then_some(Retreat::Resume { next: second, at }));
                    next = first;
                    is_new
                }
                Instruction::Save(register) => {
                    let position = std::mem::replace(&mut self.registers[register], at);
                    retreats.push(Retreat::Restore { register, position });
                    true
                }
                Instruction::LeaveIfStuck { register, exit } => {
                    next = if self.registers[register] == at { exit } else { next };
                    true
                }
                Instruction::Ahead { ref block, must_match } => {
                    self.look_ahead(block, at, &mut retreats)? == must_match
                }
            };
            if !goes_on {
                let Some(resumed) = self.retreat(&mut retreats) else {
                    return Ok(false);
                };
                (next, at) = resumed;
            }
        }
        Ok(true)
    }

    /// What it captures stays captured, until the search retreats past it.
    fn look_ahead(
        &mut self,
        block: &Block,
        at: usize,
        retreats: &mut Vec<Retreat>,
    ) -> Result<bool, E> {
        let before = self.registers.clone();
        let found = self.block(block, at)?;
        for (register, position) in before.into_iter().enumerate() {
            if self.registers[register] != position {
                retreats.push(Retreat::Restore { register, position });
            }
        }
        Ok(found)
    }

    /// The instruction and the position of the latest way that is still untried.
    fn retreat(&mut self, retreats: &mut Vec<Retreat>) -> Option<(usize, usize)> {
        loop {
            match retreats.pop()? {
                Retreat::Resume { next, at } => return Some((next, at)),
                Retreat::Restore { register, position } => self.registers[register] = position,
            }
        }
    }

    #[inline]
    fn take(&self, at: &mut usize, accepts: impl Fn(char) -> bool) -> bool {
        let letter = self.text[*at..].chars().next().filter(|&letter| accepts(letter));
        letter.inspect(|letter| *at += letter.len_utf8()).is_some()
    }

    /// As in Soufflé, a group that has captured nothing matches nothing.
    fn take_captured(&mut self, at: &mut usize, reference: Reference) -> bool {
        let (text, first) = (self.text.as_bytes(), 2 * reference.group);
        let Some(captured) = text.get(self.registers[first]..self.registers[first + 1]) else {
            return false;
        };
        self.steps += captured.len() / 8;
        let found = text.get(*at..*at + captured.len());
        *at += captured.len();
        found.is_some_and(|found| {
            found == captured || reference.ignores_case && found.eq_ignore_ascii_case(captured)
        })
    }
}
