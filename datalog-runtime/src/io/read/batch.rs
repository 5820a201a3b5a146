//! The rows of one block, on their way from text to words.
//!
//! Threads parse blocks in any order, but values must be numbered in the order of the file: words
//! are then the same on any number of threads, and neighbours in the file make dense sets. So a
//! block lists its distinct texts and refers to them by ticket, and is [settled](Batch::settle)
//! when its turn comes. The shared dictionary thus sees one thread at a time, and no repeats.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::io::Column;
use crate::io::error::excerpt;

/// Marks a ticket. In a numbered column, other words are small integers that stand for themselves.
const TICKET: u32 = 1 << 31;

/// Something to say about a place in a block.
pub(super) struct Remark {
    /// In bytes.
    pub(super) offset: usize,
    pub(super) message: String,
}

/// One thread's room for building batches.
pub(super) struct Builder<'p> {
    pub(super) columns: &'p [Column<'p>],
    /// Flat rows.
    pub(super) words: Vec<u32>,
    pub(super) warnings: Vec<Remark>,
    listed: Listed,
    tickets: HashTable<u32>,
    hasher: RandomState,
}

/// A parsed block.
pub(super) struct Batch {
    words: Vec<u32>,
    listed: Listed,
}

#[derive(Default)]
struct Listed {
    texts: String,
    entries: Vec<Entry>,
}

struct Entry {
    column: u32,
    text: Range<u32>,
    /// Its word, if it had one before the block's turn came.
    word: Option<u32>,
}

impl Listed {
    fn text(&self, entry: &Entry) -> &str {
        &self.texts[entry.text.start as usize..entry.text.end as usize]
    }

    fn key(&self, number: u32) -> (u32, &[u8]) {
        let Entry { column, text, .. } = &self.entries[number as usize];
        let bytes = &self.texts.as_bytes()[text.start as usize..text.end as usize];
        (*column, bytes)
    }
}

impl<'p> Builder<'p> {
    pub(super) fn new(columns: &'p [Column<'p>]) -> Self {
        Self {
            columns,
            words: Vec::new(),
            warnings: Vec::new(),
            listed: Listed::default(),
            tickets: HashTable::new(),
            hasher: RandomState::default(),
        }
    }

    /// The word or ticket for a cell, or a message that names the column, the text and the cause.
    pub(super) fn cell(&mut self, column: usize, text: &str) -> Result<u32, String> {
        let name = self.columns[column].name;
        let word = self.word(column, text);
        word.map_err(|cause| format!("column `{name}` holds {}: {cause}", excerpt(text)))
    }

    /// Like [`cell`](Self::cell), with only the cause as its error.
    #[inline]
    pub(super) fn word(&mut self, column: usize, text: &str) -> Result<u32, String> {
        let format = &self.columns[column].format;
        if !format.is_numbered {
            return format.encode(text);
        }
        let (listed, hasher) = (&mut self.listed, &self.hasher);
        let key = (column as u32, text.as_bytes());
        let hash = hasher.hash_one(key);
        if let Some(number) = self.tickets.find(hash, |&number| listed.key(number) == key) {
            return Ok(TICKET | number);
        }
        format.check(text)?;
        let (number, start) = (listed.entries.len() as u32, listed.texts.len() as u32);
        listed.texts.push_str(text);
        listed.entries.push(Entry {
            column: key.0,
            text: start..listed.texts.len() as u32,
            word: None,
        });
        let rehash = |&number: &u32| hasher.hash_one(listed.key(number));
        self.tickets.insert_unique(hash, number, rehash);
        Ok(TICKET | number)
    }

    /// Takes what was built, and keeps the room.
    pub(super) fn take(&mut self) -> Batch {
        let words = self.words.clone();
        self.words.clear();
        self.tickets.clear();
        let listed = std::mem::take(&mut self.listed);
        Batch { words, listed }
    }
}

impl Batch {
    /// Looks up the values that earlier blocks have numbered, which need not wait for its turn.
    pub(super) fn look_up(&mut self, columns: &[Column]) {
        let Listed { texts, entries } = &mut self.listed;
        for Entry { column, text, word } in entries {
            *word = columns[*column as usize]
                .format
                .find(&texts[text.start as usize..text.end as usize]);
        }
    }

    /// Numbers the values that are new, and returns the finished rows.
    pub(super) fn settle(self, columns: &[Column]) -> Result<Vec<u32>, String> {
        let Self { mut words, listed } = self;
        if listed.entries.is_empty() {
            return Ok(words);
        }
        let encode = |entry: &Entry| match entry.word {
            Some(word) => Ok(word),
            None => columns[entry.column as usize].format.encode(listed.text(entry)),
        };
        let redeemed: Vec<u32> = listed.entries.iter().map(encode).collect::<Result<_, _>>()?;
        for (position, column) in columns.iter().enumerate() {
            if column.format.is_numbered {
                let cells = words.chunks_exact_mut(columns.len()).map(|row| &mut row[position]);
                for word in cells.filter(|word| **word >= TICKET) {
                    *word = redeemed[(*word - TICKET) as usize];
                }
            }
        }
        Ok(words)
    }
}
