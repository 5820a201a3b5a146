//! Sets of characters. Named classes and letter case know only ASCII, as in Soufflé.

use std::ops::RangeInclusive;

#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    /// One bit for each.
    ascii: u128,
    /// The code points of the others. Ranges may overlap.
    beyond: Vec<RangeInclusive<u32>>,
}

const FIRST_BEYOND: u32 = 128;

impl Class {
    pub(crate) fn range(first: char, last: char) -> Self {
        let (first, last) = (u32::from(first), u32::from(last));
        let ascii = (first..=last.min(FIRST_BEYOND - 1)).fold(0, |bits, code| bits | 1 << code);
        let beyond = (last >= FIRST_BEYOND).then(|| first.max(FIRST_BEYOND)..=last);
        Self { ascii, beyond: beyond.into_iter().collect() }
    }

    /// A class of POSIX, such as `alpha`, or the letter of an escape, such as `d`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let test: fn(&u8) -> bool = match name {
            "alnum" => u8::is_ascii_alphanumeric,
            "alpha" => u8::is_ascii_alphabetic,
            "ascii" => u8::is_ascii,
            "blank" => |byte| b" \t".contains(byte),
            "cntrl" => u8::is_ascii_control,
            "digit" | "d" => u8::is_ascii_digit,
            "graph" => u8::is_ascii_graphic,
            "lower" => u8::is_ascii_lowercase,
            "print" => |byte| matches!(byte, b' '..=b'~'),
            "punct" => u8::is_ascii_punctuation,
            "space" | "s" => |byte| matches!(byte, b' ' | b'\t'..=b'\r'),
            "upper" => u8::is_ascii_uppercase,
            "word" | "w" => |byte| byte.is_ascii_alphanumeric() || *byte == b'_',
            "xdigit" => u8::is_ascii_hexdigit,
            _ => return None,
        };
        let ascii = (0..FIRST_BEYOND as u8).filter(test).fold(0, |bits, code| bits | 1 << code);
        Some(Self { ascii, beyond: Vec::new() })
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.ascii |= other.ascii;
        self.beyond.extend(other.beyond);
    }

    pub(crate) fn complement(mut self) -> Self {
        self.beyond.sort_unstable_by_key(|range| *range.start());
        let (mut gaps, mut next) = (Vec::new(), FIRST_BEYOND);
        for range in self.beyond {
            gaps.push(next..=range.start() - 1);
            next = next.max(range.end() + 1);
        }
        gaps.push(next..=char::MAX.into());
        gaps.retain(|gap| !gap.is_empty());
        Self { ascii: !self.ascii, beyond: gaps }
    }

    pub(crate) fn in_both_cases(self) -> Self {
        const ALPHABET: u128 = (1 << 26) - 1;
        let letters = (self.ascii >> b'A' | self.ascii >> b'a') & ALPHABET;
        Self { ascii: self.ascii | letters << b'A' | letters << b'a', ..self }
    }

    #[inline]
    pub(crate) fn contains(&self, letter: char) -> bool {
        match u32::from(letter) {
            code @ ..FIRST_BEYOND => self.ascii >> code & 1 == 1,
            code => self.beyond.iter().any(|range| range.contains(&code)),
        }
    }
}
