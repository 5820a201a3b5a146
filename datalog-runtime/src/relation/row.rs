//! Tuples as rows.

use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::hash::Hash;

use crate::value::{Codec, Symbol};

/// The most columns that a declared relation can have.
pub(super) const MOST_COLUMNS: usize = 32;

/// A tuple of up to 32 column values. It cannot be implemented outside this crate.
pub trait Row: Encode {}

impl<T: Encode> Row for T {}

/// What can be given where a [`Relation`](crate::Relation) wants a row of type `T`: that tuple or a
/// reference to one, with `&str` or `String` for any [`Symbol`].
pub trait IntoRow<T>: Convert<T> {}

impl<T, R: Convert<T>> IntoRow<T> for R {}

/// A value, or text for a symbol.
pub trait IntoValue<T> {
    fn into_value(self) -> T;
}

impl<T> IntoValue<T> for T {
    fn into_value(self) -> T {
        self
    }
}

macro_rules! symbols {
    ($($text:ty),*) => {$(
        impl IntoValue<Symbol> for $text {
            fn into_value(self) -> Symbol {
                Symbol::from(&self[..])
            }
        }
    )*};
}

symbols!(&str, String, &String);

impl IntoValue<Symbol> for &Symbol {
    fn into_value(self) -> Symbol {
        self.clone()
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row of a relation of `{T}`",
    note = "a row is a tuple with a value for each column; one column is written `(value,)`"
)]
pub trait Convert<T> {
    fn convert(self) -> T;
}

/// A row, with one codec for each column.
pub trait Encode: Sized {
    const ARITY: usize;
    type Codecs: Clone;

    /// Writes a word for each column; false if `assign` is and some value has no word.
    fn encode(&self, codecs: &Self::Codecs, words: &mut [u32], assign: bool) -> bool;
    fn decode(codecs: &Self::Codecs, words: &[u32]) -> Self;
    fn agree(ours: &Self::Codecs, theirs: &Self::Codecs) -> bool;
}

/// A row that can be stored outside any program.
pub trait Standalone: Encode {
    fn codecs() -> Self::Codecs;
}

/// A row whose columns are ordered. The standard library stops at twelve columns.
pub trait Sortable: Encode {
    fn compare(&self, other: &Self, codecs: &Self::Codecs) -> Ordering;
}

/// A row whose columns are `Debug`.
pub trait Printable {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

fn encode<T>(codec: &Codec<T>, value: &T, word: &mut u32, assign: bool) -> bool {
    let found = if assign { Some(codec.encode(value)) } else { codec.find(value) };
    found.map(|found| *word = found).is_some()
}

fn print(columns: &[&dyn Debug], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if columns.is_empty() {
        return f.write_str("()");
    }
    let mut tuple = f.debug_tuple("");
    columns.iter().fold(&mut tuple, |tuple, column| tuple.field(column)).finish()
}

macro_rules! rows {
    ([$($at:tt $T:ident $V:ident)*] $($later:tt)*) => {
        #[allow(unused_variables, clippy::unused_unit)]
        const _: () = {
            impl<$($T),*> Encode for ($($T,)*) {
                const ARITY: usize = <[usize]>::len(&[$($at),*]);
                type Codecs = ($(Codec<$T>,)*);

                fn encode(&self, codecs: &Self::Codecs, words: &mut [u32], assign: bool) -> bool {
                    true $(&& encode(&codecs.$at, &self.$at, &mut words[$at], assign))*
                }

                fn decode(codecs: &Self::Codecs, words: &[u32]) -> Self {
                    ($(codecs.$at.decode(words[$at]),)*)
                }

                fn agree(ours: &Self::Codecs, theirs: &Self::Codecs) -> bool {
                    true $(&& ours.$at.agrees_with(&theirs.$at))*
                }
            }

            impl<$($T, $V: IntoValue<$T>),*> Convert<($($T,)*)> for ($($V,)*) {
                fn convert(self) -> ($($T,)*) {
                    ($(self.$at.into_value(),)*)
                }
            }

            impl<$($T: Clone + Eq + Hash),*> Standalone for ($($T,)*) {
                fn codecs() -> Self::Codecs {
                    ($(Codec::<$T>::standalone(),)*)
                }
            }

            impl<$($T: PartialOrd),*> Sortable for ($($T,)*) {
                fn compare(&self, other: &Self, codecs: &Self::Codecs) -> Ordering {
                    $(if let order @ (Ordering::Less | Ordering::Greater) = codecs.$at.compare(&self.$at, &other.$at) {
                        return order;
                    })*
                    Ordering::Equal
                }
            }

            impl<$($T: Debug),*> Printable for ($($T,)*) {
                fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    print(&[$(&self.$at),*], f)
                }
            }
        };
        rows!(@next [$($at $T $V)*] $($later)*);
    };
    (@next [$($done:tt)*]) => {};
    (@next [$($done:tt)*] $at:tt $T:ident $V:ident $($later:tt)*) => {
        rows!([$($done)* $at $T $V] $($later)*);
    };
}

impl<T, R: Convert<T> + Clone> Convert<T> for &R {
    fn convert(self) -> T {
        self.clone().convert()
    }
}

rows! { []
    0 T0 V0  1 T1 V1  2 T2 V2  3 T3 V3  4 T4 V4  5 T5 V5  6 T6 V6  7 T7 V7
    8 T8 V8  9 T9 V9  10 T10 V10  11 T11 V11  12 T12 V12  13 T13 V13  14 T14 V14  15 T15 V15
    16 T16 V16  17 T17 V17  18 T18 V18  19 T19 V19  20 T20 V20  21 T21 V21  22 T22 V22  23 T23 V23
    24 T24 V24  25 T25 V25  26 T26 V26  27 T27 V27  28 T28 V28  29 T29 V29  30 T30 V30  31 T31 V31
}
