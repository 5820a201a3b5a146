//! The two-way mapping between one type's values and words.

use std::cmp::Ordering;
use std::hash::Hash;
use std::sync::Arc;

use super::dictionary::{Dictionary, count_contents, hash_of};
use super::{Constructor, Inline, Record, Records, Symbol, Wide, WideCodecs};
use crate::fault::Fault;

/// Wide integers below this are their own words; the others are numbered from here.
const FIRST_WIDE: u32 = 1 << 31;

/// What a column's type must be. It is one trait so that a type which falls short gets one error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a column",
    label = "this must be `Clone + Eq + Hash + Send + Sync`",
    note = "derive `Clone`, `PartialEq`, `Eq` and `Hash`, or add the bounds to a type parameter"
)]
pub trait ColumnType: Clone + Eq + Hash + Send + Sync {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Eq + Hash + Send + Sync> ColumnType for T {}

/// The codec of a user's type.
pub fn column_codec<T: ColumnType>() -> Codec<T> {
    Codec::interned()
}

/// Encodes and decodes the values of one column type. Clones share one dictionary.
///
/// It carries functions where a trait would be usual, because floats and all `Eq + Hash` types
/// cannot share a trait's implementations, and a column type need not be `'static`.
pub struct Codec<T> {
    scheme: Scheme<T>,
    /// For floats, whose own order is partial.
    total_order: Option<fn(&T, &T) -> Ordering>,
}

enum Scheme<T> {
    Inline {
        encode: fn(&T) -> u32,
        decode: fn(u32) -> T,
    },
    Numbered(Arc<Numbered<T>>),
    Records {
        table: Arc<Records>,
        encode: fn(&Records, &T, bool) -> Option<u32>,
        decode: fn(&Records, u32) -> T,
    },
}

struct Numbered<T> {
    dictionary: Dictionary<T>,
    /// The word of the dictionary's first value. Smaller words stand for themselves.
    first: u32,
    to_small: fn(&T) -> Option<u32>,
    from_small: fn(u32) -> Option<T>,
    hash: fn(&T) -> u64,
    equal: fn(&T, &T) -> bool,
    clone: fn(&T) -> T,
    count_contents: fn(&T),
}

impl<T> Clone for Codec<T> {
    fn clone(&self) -> Self {
        let scheme = match &self.scheme {
            &Scheme::Inline { encode, decode } => Scheme::Inline { encode, decode },
            Scheme::Numbered(numbered) => Scheme::Numbered(Arc::clone(numbered)),
            &Scheme::Records { ref table, encode, decode } => {
                Scheme::Records { table: Arc::clone(table), encode, decode }
            }
        };
        Self { scheme, ..*self }
    }
}

impl<T: Clone> Numbered<T> {
    fn new(hash: fn(&T) -> u64, equal: fn(&T, &T) -> bool) -> Self {
        Self {
            dictionary: Dictionary::default(),
            first: 0,
            to_small: |_| None,
            from_small: |_| None,
            hash,
            equal,
            clone: T::clone,
            count_contents: |_| {},
        }
    }
}

impl<T> Codec<T> {
    /// For a type that fits in a word.
    pub fn inline() -> Self
    where
        T: Inline,
    {
        let scheme = Scheme::Inline { encode: |value: &T| value.to_word(), decode: T::from_word };
        Self { scheme, total_order: None }
    }

    /// For symbols and users' types, which are numbered as they appear.
    pub fn interned() -> Self
    where
        T: Clone + Eq + Hash,
    {
        Self::numbered(Numbered { count_contents, ..Numbered::new(hash_of, T::eq) })
    }

    /// For `usize`, `isize` and 128-bit integers: those in `0..2^31` are their own words.
    pub fn wide() -> Self
    where
        T: Copy + Eq + Hash + TryFrom<u32> + TryInto<u32>,
    {
        Self::numbered(Numbered {
            first: FIRST_WIDE,
            to_small: |&value| value.try_into().ok().filter(|&word| word < FIRST_WIDE),
            from_small: |word| T::try_from(word).ok(),
            ..Numbered::new(hash_of, T::eq)
        })
    }

    fn numbered(numbered: Numbered<T>) -> Self {
        Self { scheme: Scheme::Numbered(Arc::new(numbered)), total_order: None }
    }

    /// The value's word, which is assigned now if it has none yet.
    pub fn encode(&self, value: &T) -> u32 {
        match &self.scheme {
            Scheme::Inline { encode, .. } => encode(value),
            Scheme::Numbered(numbered) => (numbered.to_small)(value).unwrap_or_else(|| {
                let is_equal = |known: &T| (numbered.equal)(known, value);
                let make = || {
                    (numbered.count_contents)(value);
                    (numbered.clone)(value)
                };
                let number = numbered.dictionary.intern((numbered.hash)(value), is_equal, make);
                numbered
                    .first
                    .checked_add(number)
                    .expect("at most 2^30 distinct large numbers of one type")
            }),
            Scheme::Records { table, encode, .. } => {
                encode(table, value, true).expect("a word is assigned")
            }
        }
    }

    /// The value's word, if it has one.
    pub fn find(&self, value: &T) -> Option<u32> {
        match &self.scheme {
            Scheme::Inline { encode, .. } => Some(encode(value)),
            Scheme::Numbered(numbered) => (numbered.to_small)(value).or_else(|| {
                let is_equal = |known: &T| (numbered.equal)(known, value);
                Some(numbered.first + numbered.dictionary.find((numbered.hash)(value), is_equal)?)
            }),
            Scheme::Records { table, encode, .. } => encode(table, value, false),
        }
    }

    /// The value of a word that this codec gave.
    pub fn decode(&self, word: u32) -> T {
        match &self.scheme {
            Scheme::Inline { decode, .. } => decode(word),
            Scheme::Numbered(numbered) => match word.checked_sub(numbered.first) {
                Some(number) => (numbered.clone)(numbered.dictionary.get(number)),
                None => (numbered.from_small)(word).expect("a small word is a value of the type"),
            },
            Scheme::Records { table, decode, .. } => decode(table, word),
        }
    }

    /// The word itself, if it is that of a symbol or record.
    pub fn validate(&self, word: u32) -> Result<u32, Fault> {
        let is_known = match &self.scheme {
            Scheme::Records { table, .. } => table.has(word),
            _ => self.dictionary().has(word),
        };
        is_known.then_some(word).ok_or(Fault::NoSuchValue)
    }

    /// The value of a word, without a clone. Only for a codec made by [`interned`](Self::interned).
    pub fn resolve(&self, word: u32) -> &T {
        self.dictionary().get(word)
    }

    /// The least word that comes from a dictionary. Not for records.
    pub fn first_numbered(&self) -> u32 {
        match &self.scheme {
            Scheme::Numbered(numbered) => numbered.first,
            _ => u32::MAX,
        }
    }

    /// The hash of the value of such a word, which is the same in every process.
    pub fn hash_of_numbered(&self, word: u32) -> u64 {
        match &self.scheme {
            Scheme::Numbered(numbered) => {
                (numbered.hash)(numbered.dictionary.get(word - numbered.first))
            }
            _ => word.into(),
        }
    }

    fn dictionary(&self) -> &Dictionary<T> {
        match &self.scheme {
            Scheme::Numbered(numbered) => &numbered.dictionary,
            _ => unreachable!("only a numbered codec has a dictionary"),
        }
    }

    /// Whether every value is its own word.
    #[cfg(feature = "io")]
    pub(crate) fn is_inline(&self) -> bool {
        matches!(self.scheme, Scheme::Inline { .. })
    }

    /// Whether both give every value the same word.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        match (&self.scheme, &other.scheme) {
            (Scheme::Inline { .. }, Scheme::Inline { .. }) => true,
            (Scheme::Numbered(ours), Scheme::Numbered(theirs)) => Arc::ptr_eq(ours, theirs),
            (Scheme::Records { table: ours, .. }, Scheme::Records { table: theirs, .. }) => {
                Arc::ptr_eq(ours, theirs)
            }
            _ => false,
        }
    }

    /// Orders two values, floats totally.
    pub fn compare(&self, left: &T, right: &T) -> Ordering
    where
        T: PartialOrd,
    {
        match self.total_order {
            Some(order) => order(left, right),
            None => left.partial_cmp(right).unwrap_or(Ordering::Equal),
        }
    }
}

impl Codec<f32> {
    /// For `float` and `f32`.
    pub fn single() -> Self {
        Self { total_order: Some(f32::total_cmp), ..Self::inline() }
    }
}

impl<T: Wide> Codec<T> {
    /// For a 64-bit number.
    pub fn wide64() -> Self {
        Self::numbered(Numbered {
            first: T::FIRST_NUMBERED,
            to_small: |value: &T| value.to_small(),
            from_small: |word| Some(T::from_small(word)),
            ..Numbered::new(
                |value: &T| hash_of(&value.bits()),
                |left, right| left.bits() == right.bits(),
            )
        })
    }

    /// [`encode`](Self::encode), with no call for a value that is its own word.
    #[inline]
    pub fn encode_wide(&self, value: T) -> u32 {
        value.to_small().unwrap_or_else(|| self.encode(&value))
    }

    /// [`decode`](Self::decode), likewise.
    #[inline]
    pub fn decode_wide(&self, word: u32) -> T {
        if word < T::FIRST_NUMBERED { T::from_small(word) } else { self.decode(word) }
    }
}

impl Codec<f64> {
    /// For `f64`. As for `f32`, all NaNs are one value.
    pub fn double() -> Self {
        Self { total_order: Some(f64::total_cmp), ..Self::wide64() }
    }
}

impl Codec<Record> {
    /// For all the record and algebraic types of a program.
    pub fn records(constructors: &'static [Constructor], symbols: &Codec<Symbol>) -> Self {
        Self::records_with(constructors, symbols, &WideCodecs::default())
    }

    /// The same, where 64-bit fields must have the words that they have in columns.
    pub fn records_with(
        constructors: &'static [Constructor],
        symbols: &Codec<Symbol>,
        wide: &WideCodecs,
    ) -> Self {
        Self {
            scheme: Scheme::Records {
                table: Arc::new(Records::new(constructors, symbols.clone(), wide.clone())),
                encode: Records::encode,
                decode: Records::decode,
            },
            total_order: None,
        }
    }

    /// The records as words. Only for a codec made by [`records`](Self::records).
    #[inline]
    pub fn table(&self) -> &Records {
        match &self.scheme {
            Scheme::Records { table, .. } => table,
            _ => unreachable!("only a program's codec has a table"),
        }
    }
}

impl Codec<Symbol> {
    /// For a program's symbols. The word of each of its distinct `constants` is its position.
    pub fn symbols(constants: &[&str]) -> Self {
        let codec = Self::interned();
        for constant in constants {
            codec.encode_str(constant);
        }
        codec
    }

    /// Like [`find`](Self::find), for any text.
    #[cfg(feature = "io")]
    pub(crate) fn find_str(&self, text: &str) -> Option<u32> {
        self.dictionary().find(hash_of(text), |known| known == text)
    }

    /// Like [`encode`](Self::encode), allocating only for new text.
    pub fn encode_str(&self, text: &str) -> u32 {
        let is_equal = |known: &Symbol| known == text;
        self.dictionary().intern(hash_of(text), is_equal, || {
            count_contents(text);
            text.into()
        })
    }
}
