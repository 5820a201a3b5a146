//! Rows of delimited text. This is the careful path, which defines what a file means.

use super::batch::{Builder, Remark};
use super::quick::Quick;
use crate::io::dialect::{Cells, Dialect, cells_for};
use crate::io::error::{counted, excerpt};
use crate::io::{Directive, Port};

/// Reads the blocks of one delimited file.
pub(super) struct Delimited<'p> {
    pub(super) port: &'p Port<'p>,
    pub(super) dialect: Dialect,
    pub(super) has_header: bool,
    /// For each column, the position of its cell.
    pub(super) positions: Vec<usize>,
    spare_cells: Spare,
}

/// What becomes of cells that are not empty and that no column takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spare {
    Refused,
    /// With one column, a declared delimiter has no purpose but to cut off the rest of the line.
    Doubted,
    /// The `columns` option picks the cells.
    Ignored,
}

impl<'p> Delimited<'p> {
    pub(super) fn new(port: &'p Port<'p>, directive: Directive, dialect: Dialect) -> Self {
        let arity = port.columns.len();
        let cuts = arity == 1 && dialect.delimiter != "\t" && !dialect.quotes;
        let (positions, spare_cells) = match directive.positions() {
            Some(positions) => (positions, Spare::Ignored),
            None if cuts => (vec![0], Spare::Doubted),
            None => ((0..arity).collect(), Spare::Refused),
        };
        Self { port, dialect, has_header: directive.is_set("headers"), positions, spare_cells }
    }

    /// Reads a block, and returns how many lines end in it.
    pub(super) fn read(
        &self,
        text: &str,
        is_first: bool,
        builder: &mut Builder,
    ) -> Result<u64, Remark> {
        let first_row = if is_first { self.skip_preamble(text, builder)? } else { 0 };
        let mut quick = Quick::new(text, self.dialect, &self.port.columns)
            .filter(|_| self.spare_cells != Spare::Ignored);
        let (mut at, mut lines) =
            (first_row, self.dialect.line_end.count(&text.as_bytes()[..first_row]));
        let mut cells = Vec::new();
        loop {
            if let Some(quick) = &mut quick {
                let (next, rows) = quick.rows(at, builder);
                (at, lines) = (next, lines + rows);
            }
            if at == text.len() {
                return Ok(lines);
            }
            let length = self.read_row(text, at, &mut cells, builder);
            let length = length.map_err(|mut message| {
                if is_first && at == 0 && !self.has_header && !message.contains("set `") {
                    message += " (if this line is a header or a title, set `headers=true`)";
                }
                Remark { offset: at, message }
            })?;
            lines += self.dialect.line_end.count(&text.as_bytes()[at..at + length]);
            at += length;
        }
    }

    /// Reads or skips the row at `at`, and returns its length.
    fn read_row<'t>(
        &self,
        text: &'t str,
        at: usize,
        cells: &mut Cells<'t>,
        builder: &mut Builder,
    ) -> Result<usize, String> {
        let rest = self.split(&text[at..], cells)?;
        let row = &text[at..text.len() - rest.len()];
        match self.encode(row, cells, builder) {
            Err(message) if !self.is_blank(row) => return Err(message),
            Ok(()) if self.spare_cells == Spare::Doubted && self.has_spare(cells) => {
                let (name, delimiter) = (self.port.name, excerpt(self.dialect.delimiter));
                let message = format!(
                    "`{name}` has one column, so all that follows {delimiter} in a line is \
                     dropped; set `columns=\"0\"` if that is meant"
                );
                if builder.warnings.iter().all(|earlier| earlier.message != message) {
                    builder.warnings.push(Remark { offset: at, message });
                }
            }
            _ => {}
        }
        Ok(row.len())
    }

    pub(super) fn split<'t>(&self, text: &'t str, cells: &mut Cells<'t>) -> Result<&'t str, &str> {
        let column = |cell| match self.spare_cells {
            Spare::Ignored => {
                let column = self.positions.iter().position(|&position| position == cell)?;
                self.port.columns.get(column)
            }
            _ => self.port.columns.get(cell),
        };
        self.dialect.split_into(cells_for(&self.positions), text, column, cells)
    }

    /// Whether a row is nothing but space and delimiters.
    pub(super) fn is_blank(&self, row: &str) -> bool {
        (row.split(self.dialect.delimiter)).all(|cell| cell.trim().is_empty())
    }

    /// Adds a row to the batch, or nothing if it cannot be data.
    pub(super) fn encode(
        &self,
        row: &str,
        cells: &Cells,
        builder: &mut Builder,
    ) -> Result<(), String> {
        if self.positions.is_empty() && matches!(row.trim(), "" | "()") {
            builder.words.push(0);
            return Ok(());
        }
        if self.positions.iter().any(|&position| position >= cells.len())
            || self.spare_cells == Spare::Refused && self.has_spare(cells)
            || self.positions.is_empty()
        {
            return Err(self.miscount(row, cells));
        }
        let before = builder.words.len();
        for (column, &position) in self.positions.iter().enumerate() {
            let word = builder.cell(column, &cells[position]);
            let word = word.inspect_err(|_| builder.words.truncate(before))?;
            builder.words.push(word);
        }
        Ok(())
    }

    fn has_spare(&self, cells: &Cells) -> bool {
        let mut spare = cells.iter().skip(self.positions.len());
        spare.any(|cell| !cell.is_empty())
    }

    fn miscount(&self, row: &str, cells: &Cells) -> String {
        let (name, line) = (self.port.name, excerpt(self.dialect.line_end.split(row).0));
        let Some(last) = self.port.columns.last() else {
            return format!("`{name}` has no columns, so its one row is `()`, not {line}");
        };
        let found = counted(cells.len(), "cell");
        let needed = counted(self.positions.len(), "column");
        let names = self.port.column_names();
        let missing = self.positions.iter().position(|&position| position >= cells.len());
        let fault = match missing {
            Some(column) => format!("column `{}` is missing", self.port.columns[column].name),
            None => format!("there is text after column `{}`", last.name),
        };
        let cause = self.likely_cause(row, cells, missing.is_some());
        format!("{fault}: {line} has {found}, and `{name}` has {needed} ({names}); {cause}")
    }

    fn likely_cause(&self, row: &str, cells: &Cells, are_few: bool) -> String {
        let delimiter = excerpt(self.dialect.delimiter);
        let is_rival = |mark: &&str| !self.dialect.delimiter.contains(mark) && row.contains(mark);
        let rival = ["\t", ";", ",", "|", " "].into_iter().find(is_rival);
        match rival {
            _ if row.starts_with('{') => "if this is JSON Lines, set `format=jsonl`".into(),
            _ if self.spare_cells == Spare::Ignored => "`columns` counts cells from 0".into(),
            Some(rival) if cells.len() == 1 => {
                let (count, rival) = (row.split(rival).count(), excerpt(rival));
                format!(
                    "split at {rival} rather than {delimiter} it has {count}; if that is right, set `delimiter`"
                )
            }
            _ if !self.dialect.quotes && cells.iter().any(|cell| is_half_quoted(cell)) => {
                "if quoted cells hold delimiters or line breaks, set `rfc4180=true` and `delimiter`"
                    .into()
            }
            _ if are_few => "the row may be cut short, or a cell may hold a line break".into(),
            _ if self.dialect.delimiter == "," => {
                "a cell may hold a comma, such as a decimal comma; to pick cells, set `columns`"
                    .into()
            }
            _ => format!("a cell may hold {delimiter}; to pick cells, set `columns`"),
        }
    }
}

fn is_half_quoted(cell: &str) -> bool {
    cell.starts_with('"') != cell.ends_with('"')
}
