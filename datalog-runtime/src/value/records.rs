//! Records as words. Rules build and match them without ever making a [`Record`].

use std::collections::HashMap;
use std::sync::OnceLock;

use super::dictionary::Dictionary;
use super::record::Kind;
use super::{Codec, Field, Inline, Record, Symbol, hash_of};

/// The word of `nil`. That of any other record is one more than its number.
const NIL: u32 = 0;

/// A record type, or one branch of an algebraic data type, as declared.
#[derive(Debug)]
pub struct Constructor {
    /// The type that it builds.
    pub family: usize,
    /// The branch's name, without `$`; a record has none.
    pub branch: Option<&'static str>,
    /// The type of each field.
    pub fields: &'static [FieldType],
}

/// The declared type of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldType {
    /// `number`
    Number,
    /// `unsigned`
    Unsigned,
    /// `float`
    Float,
    /// `symbol`
    Symbol,
    /// The record or algebraic type with this [`Constructor::family`].
    Record(usize),
    /// `number` under `word = 64`
    Number64,
    /// `unsigned` under `word = 64`
    Unsigned64,
    /// `float` under `word = 64`
    Float64,
}

/// The codecs of 64-bit numbers, which a program's columns and records share.
#[derive(Clone)]
#[expect(missing_docs, reason = "each is the codec of that type")]
pub struct WideCodecs {
    pub i64: Codec<i64>,
    pub u64: Codec<u64>,
    pub f64: Codec<f64>,
}

impl Default for WideCodecs {
    fn default() -> Self {
        Self { i64: Codec::wide64(), u64: Codec::wide64(), f64: Codec::double() }
    }
}

/// All that a [`Record`] shows of its constructor. Since records are numbered by shape, any
/// `Record` has a word, and one of an undeclared shape is never mistaken for another.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shape {
    branch: Option<Symbol>,
    kinds: Box<[Kind]>,
}

struct Entry {
    shape: u32,
    fields: Box<[u32]>,
    /// Kept, so that decoded records share their common parts.
    decoded: OnceLock<Record>,
}

/// The records of one program, of all its types.
pub struct Records {
    constructors: &'static [Constructor],
    /// The word of each constructor's shape.
    declared: Vec<u32>,
    shapes: Codec<Shape>,
    symbols: Codec<Symbol>,
    wide: WideCodecs,
    /// Whether the declared numbers have 64 bits.
    is_wide: bool,
    entries: Dictionary<Entry>,
}

impl Records {
    pub(super) fn new(
        constructors: &'static [Constructor],
        symbols: Codec<Symbol>,
        wide: WideCodecs,
    ) -> Self {
        let kind = |field: &FieldType| match field {
            FieldType::Number => Kind::Number,
            FieldType::Unsigned => Kind::Unsigned,
            FieldType::Float => Kind::Float,
            FieldType::Symbol => Kind::Symbol,
            FieldType::Record(_) => Kind::Record,
            FieldType::Number64 => Kind::Number64,
            FieldType::Unsigned64 => Kind::Unsigned64,
            FieldType::Float64 => Kind::Float64,
        };
        let shapes = Codec::interned();
        let declare = |constructor: &Constructor| {
            shapes.encode(&Shape {
                branch: constructor.branch.map(Symbol::from),
                kinds: constructor.fields.iter().map(kind).collect(),
            })
        };
        let mut fields = constructors.iter().flat_map(|constructor| constructor.fields);
        Self {
            constructors,
            declared: constructors.iter().map(declare).collect(),
            shapes,
            symbols,
            wide,
            is_wide: fields.any(|field| {
                matches!(field, FieldType::Number64 | FieldType::Unsigned64 | FieldType::Float64)
            }),
            entries: Dictionary::default(),
        }
    }

    /// What the program declares; [`pack`](Self::pack) takes a position in it.
    pub fn constructors(&self) -> &'static [Constructor] {
        self.constructors
    }

    /// The codec of symbol fields, which is that of symbol columns.
    pub fn symbols(&self) -> &Codec<Symbol> {
        &self.symbols
    }

    /// The codecs of 64-bit fields.
    pub fn wide(&self) -> &WideCodecs {
        &self.wide
    }

    /// The word of the record with these fields.
    pub fn pack(&self, constructor: usize, fields: &[u32]) -> u32 {
        let word = self.word(self.declared[constructor], fields, true);
        word.expect("a word is assigned")
    }

    /// The fields of a record, if this constructor built it.
    #[inline]
    pub fn unpack(&self, word: u32, constructor: usize) -> Option<&[u32]> {
        let entry = self.entry(word)?;
        (entry.shape == self.declared[constructor]).then_some(&entry.fields)
    }

    /// Whether some record has this word.
    pub(super) fn has(&self, word: u32) -> bool {
        word == NIL || self.entries.has(word - 1)
    }

    #[inline]
    fn entry(&self, word: u32) -> Option<&Entry> {
        (word != NIL).then(|| self.entries.get(word - 1))
    }

    fn word(&self, shape: u32, fields: &[u32], assign: bool) -> Option<u32> {
        let hash = hash_of(&(shape, fields));
        let is_it = |entry: &Entry| entry.shape == shape && *entry.fields == *fields;
        let make = || Entry { shape, fields: fields.into(), decoded: OnceLock::new() };
        let number = match assign {
            true => self.entries.intern(hash, is_it, make),
            false => self.entries.find(hash, is_it)?,
        };
        Some(number + 1)
    }

    /// The record's word; `None` if it has none and none is to be assigned.
    pub(super) fn encode(&self, record: &Record, assign: bool) -> Option<u32> {
        // By address, so that a part which is shared is visited once.
        let mut words = HashMap::from([(Record::NIL.address(), NIL)]);
        let mut pending = vec![record];
        while let Some(&next) = pending.last() {
            let waiting = pending.len();
            pending.extend(next.fields().iter().filter_map(|field| match field {
                Field::Record(inner) if !words.contains_key(&inner.address()) => Some(inner),
                _ => None,
            }));
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            let encode = |field: &Field| match field {
                Field::Number(value) => Some(value.to_word()),
                Field::Unsigned(value) => Some(*value),
                Field::Float(value) => Some(value.to_word()),
                Field::Number64(value) => word_in(&self.wide.i64, value, assign),
                Field::Unsigned64(value) => word_in(&self.wide.u64, value, assign),
                Field::Float64(value) => word_in(&self.wide.f64, value, assign),
                Field::Symbol(value) => word_in(&self.symbols, value, assign),
                Field::Record(inner) => Some(words[&inner.address()]),
            };
            if !next.is_nil() {
                let resized: Vec<_> =
                    next.fields().iter().map(|field| field.resized(self.is_wide)).collect();
                let fields: Option<Vec<u32>> = resized.iter().map(encode).collect();
                let shape = self.shapes.encode(&Shape {
                    branch: next.branch_name().map(Symbol::from),
                    kinds: resized.iter().map(Field::kind).collect(),
                });
                words.insert(next.address(), self.word(shape, &fields?, assign)?);
            }
        }
        Some(words[&record.address()])
    }

    /// The record that has this word.
    pub(super) fn decode(&self, word: u32) -> Record {
        let decoded = |word| match self.entry(word) {
            Some(entry) => entry.decoded.get().cloned(),
            None => Some(Record::NIL),
        };
        let (mut pending, mut next) = (Vec::new(), word);
        loop {
            if let Some(record) = decoded(next) {
                match pending.pop() {
                    Some(outer) => next = outer,
                    None => return record,
                }
                continue;
            }
            let entry = self.entries.get(next - 1);
            let shape = self.shapes.resolve(entry.shape);
            let decode = |(kind, &word): (&Kind, &u32)| {
                Ok(match kind {
                    Kind::Number => Field::Number(word.cast_signed()),
                    Kind::Unsigned => Field::Unsigned(word),
                    Kind::Float => Field::Float(f32::from_word(word)),
                    Kind::Number64 => Field::Number64(self.wide.i64.decode(word)),
                    Kind::Unsigned64 => Field::Unsigned64(self.wide.u64.decode(word)),
                    Kind::Float64 => Field::Float64(self.wide.f64.decode(word)),
                    Kind::Symbol => Field::Symbol(self.symbols.decode(word)),
                    Kind::Record => Field::Record(decoded(word).ok_or(word)?),
                })
            };
            match shape.kinds.iter().zip(&entry.fields).map(decode).collect() {
                Ok(fields) => _ = entry.decoded.set(Record::build(shape.branch.clone(), fields)),
                Err(inner) => pending.push(std::mem::replace(&mut next, inner)),
            }
        }
    }
}

fn word_in<T>(codec: &Codec<T>, value: &T, assign: bool) -> Option<u32> {
    if assign { Some(codec.encode(value)) } else { codec.find(value) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn codec() -> Codec<Record> {
        const LIST: Constructor = Constructor {
            family: 0,
            branch: None,
            fields: &[FieldType::Number, FieldType::Record(0)],
        };
        const FORK: Constructor = Constructor {
            family: 1,
            branch: Some("Fork"),
            fields: &[FieldType::Record(1), FieldType::Record(1)],
        };
        Codec::records(&[LIST, FORK], &Codec::interned())
    }

    #[test]
    fn words_and_values_agree() {
        let codec = codec();
        let list = Record::new([(-1).into(), Record::NIL.into()]);
        assert_eq!(codec.find(&list), None);
        let word = codec.table().pack(0, &[u32::MAX, NIL]);
        assert_eq!((codec.find(&list), codec.decode(word)), (Some(word), list));
        assert_eq!(codec.table().unpack(word, 0), Some(&[u32::MAX, NIL][..]));
        assert_eq!(codec.table().unpack(word, 1), None);
        assert_eq!(codec.table().unpack(NIL, 0), None);
    }

    #[test]
    fn an_undeclared_shape_matches_nothing() {
        let codec = codec();
        let odd = Record::new(["a".into(), Record::branch("Leaf", []).into()]);
        let word = codec.encode(&odd);
        assert_eq!(codec.table().unpack(word, 0), None);
        assert_eq!(codec.decode(word).to_string(), "[a, $Leaf]");
    }

    #[test]
    fn a_long_list_needs_no_deep_stack() {
        let list = |last: i32| {
            let cons = |tail: Record, head: i32| Record::new([head.into(), tail.into()]);
            (0..50_000).fold(cons(Record::NIL, last), cons)
        };
        let codec = codec();
        let copy = codec.decode(codec.encode(&list(0)));
        assert!(copy == list(0) && copy < list(1));
        assert!(copy.to_string().starts_with("[49999, [49998, "));
    }

    #[test]
    fn shared_parts_are_visited_once() {
        let fork = |tree: Record, _| Record::branch("Fork", [tree.clone().into(), tree.into()]);
        let codec = codec();
        let word = codec.encode(&(0..100).fold(Record::NIL, fork));
        assert_eq!(codec.encode(&codec.decode(word)), word);
    }
}
