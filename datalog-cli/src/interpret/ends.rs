//! The steps that end a list of steps, by handing on what it found.

use datalog_compiler::plan::{Local, Values, Word};

use super::join::Builder;
use super::machine::{Exit, Steps, by_length, steps};

impl Builder<'_> {
    pub(super) fn found() -> Steps {
        steps(|_, _, _| Err(Exit::Found))
    }

    pub(super) fn yield_values(&mut self, values: Values) -> Steps {
        let room = self.gathering.expect("only the steps of a `Gather` yield");
        match values {
            Values::One(word) => {
                let word = self.register(word);
                steps(move |machine, _, rooms| {
                    rooms[room].gather(machine.word(word));
                    Ok(())
                })
            }
            Values::All(set) => {
                let set = self.depth(set);
                steps(move |machine, sets, rooms| {
                    Ok(machine.out.gather_all_in(&mut rooms[room], sets.get(set))?)
                })
            }
            Values::Images { table, keys } => {
                let keys = self.depth(keys);
                steps(move |machine, sets, rooms| {
                    let table = machine.frame.table(table);
                    Ok(machine.out.gather_images_in(&mut rooms[room], table, sets.get(keys))?)
                })
            }
        }
    }

    pub(super) fn accumulate(&self, set: Option<Local>) -> Steps {
        let set = set.map(|set| self.depth(set));
        steps(move |machine, sets, _| {
            let matches = set.map_or(1, |set| sets.get(set).len());
            Ok((machine.accumulate)(&machine.bindings, matches)?)
        })
    }

    pub(super) fn derive(&mut self, key: &[Word], values: Values, is_clustered: bool) -> Steps {
        let key = self.registers(key);
        /// A closure that calls one method of the sink, with the key and then these arguments.
        macro_rules! sink {
            (|$machine:ident, $sets:pat_param| $method:ident($($argument:expr),*)) => {
                by_length!(key, steps(move |$machine, $sets, _| {
                    let key = $machine.words(&key);
                    Ok($machine.out.$method(&key[..], $($argument),*)?)
                }))
            };
        }
        match values {
            Values::One(word) => {
                let word = self.register(word);
                match self.combine.clone() {
                    Some(combine) => sink!(|machine, _| offer(machine.bindings.words[word], {
                        |left, right| combine(machine.bindings.codecs, left, right)
                    })),
                    None if is_clustered => sink!(|machine, _| gather(machine.word(word))),
                    None => sink!(|machine, _| put(machine.word(word))),
                }
            }
            Values::All(set) => {
                let set = self.depth(set);
                match is_clustered {
                    true => sink!(|machine, sets| gather_all(sets.get(set))),
                    false => sink!(|machine, sets| put_all(sets.get(set))),
                }
            }
            Values::Images { table, keys } => {
                let keys = self.depth(keys);
                sink!(|machine, sets| gather_images(machine.frame.table(table), sets.get(keys)))
            }
        }
    }
}
