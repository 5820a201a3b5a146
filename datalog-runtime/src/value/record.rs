//! The value of a record or algebraic data type, as Rust sees it.
//!
//! A list is as deep as it is long, so nothing here recurses.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::float_order;
use super::{Symbol, Wide, hash_of};

/// A record such as `[1, "a"]`, a branch of an algebraic data type such as `$Leaf(1)`, or `nil`.
///
/// It is cheap to clone, and ordered by branch name and then by fields, `nil` first. One whose
/// fields are not those that its column's type declares matches none of that type's patterns.
#[derive(Clone, Default)]
pub struct Record(Option<Arc<Node>>);

struct Node {
    hash: u64,
    /// How many records deep it is.
    height: usize,
    branch: Option<Symbol>,
    fields: Vec<Field>,
}

/// One field of a [`Record`].
///
/// A program gives numbers in the width of its `word` option and takes them in either, since
/// fields of one value are equal. [`as_number`](Self::as_number) and its like read both.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Field {
    /// A `number`.
    Number(i32),
    /// An `unsigned`.
    Unsigned(u32),
    /// A `float`.
    Float(f32),
    /// A `symbol`.
    Symbol(Symbol),
    /// A record, a branch or `nil`.
    Record(Record),
    /// A `number` under `word = 64`.
    Number64(i64),
    /// An `unsigned` under `word = 64`.
    Unsigned64(u64),
    /// A `float` under `word = 64`.
    Float64(f64),
}

impl Record {
    /// `nil`
    pub const NIL: Self = Self(None);

    /// `[fields]`
    pub fn new(fields: impl IntoIterator<Item = Field>) -> Self {
        Self::build(None, fields.into_iter().collect())
    }

    /// `$name(fields)`
    pub fn branch(name: &str, fields: impl IntoIterator<Item = Field>) -> Self {
        Self::build(Some(name.into()), fields.into_iter().collect())
    }

    pub(super) fn build(branch: Option<Symbol>, fields: Vec<Field>) -> Self {
        let hash = hash_of(&(&branch, &fields));
        let height =
            1 + fields.iter().filter_map(Field::as_record).map(Self::height).max().unwrap_or(0);
        Self(Some(Arc::new(Node { hash, height, branch, fields })))
    }

    /// Whether it is `nil`.
    pub fn is_nil(&self) -> bool {
        self.0.is_none()
    }

    /// The name of its branch, without `$`, if it is of an algebraic data type.
    pub fn branch_name(&self) -> Option<&str> {
        self.0.as_ref()?.branch.as_deref()
    }

    /// Its fields, of which `nil` has none.
    pub fn fields(&self) -> &[Field] {
        self.0.as_ref().map_or(&[], |node| &node.fields)
    }

    fn height(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.height)
    }

    /// The same for all clones of one record, and zero for `nil`.
    pub(super) fn address(&self) -> usize {
        self.0.as_ref().map_or(0, |node| Arc::as_ptr(node).addr())
    }

    /// Writes it in Soufflé's form, leaving every field that is not a record to `leaf`.
    pub(crate) fn write<W: fmt::Write + ?Sized>(
        &self,
        out: &mut W,
        leaf: &mut dyn FnMut(&mut W, &Field) -> fmt::Result,
    ) -> fmt::Result {
        let (mut open, mut entering) = (Vec::new(), Some(self));
        loop {
            if let Some(record) = entering.take() {
                let (opening, closing) = match record.branch_name() {
                    None if record.is_nil() => ("nil", ""),
                    None => ("[", "]"),
                    Some(_) if record.fields().is_empty() => ("", ""),
                    Some(_) => ("(", ")"),
                };
                if let Some(name) = record.branch_name() {
                    write!(out, "${name}")?;
                }
                out.write_str(opening)?;
                open.push((record.fields().iter().enumerate(), closing));
            }
            let Some((fields, closing)) = open.last_mut() else {
                return Ok(());
            };
            let Some((position, field)) = fields.next() else {
                out.write_str(closing)?;
                open.pop();
                continue;
            };
            out.write_str(if position == 0 { "" } else { ", " })?;
            match field {
                Field::Record(inner) => entering = Some(inner),
                _ => leaf(out, field)?,
            }
        }
    }
}

/// The order in which `choice-domain` prefers records. Soufflé keeps the one that was made first, and
/// programs lean on that. No record is made before its parts, so the shallowest comes close to it,
/// and is the same on any number of threads.
pub fn shallowest_first(left: &Record, right: &Record) -> Ordering {
    left.height().cmp(&right.height()).then_with(|| left.cmp(right))
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut fields = std::mem::take(&mut self.fields);
        while let Some(field) = fields.pop() {
            if let Field::Record(Record(Some(node))) = field
                && let Some(mut node) = Arc::into_inner(node)
            {
                fields.append(&mut node.fields);
            }
        }
    }
}

impl Ord for Record {
    fn cmp(&self, other: &Self) -> Ordering {
        fn outline(record: &Record) -> (bool, Option<&str>, usize) {
            (!record.is_nil(), record.branch_name(), record.fields().len())
        }
        let (mut open, mut entering) = (Vec::new(), Some((self, other)));
        let mut order = Ordering::Equal;
        while order.is_eq() {
            if let Some((left, right)) = entering.take() {
                if left.address() != right.address() {
                    order = outline(left).cmp(&outline(right));
                    open.push(left.fields().iter().zip(right.fields()));
                }
                continue;
            }
            let Some(pairs) = open.last_mut() else { break };
            match pairs.next() {
                Some((Field::Record(left), Field::Record(right))) => entering = Some((left, right)),
                Some((left, right)) => order = left.cmp(right),
                None => _ = open.pop(),
            }
        }
        order
    }
}

impl Hash for Record {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.as_ref().map_or(0, |node| node.hash));
    }
}

/// Soufflé's form, as in `[1, $Pair(a, nil)]`.
impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &mut |f, field| write!(f, "{field}"))
    }
}

/// Like `Display`, with symbols quoted.
impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &mut |f, field| match field {
            Field::Symbol(symbol) => write!(f, "{symbol:?}"),
            _ => write!(f, "{field}"),
        })
    }
}

impl Field {
    /// The value of a `number`.
    pub fn as_number(&self) -> Option<i64> {
        match *self {
            Self::Number(value) => Some(value.into()),
            Self::Number64(value) => Some(value),
            _ => None,
        }
    }

    /// The value of an `unsigned`.
    pub fn as_unsigned(&self) -> Option<u64> {
        match *self {
            Self::Unsigned(value) => Some(value.into()),
            Self::Unsigned64(value) => Some(value),
            _ => None,
        }
    }

    /// The value of a `float`.
    pub fn as_float(&self) -> Option<f64> {
        match *self {
            Self::Float(value) => Some(value.into()),
            Self::Float64(value) => Some(value),
            _ => None,
        }
    }

    /// The value of a `symbol`.
    pub fn as_symbol(&self) -> Option<&Symbol> {
        if let Self::Symbol(symbol) = self { Some(symbol) } else { None }
    }

    /// The value of a record, a branch or `nil`.
    pub fn as_record(&self) -> Option<&Record> {
        if let Self::Record(record) = self { Some(record) } else { None }
    }

    /// The same value in 64 bits; or else in 32, if it fits.
    pub(super) fn resized(&self, is_wide: bool) -> Self {
        let resized = match (self, is_wide) {
            (&Self::Number(value), true) => Some(Self::Number64(value.into())),
            (&Self::Unsigned(value), true) => Some(Self::Unsigned64(value.into())),
            (&Self::Float(value), true) => Some(Self::Float64(value.into())),
            (&Self::Number64(value), false) => value.try_into().ok().map(Self::Number),
            (&Self::Unsigned64(value), false) => value.try_into().ok().map(Self::Unsigned),
            (&Self::Float64(value), false) => {
                Some(Self::Float(value as f32)).filter(|narrow| narrow == self)
            }
            _ => None,
        };
        resized.unwrap_or_else(|| self.clone())
    }

    /// Tells the variants apart.
    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Number(_) => Kind::Number,
            Self::Unsigned(_) => Kind::Unsigned,
            Self::Float(_) => Kind::Float,
            Self::Symbol(_) => Kind::Symbol,
            Self::Record(_) => Kind::Record,
            Self::Number64(_) => Kind::Number64,
            Self::Unsigned64(_) => Kind::Unsigned64,
            Self::Float64(_) => Kind::Float64,
        }
    }
}

/// The variants of [`Field`], with the two widths of each number side by side.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Number,
    Number64,
    Unsigned,
    Unsigned64,
    Float,
    Float64,
    Symbol,
    Record,
}

/// Floats are ordered totally, as in a column.
impl Ord for Field {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Symbol(left), Self::Symbol(right)) => left.cmp(right),
            (Self::Record(left), Self::Record(right)) => left.cmp(right),
            _ => None
                .or_else(|| Some(self.as_number()?.cmp(&other.as_number()?)))
                .or_else(|| Some(self.as_unsigned()?.cmp(&other.as_unsigned()?)))
                .or_else(|| Some(float_order(self.as_float()?, other.as_float()?)))
                .unwrap_or_else(|| self.kind().cmp(&other.kind())),
        }
    }
}

impl Hash for Field {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Number(_) | Self::Number64(_) => self.as_number().hash(state),
            Self::Unsigned(_) | Self::Unsigned64(_) => self.as_unsigned().hash(state),
            Self::Float(_) | Self::Float64(_) => self.as_float().map(Wide::bits).hash(state),
            Self::Symbol(value) => value.hash(state),
            Self::Record(value) => value.hash(state),
        }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => value.fmt(f),
            Self::Unsigned(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::Symbol(value) => value.fmt(f),
            Self::Record(value) => value.fmt(f),
            Self::Number64(value) => value.fmt(f),
            Self::Unsigned64(value) => value.fmt(f),
            Self::Float64(value) => value.fmt(f),
        }
    }
}

macro_rules! compared_by_order {
    ($($ty:ty),*) => {$(
        impl PartialEq for $ty {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $ty {}

        impl PartialOrd for $ty {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }
    )*};
}

compared_by_order!(Record, Field);

macro_rules! field_from {
    ($($ty:ty => $variant:ident),*) => {$(
        impl From<$ty> for Field {
            fn from(value: $ty) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

field_from!(i32 => Number, u32 => Unsigned, f32 => Float, Record => Record);
// With `f64` here too, `0.1.into()` would not be the `float` of a 32-bit program.
field_from!(i64 => Number64, u64 => Unsigned64);
field_from!(Symbol => Symbol, &str => Symbol, String => Symbol);
