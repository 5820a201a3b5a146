//! Spelling values through their codec.

use std::cmp::Ordering;
use std::fmt::{Display, Write};

use super::probe::Order;
use crate::value::{Codec, Symbol};

/// The methods of [`Format`](super::Format), for one type.
pub(super) trait Spelling: Sync {
    fn is_numbered(&self) -> bool;
    fn check(&self, text: &str) -> Result<(), String>;
    fn encode(&self, text: &str) -> Result<u32, String>;
    fn find(&self, _text: &str) -> Option<u32> {
        None
    }
    fn write(&self, word: u32, out: &mut String);
    fn compare(&self, left: u32, right: u32) -> Ordering;
}

type Parser<'a, T> = dyn Fn(&str) -> Result<T, String> + Sync + 'a;

/// Any type, with functions to read and write it. A user's type may have only one of the two.
pub(super) struct Value<'a, T> {
    codec: Codec<T>,
    parse: Box<Parser<'a, T>>,
    write: fn(&T, &mut String),
    order: Order<T>,
}

impl<'a, T: 'a> Value<'a, T> {
    pub(super) fn new(codec: &Codec<T>) -> Self {
        Self {
            codec: codec.clone(),
            parse: Box::new(|_| unreachable!("an output's format is never read by")),
            write: |_, _| unreachable!("an input's format is never written by"),
            order: None,
        }
    }

    pub(super) fn read_by(self, parse: impl Fn(&str) -> Result<T, String> + Sync + 'a) -> Self {
        Self { parse: Box::new(parse), ..self }
    }

    pub(super) fn written_by(self, write: fn(&T, &mut String), order: Order<T>) -> Self {
        Self { write, order, ..self }
    }

    pub(super) fn displayed(self, order: Order<T>) -> Self
    where
        T: Display,
    {
        let write = |value: &T, out: &mut String| {
            write!(out, "{value}").expect("a Display implementation returned an error");
        };
        self.written_by(write, order)
    }
}

impl<T: Send + Sync> Spelling for Value<'_, T> {
    fn is_numbered(&self) -> bool {
        !self.codec.is_inline()
    }

    fn check(&self, text: &str) -> Result<(), String> {
        (self.parse)(text).map(drop)
    }

    fn encode(&self, text: &str) -> Result<u32, String> {
        Ok(self.codec.encode(&(self.parse)(text)?))
    }

    fn write(&self, word: u32, out: &mut String) {
        (self.write)(&self.codec.decode(word), out);
    }

    fn compare(&self, left: u32, right: u32) -> Ordering {
        self.order.map_or(Ordering::Equal, |order| {
            order(&self.codec.decode(left), &self.codec.decode(right))
        })
    }
}

impl Spelling for Codec<Symbol> {
    fn is_numbered(&self) -> bool {
        true
    }

    fn check(&self, _: &str) -> Result<(), String> {
        Ok(())
    }

    fn encode(&self, text: &str) -> Result<u32, String> {
        Ok(self.encode_str(text))
    }

    fn find(&self, text: &str) -> Option<u32> {
        self.find_str(text)
    }

    fn write(&self, word: u32, out: &mut String) {
        out.push_str(self.resolve(word));
    }

    fn compare(&self, left: u32, right: u32) -> Ordering {
        self.resolve(left).cmp(self.resolve(right))
    }
}
