//! Splitting delimited text into cells.

use std::borrow::Cow;

use super::format::Class;
use super::lines::LineEnd;
use super::{Column, Directive};

/// How the cells of a row are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub(crate) delimiter: &'static str,
    /// RFC 4180: a cell that starts with a quotation mark runs to the one that closes it.
    pub(crate) quotes: bool,
    /// The delimiter was not declared but found, which rests on there being no tab.
    pub(crate) is_guessed: bool,
    pub(crate) line_end: LineEnd,
}

/// Whether a delimiter between square brackets, as in `f[p,q]`, ends a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Brackets {
    Ignored,
    Shield,
}

/// How an unquoted text fares as one cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bare {
    Whole,
    /// It is whole, but one of its brackets could pair with one in another cell.
    Unbalanced,
    /// It is whole thanks to the brackets around its delimiters.
    Shielded,
    Cut,
}

/// A cell takes far more memory than its delimiter, so the length of a row is not limit enough.
const MOST_CELLS: usize = 1 << 16;

/// The cells of one row.
pub(crate) type Cells<'t> = Vec<Cow<'t, str>>;

impl Dialect {
    pub(crate) fn declared(directive: Directive) -> Self {
        let quotes = directive.is_set("rfc4180");
        let usual = if quotes { "," } else { "\t" };
        let delimiter = directive.get("delimiter").unwrap_or(usual);
        Self { delimiter, quotes, is_guessed: false, line_end: LineEnd::Lf }
    }

    /// As in Soufflé, brackets matter where the delimiter has a comma and cells are not quoted.
    fn heeds_brackets(self) -> bool {
        !self.quotes && self.delimiter.contains(',')
    }

    /// Splits the first row of `text` into `cells`, and returns what follows it.
    ///
    /// `column` names the column that a cell is for, since a record's commas do not end its cell.
    /// Brackets shield delimiters if there are more cells than `needed`, and enough are left.
    pub(crate) fn split_into<'t, 'c>(
        self,
        needed: usize,
        text: &'t str,
        column: impl Fn(usize) -> Option<&'c Column<'c>> + Copy,
        cells: &mut Cells<'t>,
    ) -> Result<&'t str, &'static str> {
        let rest = self.split(text, column, Brackets::Ignored, cells)?;
        let has_bracket = || text[..text.len() - rest.len()].contains('[');
        if self.heeds_brackets() && cells.len() > needed && has_bracket() {
            self.split(text, column, Brackets::Shield, cells)?;
            if cells.len() < needed {
                self.split(text, column, Brackets::Ignored, cells)?;
            }
        }
        Ok(rest)
    }

    fn split<'t, 'c>(
        self,
        text: &'t str,
        column: impl Fn(usize) -> Option<&'c Column<'c>>,
        brackets: Brackets,
        cells: &mut Cells<'t>,
    ) -> Result<&'t str, &'static str> {
        cells.clear();
        let mut rest = text;
        let (mut line, mut after) = self.line_end.split(rest);
        loop {
            let length = if self.quotes && line.starts_with('"') {
                let length = quoted_length(rest.as_bytes()).ok_or(UNCLOSED)?;
                cells.push(unquote(&rest[1..length - 1]));
                if length > line.len() {
                    (line, after) = self.line_end.split(&rest[length..]);
                    line = &rest[..length + line.len()];
                }
                length
            } else {
                let length = self.bare_length(line, column(cells.len()), brackets);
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

    /// How one line of text would be read, with no quotation marks around it.
    pub(crate) fn judge_bare(self, text: &str, column: &Column) -> Bare {
        // A longer delimiter may overlap the end of the text.
        let line = match self.delimiter.len() {
            1 => Cow::from(text),
            _ => Cow::from([text, self.delimiter].concat()),
        };
        let is_whole = |brackets| self.bare_length(&line, Some(column), brackets) == text.len();
        let has_brackets = self.heeds_brackets() && text.contains(['[', ']']);
        let is_unbalanced = || {
            let is_text = matches!(column.format.class, Class::Text);
            is_text && outside_brackets(text).last() != Some(text.len())
        };
        match (is_whole(Brackets::Ignored), has_brackets) {
            (true, true) if is_unbalanced() => Bare::Unbalanced,
            (true, _) => Bare::Whole,
            (false, true) if !is_unbalanced() && is_whole(Brackets::Shield) => Bare::Shielded,
            (false, _) => Bare::Cut,
        }
    }

    fn bare_length(self, line: &str, column: Option<&Column>, brackets: Brackets) -> usize {
        let start = match column.map(|column| &column.format.class) {
            Some(Class::Record(record)) if self.delimiter != "\t" => record.extent(line),
            _ => 0,
        };
        let rest = &line[start..];
        let ends_cell = |&at: &usize| at == rest.len() || rest[at..].starts_with(self.delimiter);
        let shielded = match brackets {
            Brackets::Shield => outside_brackets(rest).find(ends_cell),
            Brackets::Ignored => None,
        };
        let found = shielded.or_else(|| match self.delimiter.as_bytes() {
            &[byte] => memchr::memchr(byte, rest.as_bytes()),
            _ => rest.find(self.delimiter),
        });
        found.map_or(line.len(), |length| start + length)
    }

    /// How many leading bytes are whole rows: whole lines, but for a break inside quotation marks.
    pub(crate) fn whole_rows(self, bytes: &[u8]) -> usize {
        let lines = &bytes[..self.line_end.whole_lines(bytes)];
        if !self.quotes {
            return lines.len();
        }
        // Every line end between `outside` and the next opening mark ends a row.
        let (mut whole, mut outside, mut at) = (0, 0, 0);
        while let Some(distance) = memchr::memchr(b'"', &lines[at..]) {
            let (before, mark) = (&lines[..at + distance], at + distance);
            at = mark + 1;
            if before.last().is_none_or(|&byte| self.line_end.is_at(byte))
                || before.ends_with(self.delimiter.as_bytes())
            {
                if let length @ 1.. = self.line_end.whole_lines(&lines[outside..at]) {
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

/// How many cells a row needs, to have one at each of these positions.
pub(crate) fn cells_for(positions: &[usize]) -> usize {
    positions.iter().max().map_or(0, |last| last + 1)
}

/// The positions, the end included, where no bracket is open, up to one that closes nothing.
fn outside_brackets(text: &str) -> impl Iterator<Item = usize> {
    let depths = text.char_indices().scan(0_usize, |depth, (at, letter)| {
        *depth = match letter {
            '[' => *depth + 1,
            ']' => depth.checked_sub(1)?,
            _ => *depth,
        };
        Some((at + letter.len_utf8(), *depth))
    });
    [0].into_iter().chain(depths.filter(|&(_, depth)| depth == 0).map(|(end, _)| end))
}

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
