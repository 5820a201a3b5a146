//! A program's generated functions and its values, without their types.

use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;

use datalog_runtime::Record;
use datalog_runtime::private::{Codec, Outcome};

use crate::memory::Charge;
use crate::rows::CHUNK;
use crate::watch::Watch;

/// A generated function: from a tuple of codecs and some words, to any number of rows.
type Function<C> = fn(&C, &[u32], &mut Results<'_>) -> Outcome;

/// What the macro generates for a program whose codecs are `C`.
pub struct Compiled<C> {
    /// What each function is given first.
    pub codecs: C,
    /// Makes codecs that know no value yet.
    pub new_codecs: fn() -> C,
    /// Describes each codec.
    pub values: fn(&C) -> Vec<Values>,
    /// One for each of [`Graph::functions`](crate::Graph::functions).
    pub functions: Vec<Function<C>>,
}

/// [`Compiled`] without its types.
pub(crate) trait Code: Send + Sync {
    fn call(&self, function: usize, arguments: &[u32], results: &mut Results<'_>) -> Outcome;

    fn values(&self) -> Vec<Values>;

    /// The same functions, over codecs of their own.
    fn afresh(&self) -> Arc<dyn Code>;
}

impl<C: Send + Sync + 'static> Code for Compiled<C> {
    fn call(&self, function: usize, arguments: &[u32], results: &mut Results<'_>) -> Outcome {
        self.functions[function](&self.codecs, arguments, results)
    }

    fn values(&self) -> Vec<Values> {
        (self.values)(&self.codecs)
    }

    fn afresh(&self) -> Arc<dyn Code> {
        Arc::new(Self { codecs: (self.new_codecs)(), functions: self.functions.clone(), ..*self })
    }
}

/// Where a generated function puts its rows.
pub struct Results<'a> {
    pub(crate) words: Vec<u32>,
    pub(crate) rows: usize,
    watch: &'a Watch,
    charge: Charge,
}

impl<'a> Results<'a> {
    pub(crate) fn new(watch: &'a Watch) -> Self {
        Self { words: Vec::new(), rows: 0, watch, charge: watch.memory.another(0) }
    }

    /// Adds a row.
    #[inline]
    pub fn push(&mut self, row: &[u32]) {
        self.words.extend_from_slice(row);
        self.rows += 1;
        if self.rows.is_multiple_of(CHUNK) {
            self.charge.set(size_of_val(&*self.words));
            self.watch.note_new_values();
            self.watch.check_candidates(self.rows);
        }
    }

    /// Tells a loop whether to go on. The native engine also wants to know its steps.
    #[inline]
    pub fn tick(&mut self, _steps: usize) -> Outcome {
        self.watch.check()
    }
}

/// How a worker calls the functions.
///
/// Rows hold *global* words, which all workers agree on. A function takes and gives the *local* words of
/// its codecs. Within one process those are the same. `codecs` is part of a
/// [`Signature`](datalog_schema::dataflow::Signature).
pub(crate) trait Evaluator {
    fn code(&self) -> &dyn Code;

    /// Makes words local. Those that were local before are no longer valid.
    fn localize(&mut self, _codecs: &[Option<usize>], _words: &mut [u32]) {}

    /// Makes words global.
    fn globalize(&mut self, _codecs: &[Option<usize>], _words: &mut [u32]) {}

    /// Says that these words will soon be made local.
    fn prefetch(&mut self, _codecs: &[Option<usize>], _words: &mut dyn Iterator<Item = u32>) {}
}

impl Evaluator for Arc<dyn Code> {
    fn code(&self) -> &dyn Code {
        &**self
    }
}

/// How the values of one codec can pass between processes.
pub struct Values(pub(crate) Passage);

pub(crate) enum Passage {
    /// Each is its own word.
    Inline,
    Text(Box<dyn Spelling>),
    Records(Codec<Record>),
    /// They cannot, and this is their type's name.
    Impossible(&'static str),
}

impl Values {
    /// For a type whose values are their own words.
    pub const INLINE: Self = Self(Passage::Inline);

    /// For records and algebraic types.
    pub fn records(codec: &Codec<Record>) -> Self {
        Self(Passage::Records(codec.clone()))
    }
}

/// Values that travel as their text.
pub(crate) trait Spelling: Send {
    /// Lesser words stand for themselves.
    fn first_numbered(&self) -> u32;

    /// A value's text, or why it does not lead back to the value.
    fn spell(&self, word: u32) -> Result<String, String>;

    /// The word of a text that [`spell`](Self::spell) gave.
    fn read(&self, text: &str) -> Result<u32, String>;

    /// A hash on which equal values agree.
    fn hash(&self, word: u32) -> u64;
}

/// A codec and its type's name. Method lookup finds the inherent `values` if the type has a text, and
/// else that of [`Unspelt`], so a program that never leaves its process needs no further bounds.
pub struct Probe<T>(pub Codec<T>, pub &'static str);

impl<T: Display + FromStr + Send + Sync + 'static> Probe<T> {
    /// For a type that is numbered by a dictionary.
    pub fn values(self) -> Values {
        Values(Passage::Text(Box::new(self)))
    }

    fn parse(&self, text: &str) -> Result<T, String> {
        text.parse().map_err(|_| self.mismatch(text))
    }

    fn mismatch(&self, text: &str) -> String {
        format!(
            "a `{}` that displays as {text:?} does not parse back to an equal value, so it cannot be \
             sent to another process",
            self.1
        )
    }
}

/// See [`Probe`].
pub trait Unspelt {
    /// For a type that lacks `Display` or `FromStr`.
    fn values(self) -> Values;
}

impl<T> Unspelt for Probe<T> {
    fn values(self) -> Values {
        Values(Passage::Impossible(self.1))
    }
}

impl<T: Display + FromStr + Send + Sync + 'static> Spelling for Probe<T> {
    fn first_numbered(&self) -> u32 {
        self.0.first_numbered()
    }

    fn spell(&self, word: u32) -> Result<String, String> {
        let text = self.0.decode(word).to_string();
        match self.0.find(&self.parse(&text)?) == Some(word) {
            true => Ok(text),
            false => Err(self.mismatch(&text)),
        }
    }

    fn read(&self, text: &str) -> Result<u32, String> {
        Ok(self.0.encode(&self.parse(text)?))
    }

    fn hash(&self, word: u32) -> u64 {
        self.0.hash_of_numbered(word)
    }
}
