//! What stands above the data: a row of column names, and perhaps a title above that.

use super::batch::{Builder, Remark};
use super::delimited::Delimited;
use crate::io::dialect::{Cells, Dialect};
use crate::io::error::excerpt;
use crate::io::format::Class;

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
    /// It could be a row gone wrong: it fills several columns and lacks none, or has only numbers.
    is_like_data: bool,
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
        let names = rows.iter().position(|row| row.names.is_some());
        let skipped = match names {
            Some(position) => self.rows_before_data(&rows[..=position], builder)?,
            None => None,
        };
        let Some(skipped) = skipped else {
            let header = rows.iter().find(|row| row.can_be_data || !row.is_blank);
            return Ok(header.filter(|_| self.has_header).map_or(0, |row| row.end));
        };
        // `headers=true` asks for the first row to be skipped, whatever it is.
        let titles = rows[..skipped].iter().filter(|row| !row.is_blank && row.names.is_none());
        builder.warnings.extend(titles.skip(self.has_header.into()).map(|row| {
            let title = excerpt(self.dialect.line_end.split(&text[row.start..]).0);
            row.remark(&format!("{title} is skipped as a title above the column names"))
        }));
        builder.warnings.sort_by_key(|warning| warning.offset);
        Ok(rows[..skipped].last().map_or(0, |row| row.end))
    }

    /// Given the rows down to the column names, how many to skip, if the names decide that.
    fn rows_before_data(
        &self,
        rows: &[Row],
        builder: &mut Builder,
    ) -> Result<Option<usize>, Remark> {
        let Some((header, above)) = rows.split_last() else {
            return Ok(None);
        };
        let mut warn = |message| builder.warnings.push(header.remark(message));
        let is_title =
            |row: &Row| !row.can_be_data && !row.is_like_data || self.has_header && row.is_padded;
        let is_on_top = above.iter().all(is_title);
        let is_near_top = above.iter().filter(|row| !row.is_blank).count() <= 1;
        Ok(match (header.names == Some(Names::InOrder), is_on_top) {
            (true, true) if self.has_header || !header.can_be_data => Some(rows.len()),
            (true, true) => {
                warn(KEPT);
                Some(above.len())
            }
            (true, false) if header.can_be_data && is_near_top => {
                warn(KEPT);
                None
            }
            (false, true) if !self.has_header && !header.can_be_data => {
                return Err(header.remark(SHUFFLED));
            }
            (false, true) => {
                warn(SHUFFLED);
                Some(if self.has_header { rows.len() } else { 0 })
            }
            _ => None,
        })
    }

    /// Text keeps its spaces, but those of `a, b` may well belong to the delimiter.
    fn doubt_spaces(&self, rows: &[Row]) -> Option<Remark> {
        let Dialect { delimiter, quotes, .. } = self.dialect;
        let mut columns = self.port.columns.iter().zip(&self.positions);
        let keeps_spaces =
            columns.any(|(column, &cell)| cell > 0 && matches!(column.format.class, Class::Text));
        let data = rows.iter().filter(|row| row.can_be_data && !row.is_blank);
        let mut data = data.skip_while(|row| self.has_header && row.start == 0);
        let first = data.next().filter(|row| row.is_spaced)?;
        let is_doubtful = matches!(delimiter, "," | ";") && keeps_spaces;
        (is_doubtful && data.all(|row| row.is_spaced)).then(|| {
            let quoting = if quotes { " and `rfc4180=true`" } else { "" };
            first.remark(&format!(
                "the space after each `{delimiter}` is kept as part of the text; to drop it, \
                 set `delimiter=\"{delimiter} \"`{quoting}"
            ))
        })
    }

    fn first_rows(&self, text: &str) -> Vec<Row> {
        let (mut rows, mut cells, mut start) = (Vec::new(), Vec::new(), 0);
        let mut trial = Builder::new(&self.port.columns);
        while start < text.len() && rows.len() < DEPTH {
            let split = self.split(&text[start..], &mut cells);
            let end =
                text.len() - split.unwrap_or(self.dialect.line_end.split(&text[start..]).1).len();
            let row = &text[start..end];
            rows.push(Row {
                start,
                end,
                can_be_data: split.is_ok() && self.encode(row, &cells, &mut trial).is_ok(),
                is_blank: self.is_blank(row),
                is_padded: cells.len() > 1 && cells[1..].iter().all(|cell| cell.is_empty()),
                is_like_data: self.is_like_data(&cells),
                is_spaced: cells.iter().skip(1).all(|cell| cell.starts_with(' '))
                    && !row.contains(&format!("{}\" ", self.dialect.delimiter)),
                names: self.names(&cells).filter(|_| split.is_ok()),
            });
            start = end;
        }
        rows
    }

    fn is_like_data(&self, cells: &Cells) -> bool {
        let filled = || cells.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty());
        let is_full = filled().count() > 1 && cells.len() >= self.positions.len();
        is_full || filled().count() > 0 && filled().all(|cell| cell.parse::<f64>().is_ok())
    }

    fn names(&self, cells: &Cells) -> Option<Names> {
        let tidy = |name: &str| name.trim().trim_matches('"').to_lowercase();
        let cell = |&position: &usize| cells.get(position).map(|cell| tidy(cell));
        let mut found: Vec<_> = self.positions.iter().map(cell).collect::<Option<_>>()?;
        let mut declared: Vec<_> =
            self.port.columns.iter().map(|column| tidy(column.name)).collect();
        if found == declared {
            return (!found.is_empty()).then_some(Names::InOrder);
        }
        found.sort_unstable();
        declared.sort_unstable();
        (found == declared).then_some(Names::Shuffled)
    }
}
