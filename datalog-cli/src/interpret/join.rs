//! A variant's steps as nested closures, one for each step. It mirrors the compiler's `emit::join`.

use datalog_compiler::plan::{Local, Step, Test, Variant, Word};
use datalog_runtime::private::{Frame, Outcome, Scan, Scratch, Sink};
use smallvec::{SmallVec, smallvec};

use super::codecs::Codecs;
use super::machine::{Bindings, Exit, Machine, Positions, Register, Sets, Steps, by_length, steps};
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
                let (source, bounds) =
                    (self.depth(source), bounds.map(|bound| bound.map(|word| self.register(word))));
                let (rest, room) = (self.steps_with(set, rest), self.room());
                self::steps(move |machine, sets, rooms| {
                    let (rooms, own) = rooms.split_at_mut(room);
                    let bounds = bounds.map(|bound| bound.map(|limit| machine.word(limit)));
                    let set = machine.out.range(
                        machine.frame,
                        range,
                        sets.get(source),
                        bounds,
                        keep,
                        &mut own[0],
                    )?;
                    rest(machine, &sets.with(set), rooms)
                })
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
    fn steps_with(&mut self, set: Local, steps: &[Step]) -> Steps {
        self.scope.push(set);
        let steps = self.steps(steps);
        self.scope.pop();
        steps
    }

    /// Takes a test that a set is occupied off the front of the steps, to save a call for it.
    fn split_guard(set: Local, steps: &[Step]) -> (bool, &[Step]) {
        match steps {
            [Step::Require(Test::Occupied(tested), true), rest @ ..] if *tested == set => {
                (true, rest)
            }
            _ => (false, steps),
        }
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

    fn scan(&mut self, table: Option<usize>, key: &[Local], set: Local, rest: &[Step]) -> Steps {
        let (key, rest) = (self.locals(key), self.steps_with(set, rest));
        by_length!(
            key,
            match table {
                None => steps(move |machine, sets, rooms| {
                    while let Some((words, set)) = machine.scan.next_group() {
                        key.assign(words, machine.bindings.words);
                        rest(machine, &sets.with(set), rooms)?;
                    }
                    Ok(())
                }),
                Some(table) => steps(move |machine, sets, rooms| {
                    let mut scan = machine.frame.table(table).scan();
                    while let Some((words, set)) = scan.next_group() {
                        machine.out.tick(1)?;
                        key.assign(words, machine.bindings.words);
                        rest(machine, &sets.with(set), rooms)?;
                    }
                    Ok(())
                }),
            }
        )
    }

    fn each(&mut self, value: Local, set: Local, rest: &[Step]) -> Steps {
        let (value, set) = (self.register(Word::Local(value)), self.depth(set));
        if is_test(rest) {
            let rest = self.steps(rest);
            return steps(move |machine, sets, rooms| {
                sets.get(set).search().try_for_each(|word| {
                    machine.out.tick(1)?;
                    machine.bindings.words[value] = word;
                    rest(machine, sets, rooms)
                })
            });
        }
        let (rest, room) = (self.steps(rest), self.room());
        steps(move |machine, sets, rooms| {
            let (rooms, own) = rooms.split_at_mut(room);
            for &word in machine.out.values(sets.get(set), &mut own[0])? {
                machine.bindings.words[value] = word;
                rest(machine, sets, rooms)?;
            }
            Ok(())
        })
    }

    fn list(
        &mut self,
        table: usize,
        recent: Option<usize>,
        key: &[Word],
        row: &[Local],
        rest: &[Step],
    ) -> Steps {
        let is_test = is_test(rest);
        let (key, row, rest) = (self.registers(key), self.locals(row), self.steps(rest));
        by_length!(
            key,
            steps(move |machine, sets, rooms| {
                let (frame, key) = (machine.frame, machine.words(&key));
                let list = match recent {
                    Some(recent) => frame.table(table).list_before(frame.table(recent), &key[..]),
                    None => frame.table(table).list(&key[..]),
                };
                machine.out.tick(if is_test { 0 } else { list.len() })?;
                for words in list.chunks_exact(row.len()) {
                    if is_test {
                        machine.out.tick(1)?;
                    }
                    row.assign(words, machine.bindings.words);
                    rest(machine, sets, rooms)?;
                }
                Ok(())
            })
        )
    }

    fn lookup(&mut self, set: Local, table: usize, key: &[Word], rest: &[Step]) -> Steps {
        let (is_guarded, rest) = Self::split_guard(set, rest);
        let (key, rest) = (self.registers(key), self.steps_with(set, rest));
        by_length!(
            key,
            steps(move |machine, sets, rooms| {
                let set = machine.frame.table(table).get(&machine.words(&key)[..]);
                if is_guarded && set.is_empty() {
                    return Ok(());
                }
                rest(machine, &sets.with(set), rooms)
            })
        )
    }

    fn leap(&mut self, set: Local, within: &[Local], without: &[Local], rest: &[Step]) -> Steps {
        let leapers: Vec<_> = within.iter().chain(without).map(|&set| self.depth(set)).collect();
        let (is_guarded, rest) = Self::split_guard(set, rest);
        let (rest, room, positive) = (self.steps_with(set, rest), self.room(), within.len());
        by_length!(
            leapers,
            steps(move |machine, sets, rooms| {
                let (rooms, own) = rooms.split_at_mut(room);
                let leapers = leapers.select(|depth| sets.get(depth));
                let (within, without) = leapers.split_at(positive);
                let set = machine.out.leap(within, without, &mut own[0])?;
                if is_guarded && set.is_empty() {
                    return Ok(());
                }
                rest(machine, &sets.with(set), rooms)
            })
        )
    }

    fn gather(&mut self, set: Local, inner: &[Step], rest: &[Step]) -> Steps {
        let (rest, room) = (self.steps_with(set, rest), self.room());
        let outer = self.gathering.replace(room);
        let inner = self.steps(inner);
        self.gathering = outer;
        steps(move |machine, sets, rooms| {
            inner(machine, sets, rooms)?;
            let (rooms, own) = rooms.split_at_mut(room);
            rest(machine, &sets.with(own[0].gathered()), rooms)
        })
    }

    fn require(&mut self, test: &Test, wanted: bool, rest: &[Step]) -> Steps {
        let rest = self.steps(rest);
        match *test {
            Test::Occupied(set) => {
                let set = self.depth(set);
                provided(wanted, rest, move |_, sets| !sets.get(set).is_empty())
            }
            Test::TableOccupied(table) => {
                provided(wanted, rest, move |machine, _| !machine.frame.table(table).is_empty())
            }
            Test::Member(word, set) => {
                let (word, set) = (self.register(word), self.depth(set));
                provided(wanted, rest, move |machine, sets| {
                    sets.get(set).contains(machine.word(word))
                })
            }
            Test::Same(left, right) => {
                let (left, right) = (self.register(left), self.register(right));
                provided(wanted, rest, move |machine, _| machine.word(left) == machine.word(right))
            }
            Test::Exists(ref inner) => {
                let inner = self.steps(inner);
                steps(move |machine, sets, rooms| {
                    let is_found = match inner(machine, sets, rooms) {
                        Ok(()) => false,
                        Err(Exit::Found) => true,
                        fault => return fault,
                    };
                    if is_found == wanted { rest(machine, sets, rooms) } else { Ok(()) }
                })
            }
        }
    }
}

/// Goes on to `rest` only if the test comes out as wanted.
fn provided(
    wanted: bool,
    rest: Steps,
    test: impl Fn(&Machine, &Sets) -> bool + Send + Sync + 'static,
) -> Steps {
    steps(move |machine, sets, rooms| match test(machine, sets) == wanted {
        true => rest(machine, sets, rooms),
        false => Ok(()),
    })
}

/// Whether these steps end a test. It stops at its first match, so its loops pay turn by turn.
fn is_test(steps: &[Step]) -> bool {
    steps.last() == Some(&Step::Found)
}
