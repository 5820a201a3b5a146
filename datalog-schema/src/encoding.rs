//! Values as text that needs few escapes in a string literal.
//!
//! A value is a sequence of words, each ended by a space. A struct is its fields, a variant its name
//! and then its fields, and a list or a string its length and then its contents:
//!
//! ```text
//! (Some(7), vec!["ab"])      1 7 1 2 ab
//! ```

use std::fmt::Write;
use std::ops::Range;
use std::sync::OnceLock;

/// A value that can be written as text and read back.
pub trait Encode: Sized {
    /// Appends it to `text`.
    fn write(&self, text: &mut String);

    /// Takes one from the start of `text`, if that is what [`write`](Self::write) wrote.
    fn read(text: &mut &str) -> Option<Self>;
}

/// The text for an [`Embedded`].
pub fn encode(value: &impl Encode) -> String {
    let mut text = String::new();
    value.write(&mut text);
    text
}

/// A value in a `static`, which is decoded on first use.
pub struct Embedded<T> {
    text: &'static str,
    value: OnceLock<T>,
}

impl<T: Encode> Embedded<T> {
    /// Takes what [`encode`] returned.
    pub const fn new(text: &'static str) -> Self {
        Self { text, value: OnceLock::new() }
    }

    /// The value.
    pub fn get(&self) -> &T {
        let decode = || T::read(&mut { self.text });
        self.value.get_or_init(|| decode().expect("compiler and runtime have the same version"))
    }
}

/// Defines structs, and enums whose variants have named fields or none, that implement [`Encode`].
macro_rules! encodable {
    () => {};
    (
        $(#[$attribute:meta])*
        pub struct $name:ident { $($(#[$doc:meta])* pub $field:ident: $ty:ty,)* }
        $($rest:tt)*
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name { $($(#[$doc])* pub $field: $ty,)* }

        impl $crate::Encode for $name {
            fn write(&self, text: &mut String) {
                $($crate::Encode::write(&self.$field, text);)*
            }

            fn read(text: &mut &str) -> Option<Self> {
                Some(Self { $($field: $crate::Encode::read(text)?,)* })
            }
        }

        encodable! { $($rest)* }
    };
    (
        $(#[$attribute:meta])*
        pub enum $name:ident {
            $($(#[$doc:meta])* $variant:ident $({ $($(#[$inner:meta])* $field:ident: $ty:ty,)* })?,)*
        }
        $($rest:tt)*
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$doc])* $variant $({ $($(#[$inner])* $field: $ty,)* })?,)* }

        impl $crate::Encode for $name {
            fn write(&self, text: &mut String) {
                match self {$(
                    Self::$variant $({ $($field,)* })? => {
                        text.push_str(concat!(stringify!($variant), " "));
                        $($($crate::Encode::write($field, text);)*)?
                    }
                )*}
            }

            fn read(text: &mut &str) -> Option<Self> {
                Some(match $crate::encoding::word(text)? {
                    $(stringify!($variant) => {
                        Self::$variant $({ $($field: $crate::Encode::read(text)?,)* })?
                    })*
                    _ => return None,
                })
            }
        }

        encodable! { $($rest)* }
    };
}

/// Takes the next word.
pub(crate) fn word<'t>(text: &mut &'t str) -> Option<&'t str> {
    let length = text.bytes().position(|byte| byte == b' ')?;
    let word = &text[..length];
    *text = &text[length + 1..];
    Some(word)
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Encode for $number {
            fn write(&self, text: &mut String) {
                let _ = write!(text, "{self} ");
            }

            fn read(text: &mut &str) -> Option<Self> {
                word(text)?.parse().ok()
            }
        }
    )*};
}

numbers!(u32, u64, usize);

impl Encode for bool {
    fn write(&self, text: &mut String) {
        u32::from(*self).write(text);
    }

    fn read(text: &mut &str) -> Option<Self> {
        Some(u32::read(text)? != 0)
    }
}

impl Encode for String {
    fn write(&self, text: &mut String) {
        self.len().write(text);
        text.push_str(self);
        text.push(' ');
    }

    fn read(text: &mut &str) -> Option<Self> {
        let length = usize::read(text)?;
        let (string, rest) = text.split_at_checked(length)?;
        *text = rest.strip_prefix(' ')?;
        Some(string.to_owned())
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn write(&self, text: &mut String) {
        self.len().write(text);
        self.iter().for_each(|item| item.write(text));
    }

    fn read(text: &mut &str) -> Option<Self> {
        (0..usize::read(text)?).map(|_| T::read(text)).collect()
    }
}

impl<T: Encode> Encode for Option<T> {
    fn write(&self, text: &mut String) {
        self.is_some().write(text);
        self.iter().for_each(|value| value.write(text));
    }

    fn read(text: &mut &str) -> Option<Self> {
        if bool::read(text)? { T::read(text).map(Some) } else { Some(None) }
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn write(&self, text: &mut String) {
        self.0.write(text);
        self.1.write(text);
    }

    fn read(text: &mut &str) -> Option<Self> {
        Some((A::read(text)?, B::read(text)?))
    }
}

impl Encode for Range<usize> {
    fn write(&self, text: &mut String) {
        (self.start, self.end).write(text);
    }

    fn read(text: &mut &str) -> Option<Self> {
        Some(usize::read(text)?..usize::read(text)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Policy, Premise, Template};

    #[test]
    fn values_are_read_back_and_cut_text_is_refused() {
        let texts = ["", " ", "3 é \"\n"].map(String::from).to_vec();
        let premises =
            vec![Premise::Fact(3, vec![]), Premise::Absent(Template { texts, holes: vec![1, 0] })];
        let policies = vec![Policy::Set, Policy::Merge { combine: 2 }];
        let value = ((premises, policies), (vec![None, Some(u64::MAX)], 2..5));
        let text = encode(&value);
        let read = |mut text: &str| Encode::read(&mut text);
        assert_eq!(read(&text), Some(value));
        assert!(text.char_indices().all(|(end, _)| read(&text[..end]).is_none()));
    }
}
