//! This process's share of the job's symbols, records and other values that do not fit in a word.
//!
//! A value's hash picks the process that *owns* it. The owner compares whole values and numbers them in
//! a dictionary, so two values never share a word, and no process has more than its share. A global word
//! is the owner's number for the value, interleaved with those of the other owners.

use datalog_runtime::private::Codec;
use serde::{Deserialize, Serialize};

use super::greeting::hash;
use crate::code::{Passage, Values};

/// The word of the first record. The one before it is `nil`.
const FIRST_RECORD: u32 = 1;

/// A value on its way between processes.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Value {
    Text(String),
    /// The constructor, and then the global word of each field.
    Record(Vec<u32>),
}

/// What an owner is asked, of values of one codec.
#[derive(Serialize, Deserialize)]
pub(super) enum Question {
    Words(Vec<Value>),
    Values(Vec<u32>),
}

/// What was asked for. The other list is empty.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Answer {
    pub(super) words: Vec<u32>,
    pub(super) values: Vec<Value>,
}

/// The least word that needs an owner, if any does.
pub(super) fn first_owned(values: &Values) -> Option<u32> {
    match &values.0 {
        Passage::Text(spelling) => Some(spelling.first_numbered()),
        Passage::Records(_) => Some(FIRST_RECORD),
        Passage::Inline | Passage::Impossible(_) => None,
    }
}

/// The owner of a value with this hash. Dictionaries sort by its other bits.
pub(super) fn owner_by_hash(hash: u64, processes: usize) -> usize {
    (((hash >> 40) * processes as u64) >> 24) as usize
}

pub(super) fn owner_of_record(record: &[u32], processes: usize) -> usize {
    owner_by_hash(hash(&record), processes)
}

/// The owner of a global word that is at least `first`.
pub(super) fn owner_of_word(word: u32, first: u32, processes: usize) -> usize {
    (word - first) as usize % processes
}

pub(super) struct Directory {
    /// Over codecs that nothing else uses.
    values: Vec<Values>,
    records: Codec<Vec<u32>>,
    process: usize,
    processes: usize,
}

impl Directory {
    pub(super) fn new(values: Vec<Values>, process: usize, processes: usize) -> Self {
        Self { values, records: Codec::interned(), process, processes }
    }

    /// An error ends the job.
    pub(super) fn answer(&self, codec: usize, question: Question) -> Result<Answer, String> {
        let (values, mut answer) = (&self.values[codec], Answer::default());
        let first = first_owned(values).expect("only owned values are asked for");
        match question {
            Question::Words(wanted) => {
                for value in wanted {
                    let number = u64::from(self.number(values, value)?);
                    let word =
                        u64::from(first) + number * self.processes as u64 + self.process as u64;
                    let word = word.try_into().map_err(
                        |_| "the job has more values of one type than 32 bits can number",
                    )?;
                    answer.words.push(word);
                }
            }
            Question::Values(words) => {
                for word in words {
                    let number = (word - first) / self.processes as u32;
                    answer.values.push(match &values.0 {
                        Passage::Text(spelling) => Value::Text(spelling.spell(first + number)?),
                        _ => Value::Record(self.records.decode(number)),
                    });
                }
            }
        }
        Ok(answer)
    }

    fn number(&self, values: &Values, value: Value) -> Result<u32, String> {
        match (&values.0, value) {
            (Passage::Text(spelling), Value::Text(text)) => {
                let word = spelling.read(&text)?;
                match owner_by_hash(spelling.hash(word), self.processes) == self.process {
                    true => Ok(word - spelling.first_numbered()),
                    false => Err(format!(
                        "the value {text:?} has different hashes in different processes"
                    )),
                }
            }
            (_, Value::Record(record)) => Ok(self.records.encode(&record)),
            (_, Value::Text(_)) => unreachable!("all processes run one program"),
        }
    }
}
