//! The fast path: clean rows with a one-byte delimiter, eight bytes at a time.
//!
//! It accepts only what the careful path would read the same way, and leaves it every other row.

use super::batch::Builder;
use crate::io::Column;
use crate::io::dialect::Dialect;
use crate::io::format::Class;

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGHS: u64 = ONES << 7;

/// Reads the clean rows of one block.
pub(super) struct Quick<'t> {
    text: &'t str,
    delimiter: u8,
    quotes: bool,
    steps: Vec<Step<'t>>,
}

/// How to read one column.
struct Step<'t> {
    /// The delimiter, or for the last column a line feed.
    end: u8,
    kind: Kind<'t>,
}

enum Kind<'t> {
    /// Numbers in this range are their own words.
    Integer {
        least: i64,
        greatest: i64,
    },
    /// The cell of the row before, with the byte that ended it, and its ticket.
    Numbered(&'t [u8], u32),
    Other,
}

impl<'t> Quick<'t> {
    /// `None` unless the dialect and the columns suit the fast path.
    pub(super) fn new(text: &'t str, dialect: Dialect, columns: &[Column]) -> Option<Self> {
        let delimiter = match dialect.delimiter.as_bytes() {
            &[byte] if !byte.is_ascii_digit() && byte != b'-' && !columns.is_empty() => byte,
            _ => return None,
        };
        let step = |(position, column): (usize, &Column)| {
            let kind = match column.format.class {
                Class::Narrow { least, greatest } => Kind::Integer { least, greatest },
                Class::Wide => Kind::Integer { least: 0, greatest: i32::MAX.into() },
                Class::Record(_) => return None,
                _ if column.format.is_numbered => Kind::Numbered(&[], 0),
                _ => Kind::Other,
            };
            let is_last = position + 1 == columns.len();
            let end = if is_last { b'\n' } else { delimiter };
            Some(Step { end, kind })
        };
        Some(Self {
            text,
            delimiter,
            quotes: dialect.quotes,
            steps: columns.iter().enumerate().map(step).collect::<Option<_>>()?,
        })
    }

    /// Reads rows from `start` until one is not clean. Returns where that is, and how many it read.
    pub(super) fn rows(&mut self, mut start: usize, builder: &mut Builder) -> (usize, u64) {
        // A local vector keeps its length and capacity in registers.
        let mut words = std::mem::take(&mut builder.words);
        let (before, mut rows) = (words.len(), 0);
        while let Some(next) = self.row(start, &mut words, builder) {
            (start, rows) = (next, rows + 1);
        }
        words.truncate(before + rows * self.steps.len());
        builder.words = words;
        (start, rows as u64)
    }

    #[inline]
    fn row(&mut self, mut at: usize, words: &mut Vec<u32>, builder: &mut Builder) -> Option<usize> {
        let bytes = self.text.as_bytes();
        for (column, step) in self.steps.iter_mut().enumerate() {
            let known = match step.kind {
                Kind::Integer { least, greatest } => integer(bytes, at, step.end)
                    .filter(|(value, _)| (least..=greatest).contains(value))
                    .and_then(|(value, end)| Some((value as u32, pass(bytes, end, step.end)?))),
                Kind::Numbered(last, ticket) => {
                    let repeats = !last.is_empty() && bytes[at..].starts_with(last);
                    repeats.then_some((ticket, at + last.len()))
                }
                Kind::Other => None,
            };
            let (word, next) = match known {
                Some(cell) => cell,
                None => {
                    let is_quoted = self.quotes && bytes.get(at) == Some(&b'"');
                    let stop = if is_quoted { b'"' } else { self.delimiter };
                    step.scan(self.text, at, (is_quoted, stop), column, builder)?
                }
            };
            words.push(word);
            at = next;
        }
        Some(at)
    }
}

impl<'t> Step<'t> {
    /// Reads a cell that runs to `stop` with no control character. Returns its word and the next
    /// cell's start.
    #[inline(never)]
    fn scan(
        &mut self,
        text: &'t str,
        start: usize,
        (is_quoted, stop): (bool, u8),
        column: usize,
        builder: &mut Builder,
    ) -> Option<(u32, usize)> {
        let (bytes, mark) = (text.as_bytes(), usize::from(is_quoted));
        let mut end = start + mark;
        loop {
            let eight = eight_at(bytes, end)?;
            let stops = below(eight, b'\r' + 1) | below(eight ^ (ONES * u64::from(stop)), 1);
            end += stops.trailing_zeros() as usize / 8;
            if stops != 0 {
                break;
            }
        }
        if is_quoted && bytes[end] != stop {
            return None;
        }
        let (cell, next) = (&text[start + mark..end], pass(bytes, end + mark, self.end)?);
        let Kind::Numbered(last, ticket) = &mut self.kind else {
            return Some((builder.word(column, cell).ok()?, next));
        };
        (*ticket, *last) = (builder.word(column, cell).ok()?, &bytes[start..next]);
        Some((*ticket, next))
    }
}

/// The position after the `expected` end of a cell.
#[inline]
fn pass(bytes: &[u8], at: usize, expected: u8) -> Option<usize> {
    if *bytes.get(at)? == expected {
        return Some(at + 1);
    }
    (expected == b'\n' && bytes[at..].starts_with(b"\r\n")).then_some(at + 2)
}

#[inline]
fn eight_at(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// Sets the high bit of the first byte that is below `limit`, and of no byte before it.
#[inline]
fn below(eight: u64, limit: u8) -> u64 {
    eight.wrapping_sub(ONES * u64::from(limit)) & !eight & HIGHS
}

/// The value of up to sixteen digits, perhaps after a minus sign, and where they end.
#[inline]
fn integer(bytes: &[u8], start: usize, likely_end: u8) -> Option<(i64, usize)> {
    let (value, length) = digits(eight_at(bytes, start)?);
    match bytes.get(start + length) {
        Some(&end) if length > 0 && (end == likely_end || end == b'\r') => {
            Some((value, start + length))
        }
        _ => longer_integer(bytes, start),
    }
}

#[inline]
fn longer_integer(bytes: &[u8], start: usize) -> Option<(i64, usize)> {
    const POWERS: [i64; 9] =
        [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let is_negative = bytes[start] == b'-';
    let start = start + usize::from(is_negative);
    let (high, length) = digits(eight_at(bytes, start)?);
    let (low, more) = digits(eight_at(bytes, start + length)?);
    let value = high * POWERS[more] + low;
    (length > 0).then_some((if is_negative { -value } else { value }, start + length + more))
}

/// The value of the leading digits among eight bytes, and how many there are.
#[inline]
fn digits(eight: u64) -> (i64, usize) {
    let values = eight ^ (ONES * u64::from(b'0'));
    // A carry out of a byte needs that byte to be no digit, so it spoils only later ones.
    let others = (values.wrapping_add(ONES * (0x80 - 10)) | values) & HIGHS;
    let length = others.trailing_zeros() / 8;
    // The digits move to the top, behind zeros. Then neighbours merge into 2, 4 and 8 digits.
    let ones = values.unbounded_shl(64 - 8 * length);
    let twos = (ones.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    let value = fours.wrapping_mul(1 + (10_000 << 32)) >> 32;
    (value as i64, length as usize)
}
