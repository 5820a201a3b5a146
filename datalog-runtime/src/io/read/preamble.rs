//! What stands above the data: a row of column names, and perhaps a title above that.

use super::batch::{Builder, Remark};
use super::delimited::Delimited;
use crate::io::dialect::Cells;
use crate::io::format::Class;
use crate::io::lines::split_line;

/// The column names are looked for in this many rows.
const DEPTH: usize = 12;

/// One of a file's first rows.
struct Row {
    start: usize,
    end: usize,
    can_be_data: bool,
    is_blank: bool,
    /// Only the first of several cells is filled, as when a spreadsheet pads a title.
    is_padded: bool,
    /// Each of its delimiters has a space after it.
    is_spaced: bool,
    names: Option<Names>,
}

/// How a row matches the declared column names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Names {
    InOrder,
    Shuffled,
}

const KEPT: &str = "a row looks like the column names, but could be data and so was kept; \
    to skip it, set `headers=true`";
const SHUFFLED: &str = "the column names are in another order than the declaration, \
    and cells are read by position; to reorder them, set `columns` and `headers=true`";

impl Row {
    fn remark(&self, message: &str) -> Remark {
        Remark { offset: self.start, message: message.into() }
    }
}

impl Delimited<'_> {
    /// Where the data starts in a file's first block.
    pub(super) fn skip_preamble(&self, text: &str, builder: &mut Builder) -> Result<usize, Remark> {
        let rows = self.first_rows(text);
        builder.warnings.extend(self.doubt_spaces(&rows));
        let mut warn = |row: &Row, message| builder.warnings.push(row.remark(message));
        let is_title = |row: &Row| !row.can_be_data || self.has_header && row.is_padded;
        if let Some(position) = rows.iter().position(|row| row.names.is_some()) {
            let (above, header) = (&rows[..position], &rows[position]);
            let is_on_top = above.iter().all(is_title);
            let is_near_top = above.iter().filter(|it| !it.is_blank).count() <= 1;
            match (header.names == Some(Names::InOrder), is_on_top) {
                (true, true) if self.has_header || !header.can_be_data => return Ok(header.end),
                (true, true) => {
                    warn(header, KEPT);
                    return Ok(header.start);
                }
                (true, false) if header.can_be_data && is_near_top => warn(header, KEPT),
                (false, true) if !self.has_header && !header.can_be_data => {
                    return Err(header.remark(SHUFFLED));
                }
                (false, true) => {
                    warn(header, SHUFFLED);
                    return Ok(if self.has_header { header.end } else { 0 });
                }
                _ => {}
            }
        }
        let header = rows.iter().find(|row| row.can_be_data || !row.is_blank);
        Ok(header.filter(|_| self.has_header).map_or(0, |row| row.end))
    }

    /// Text keeps its spaces, but those of `a, b` may well belong to a delimiter that was guessed.
    fn doubt_spaces(&self, rows: &[Row]) -> Option<Remark> {
        let mut later_columns = self.port.columns.iter().skip(1);
        let keeps_spaces = later_columns.any(|it| matches!(it.format.class, Class::Text));
        let mut data = rows.iter().filter(|row| row.can_be_data && !row.is_blank);
        let first = data.next().filter(|row| row.is_spaced)?;
        (self.dialect.is_guessed && keeps_spaces && data.all(|row| row.is_spaced)).then(|| {
            let delimiter = self.dialect.delimiter;
            first.remark(&format!(
                "the space after each `{delimiter}` is kept as part of the text; to drop it, \
                 set `delimiter=\"{delimiter} \"` and `rfc4180=true`"
            ))
        })
    }

    fn first_rows(&self, text: &str) -> Vec<Row> {
        let (mut rows, mut cells, mut start) = (Vec::new(), Vec::new(), 0);
        let mut trial = Builder::new(&self.port.columns);
        while start < text.len() && rows.len() < DEPTH {
            let split = self.split(&text[start..], &mut cells);
            let end = text.len() - split.unwrap_or(split_line(&text[start..]).1).len();
            let row = &text[start..end];
            rows.push(Row {
                start,
                end,
                can_be_data: split.is_ok() && self.encode(row, &cells, &mut trial).is_ok(),
                is_blank: self.is_blank(row),
                is_padded: cells.len() > 1 && cells[1..].iter().all(|cell| cell.is_empty()),
                is_spaced: cells.iter().skip(1).all(|cell| cell.starts_with(' ')),
                names: self.names(&cells).filter(|_| split.is_ok()),
            });
            start = end;
        }
        rows
    }

    fn names(&self, cells: &Cells) -> Option<Names> {
        let tidy = |name: &str| name.trim().trim_matches('"').to_lowercase();
        let cell = |&position: &usize| cells.get(position).map(|cell| tidy(cell));
        let mut found: Vec<_> = self.positions.iter().map(cell).collect::<Option<_>>()?;
        let mut declared: Vec<_> = self.port.columns.iter().map(|it| tidy(it.name)).collect();
        if found == declared {
            return (!found.is_empty()).then_some(Names::InOrder);
        }
        found.sort_unstable();
        declared.sort_unstable();
        (found == declared).then_some(Names::Shuffled)
    }
}
