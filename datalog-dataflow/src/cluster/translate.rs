//! Turning the words of one set of codecs into the job's global words, and back, by asking their owners.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use datalog_runtime::private::Records;
use datalog_schema::dataflow::Graph;

use super::control::Control;
use super::directory::{
    Question, Value, first_owned, owner_by_hash, owner_of_record, owner_of_word,
};
use crate::code::{Code, Evaluator, Passage, Values};
use crate::rows::CHUNK;

/// A worker that has met this many values forgets them all, so that it never comes to hold the job's.
const MOST_REMEMBERED: usize = 1 << 19;

/// The two ways to translate a word.
#[derive(Clone, Copy)]
enum Into {
    Local,
    Global,
}

pub(super) struct Translator {
    graph: &'static Graph,
    control: Control,
    code: Arc<dyn Code>,
    values: Vec<Values>,
    /// By codec, and then by [`Into`].
    known: Vec<[HashMap<u32, u32>; 2]>,
}

impl Translator {
    pub(super) fn new(graph: &'static Graph, control: Control, code: Arc<dyn Code>) -> Self {
        let values = code.values();
        Self { graph, control, code, known: vec![Default::default(); values.len()], values }
    }

    /// Makes words local, and keeps those valid that already are.
    pub(super) fn import(&mut self, codecs: &[Option<usize>], words: &mut [u32]) {
        self.translate(Into::Local, codecs, words);
    }

    fn translate(&mut self, into: Into, codecs: &[Option<usize>], words: &mut [u32]) {
        for (column, &codec) in codecs.iter().enumerate() {
            let Some(codec) = codec else { continue };
            self.learn(into, codec, words.iter().copied().skip(column).step_by(codecs.len()));
            for word in words.iter_mut().skip(column).step_by(codecs.len()) {
                *word = self.word(into, Some(codec), *word).expect("it was just learnt");
            }
        }
    }

    /// A word's translation, if that is known.
    fn word(&self, into: Into, codec: Option<usize>, word: u32) -> Option<u32> {
        match codec
            .filter(|&codec| first_owned(&self.values[codec]).is_some_and(|first| word >= first))
        {
            Some(codec) => self.known[codec][into as usize].get(&word).copied(),
            None => Some(word),
        }
    }

    fn remember(&mut self, codec: usize, local: u32, global: u32) {
        self.known[codec][Into::Local as usize].insert(global, local);
        self.known[codec][Into::Global as usize].insert(local, global);
    }

    fn learn(&mut self, into: Into, codec: usize, words: impl Iterator<Item = u32>) {
        let mut unknown: Vec<_> =
            words.filter(|&word| self.word(into, Some(codec), word).is_none()).collect();
        unknown.sort_unstable();
        unknown.dedup();
        for words in unknown.chunks(CHUNK) {
            match (into, self.graph.records == Some(codec)) {
                (Into::Local, false) => self.fetch_texts(codec, words),
                (Into::Global, false) => self.publish_texts(codec, words),
                (Into::Local, true) => self.fetch_records(codec, words),
                (Into::Global, true) => self.publish_records(codec, words),
            }
        }
    }

    /// The value of each global word.
    fn values_of(&self, codec: usize, words: &[u32]) -> Vec<(u32, Value)> {
        let (first, processes) =
            (first_owned(&self.values[codec]).unwrap_or(0), self.control.processes);
        let mut shares = vec![Vec::new(); processes];
        words.iter().for_each(|&word| shares[owner_of_word(word, first, processes)].push(word));
        let questions = shares.iter().enumerate().filter(|(_, share)| !share.is_empty());
        let questions = questions.map(|(owner, share)| (owner, Question::Values(share.clone())));
        let answers = self.control.ask(codec, questions.collect());
        shares
            .into_iter()
            .flatten()
            .zip(answers.into_iter().flat_map(|answer| answer.values))
            .collect()
    }

    /// Learns the global words of local ones, given each one's owner and value.
    fn publish(&mut self, codec: usize, values: Vec<(u32, usize, Value)>) {
        let mut shares = vec![(Vec::new(), Vec::new()); self.control.processes];
        values.into_iter().for_each(|(local, owner, value)| shares[owner].extend([(local, value)]));
        let (locals, values): (Vec<_>, Vec<_>) = shares.into_iter().unzip();
        let questions = values.into_iter().enumerate().filter(|(_, share)| !share.is_empty());
        let answers = self
            .control
            .ask(codec, questions.map(|(owner, share)| (owner, Question::Words(share))).collect());
        for (local, global) in
            locals.into_iter().flatten().zip(answers.into_iter().flat_map(|answer| answer.words))
        {
            self.remember(codec, local, global);
        }
    }

    fn fetch_texts(&mut self, codec: usize, words: &[u32]) {
        for (global, value) in self.values_of(codec, words) {
            if let (Passage::Text(spelling), Value::Text(text)) = (&self.values[codec].0, value) {
                let local = spelling.read(&text).unwrap_or_else(|why| self.control.fail(why));
                self.remember(codec, local, global);
            }
        }
    }

    fn publish_texts(&mut self, codec: usize, words: &[u32]) {
        let Passage::Text(spelling) = &self.values[codec].0 else { return };
        let describe = |&word: &u32| {
            let text = spelling.spell(word).unwrap_or_else(|why| self.control.fail(why));
            (word, owner_by_hash(spelling.hash(word), self.control.processes), Value::Text(text))
        };
        self.publish(codec, words.iter().map(describe).collect());
    }

    fn table(&self, codec: usize) -> &Records {
        let Passage::Records(records) = &self.values[codec].0 else {
            unreachable!("it is the codec of records")
        };
        records.table()
    }

    /// The codec and word of each field of a record, which starts with its constructor.
    fn fields<'r>(
        &self,
        record: &'r [u32],
    ) -> impl Iterator<Item = (Option<usize>, u32)> + use<'r> {
        self.graph.constructors[record[0] as usize].iter().copied().zip(record[1..].iter().copied())
    }

    /// The unknown records that these reach, as `contents` gives them. Their other fields are learnt.
    fn explore(
        &mut self,
        into: Into,
        codec: usize,
        words: &[u32],
        contents: impl Fn(&Self, &[u32]) -> Vec<(u32, Vec<u32>)>,
    ) -> HashMap<u32, Vec<u32>> {
        let (mut records, mut leaves) = (HashMap::new(), vec![Vec::new(); self.values.len()]);
        let mut next: HashSet<_> = words.iter().copied().collect();
        while !next.is_empty() {
            for (word, record) in contents(self, &Vec::from_iter(next.drain())) {
                for (field, word) in self
                    .fields(&record)
                    .filter(|&(field, word)| self.word(into, field, word).is_none())
                {
                    match field.filter(|&field| field != codec) {
                        Some(field) => leaves[field].push(word),
                        None => _ = next.insert(word),
                    }
                }
                records.insert(word, record);
            }
            next.retain(|word| !records.contains_key(word));
        }
        leaves
            .into_iter()
            .enumerate()
            .for_each(|(field, words)| self.learn(into, field, words.into_iter()));
        records
    }

    /// A record with its fields translated, or the first field for which that is not yet possible.
    fn translated(&self, into: Into, record: &[u32]) -> Result<Vec<u32>, u32> {
        let fields =
            self.fields(record).map(|(codec, word)| self.word(into, codec, word).ok_or(word));
        std::iter::once(Ok(record[0])).chain(fields).collect()
    }

    /// A list is as deep as it is long, so neither this nor its counterpart recurses.
    fn fetch_records(&mut self, codec: usize, words: &[u32]) {
        let records = self.explore(Into::Local, codec, words, |translator, words| {
            let record = |(word, value)| {
                if let Value::Record(record) = value { Some((word, record)) } else { None }
            };
            translator.values_of(codec, words).into_iter().filter_map(record).collect()
        });
        let mut pending = words.to_vec();
        while let Some(global) = pending.pop() {
            match self.translated(Into::Local, &records[&global]) {
                Ok(record) => self.remember(
                    codec,
                    self.table(codec).pack(record[0] as usize, &record[1..]),
                    global,
                ),
                Err(field) => pending.extend([global, field]),
            }
        }
    }

    fn publish_records(&mut self, codec: usize, words: &[u32]) {
        let records = self.explore(Into::Global, codec, words, |translator, words| {
            // Constructors of one shape make the same records, so the first stands for all.
            let unpack = |&word: &u32| {
                let found = (0..translator.graph.constructors.len()).find_map(|constructor| {
                    Some(
                        [&[constructor as u32], translator.table(codec).unpack(word, constructor)?]
                            .concat(),
                    )
                });
                (word, found.expect("files and rules give only records of declared shapes"))
            };
            words.iter().map(unpack).collect()
        });
        // A record is numbered after its fields, here and by its owner. Those of one height go together.
        let (mut locals, mut heights) = (Vec::from_iter(records.keys().copied()), HashMap::new());
        locals.sort_unstable();
        for &local in &locals {
            let inner = self.fields(&records[&local]).filter(|&(field, _)| field == Some(codec));
            let height =
                inner.filter_map(|(_, word)| heights.get(&word)).max().map_or(0, |most| most + 1);
            heights.insert(local, height);
        }
        locals.sort_by_key(|local| heights[local]);
        for level in locals.chunk_by(|left, right| heights[left] == heights[right]) {
            let describe = |&local: &u32| {
                let record =
                    self.translated(Into::Global, &records[&local]).expect("its fields are lower");
                (local, owner_of_record(&record, self.control.processes), Value::Record(record))
            };
            self.publish(codec, level.iter().map(describe).collect());
        }
    }
}

impl Evaluator for Translator {
    fn code(&self) -> &dyn Code {
        &*self.code
    }

    fn localize(&mut self, codecs: &[Option<usize>], words: &mut [u32]) {
        if self.known.iter().map(|[known, _]| known.len()).sum::<usize>() > MOST_REMEMBERED {
            *self = Self::new(self.graph, self.control.clone(), self.code.afresh());
        }
        self.import(codecs, words);
    }

    fn globalize(&mut self, codecs: &[Option<usize>], words: &mut [u32]) {
        self.translate(Into::Global, codecs, words);
    }

    fn prefetch(&mut self, codecs: &[Option<usize>], words: &mut dyn Iterator<Item = u32>) {
        self.localize(codecs, &mut words.take(MOST_REMEMBERED / 2).collect::<Vec<_>>());
    }
}
