//! The steps that find sets, loop over them and test them.

use std::ops::Bound;

use datalog_compiler::plan::{Keep, Local, Step, Test, Word};

use super::join::Builder;
use super::machine::{Exit, Machine, Positions, Sets, Steps, by_length, steps};

impl Builder<'_> {
    pub(super) fn scan(
        &mut self,
        table: Option<usize>,
        key: &[Local],
        set: Local,
        rest: &[Step],
    ) -> Steps {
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

    pub(super) fn each(&mut self, value: Local, set: Local, rest: &[Step]) -> Steps {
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

    pub(super) fn list(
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

    pub(super) fn lookup(
        &mut self,
        set: Local,
        table: usize,
        key: &[Word],
        rest: &[Step],
    ) -> Steps {
        let (is_guarded, rest) = split_guard(set, rest);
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

    pub(super) fn leap(
        &mut self,
        set: Local,
        within: &[Local],
        without: &[Local],
        rest: &[Step],
    ) -> Steps {
        let leapers: Vec<_> = within.iter().chain(without).map(|&set| self.depth(set)).collect();
        let (is_guarded, rest) = split_guard(set, rest);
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

    pub(super) fn seek(
        &mut self,
        set: Local,
        source: Local,
        (range, keep): (usize, Keep),
        bounds: [Bound<Word>; 2],
        rest: &[Step],
    ) -> Steps {
        let source = self.depth(source);
        let bounds = bounds.map(|bound| bound.map(|word| self.register(word)));
        let (rest, room) = (self.steps_with(set, rest), self.room());
        steps(move |machine, sets, rooms| {
            let (rooms, own) = rooms.split_at_mut(room);
            let (frame, source) = (machine.frame, sets.get(source));
            let bounds = bounds.map(|bound| bound.map(|limit| machine.word(limit)));
            let set = machine.out.range(frame, range, source, bounds, keep, &mut own[0])?;
            rest(machine, &sets.with(set), rooms)
        })
    }

    pub(super) fn gather(&mut self, set: Local, inner: &[Step], rest: &[Step]) -> Steps {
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

    pub(super) fn require(&mut self, test: &Test, wanted: bool, rest: &[Step]) -> Steps {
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

/// Takes a test that a set is occupied off the front of the steps, to save a call for it.
fn split_guard(set: Local, steps: &[Step]) -> (bool, &[Step]) {
    match steps {
        [Step::Require(Test::Occupied(tested), true), rest @ ..] if *tested == set => (true, rest),
        _ => (false, steps),
    }
}

/// Whether these steps end a test. It stops at its first match, so its loops pay turn by turn.
fn is_test(steps: &[Step]) -> bool {
    steps.last() == Some(&Step::Found)
}
