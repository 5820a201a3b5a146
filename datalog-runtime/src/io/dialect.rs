//! Splitting delimited text into cells.

use std::borrow::Cow;

use super::format::Class;
use super::lines::{split_line, whole_lines};
use super::{Column, Directive};

/// How the cells of a row are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub(crate) delimiter: &'static str,
    /// RFC 4180: a cell that starts with a quotation mark runs to the one that closes it.
    pub(crate) quotes: bool,
    /// The delimiter was not declared but found, which rests on there being no tab.
    pub(crate) is_guessed: bool,
}

/// A cell takes far more memory than its delimiter, so the length of a row is not limit enough.
const MOST_CELLS: usize = 1 << 16;

/// The cells of one row.
pub(crate) type Cells<'t> = Vec<Cow<'t, str>>;

impl Dialect {
    pub(crate) fn declared(directive: Directive) -> Self {
        let quotes = directive.is_set("rfc4180");
        let usual = if quotes { "," } else { "\t" };
        Self { delimiter: directive.get("delimiter").unwrap_or(usual), quotes, is_guessed: false }
    }

    /// Splits the first row of `text` into `cells`, and returns what follows it.
    ///
    /// `column` names the column that a cell is for, since a record's commas do not end its cell.
    pub(crate) fn split<'t, 'c>(
        self,
        text: &'t str,
        column: impl Fn(usize) -> Option<&'c Column<'c>>,
        cells: &mut Cells<'t>,
    ) -> Result<&'t str, &'static str> {
        cells.clear();
        let mut rest = text;
        let (mut line, mut after) = split_line(rest);
        loop {
            let length = if self.quotes && line.starts_with('"') {
                let length = quoted_length(rest.as_bytes()).ok_or(UNCLOSED)?;
                cells.push(unquote(&rest[1..length - 1]));
                if length > line.len() {
                    (line, after) = split_line(&rest[length..]);
                    line = &rest[..length + line.len()];
                }
                length
            } else {
                let length = self.bare_length(line, column(cells.len()));
                if self.is_guessed && line[..length].contains('\t') {
                    return Err(STRAY_TAB);
                }
                cells.push(line[..length].into());
                length
            };
            if length == line.len() {
                return Ok(after);
            }
            if cells.len() == MOST_CELLS {
                return Err("this row has more than 65,536 cells; its line ends may be missing");
            }
            line = line[length..].strip_prefix(self.delimiter).ok_or(OVERRUN)?;
            rest = &rest[length + self.delimiter.len()..];
        }
    }

    /// Whether one line of text, with no quotation marks around it, would be read as one cell.
    pub(crate) fn can_hold(self, text: &str, column: &Column) -> bool {
        // A longer delimiter may overlap the end of the text.
        let line = match self.delimiter.len() {
            1 => Cow::from(text),
            _ => Cow::from([text, self.delimiter].concat()),
        };
        self.bare_length(&line, Some(column)) == text.len()
    }

    fn bare_length(self, line: &str, column: Option<&Column>) -> usize {
        let start = match column.map(|column| &column.format.class) {
            Some(Class::Record(record)) if self.delimiter != "\t" => record.extent(line),
            _ => 0,
        };
        let found = match self.delimiter.as_bytes() {
            &[byte] => memchr::memchr(byte, &line.as_bytes()[start..]),
            _ => line[start..].find(self.delimiter),
        };
        found.map_or(line.len(), |length| start + length)
    }

    /// How many leading bytes are whole rows: whole lines, but for a break inside quotation marks.
    pub(crate) fn whole_rows(self, bytes: &[u8]) -> usize {
        let lines = &bytes[..whole_lines(bytes)];
        if !self.quotes {
            return lines.len();
        }
        // Every line end between `outside` and the next opening mark ends a row.
        let (mut whole, mut outside, mut at) = (0, 0, 0);
        while let Some(distance) = memchr::memchr(b'"', &lines[at..]) {
            let (before, mark) = (&lines[..at + distance], at + distance);
            at = mark + 1;
            if matches!(before.last(), None | Some(b'\n' | b'\r'))
                || before.ends_with(self.delimiter.as_bytes())
            {
                if let length @ 1.. = whole_lines(&lines[outside..at]) {
                    whole = outside + length;
                }
                let Some(length) = quoted_length(&lines[mark..]) else {
                    return whole;
                };
                (outside, at) = (mark + length, mark + length);
            }
        }
        lines.len()
    }
}

pub(crate) const UNCLOSED: &str = "a quotation mark opens a cell, and none closes it";
const OVERRUN: &str = "text follows the mark that closes a quoted cell; inside such a cell, \
    a quotation mark is written twice";
const STRAY_TAB: &str = "this row has a tab, though the first rows have none; set `delimiter`";

/// The length of the quoted cell at the start, both marks included.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'"', &bytes[at..])? + 1;
        if bytes.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

fn unquote(inner: &str) -> Cow<'_, str> {
    match inner.contains('"') {
        true => inner.replace("\"\"", "\"").into(),
        false => inner.into(),
    }
}
