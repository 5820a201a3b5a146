//! Finding what a file's directive leaves open: its line ends, and perhaps its delimiter.

use std::cmp::Reverse;

use crate::io::dialect::{Dialect, UNCLOSED, cells_for};
use crate::io::lines::{LineEnd, lone_returns};
use crate::io::{Directive, Port};

/// How many rows are looked at.
const SAMPLE: usize = 100;

/// How well a dialect suits the first rows of a file.
#[derive(Clone, Copy, Default)]
struct Fit {
    /// How many rows have a cell for each column.
    rows: usize,
    /// How many have not, and are not blank.
    misfits: usize,
}

/// The dialect of a file that starts with `head`, or a message if two fit equally.
///
/// A guess that suits only some rows is harmless: the others then fail to parse.
pub(super) fn dialect(head: &[u8], port: &Port, directive: Directive) -> Result<Dialect, String> {
    let has_feeds = memchr::memchr(b'\n', head).is_some();
    let sample = String::from_utf8_lossy(&head[..sample_length(head, has_feeds)]);
    let cells = directive.positions().map_or(port.columns.len(), |picked| cells_for(&picked));
    let sample = Sample { text: &sample, port, cells, may_have_more: directive.has("columns") };
    let with_line_end = |dialect| sample.with_line_end(dialect, has_feeds);

    let (declared, usual) = with_line_end(Dialect::declared(directive));
    if directive.has("delimiter") || directive.has("columns") || port.columns.len() < 2 {
        return Ok(declared);
    }
    let [commas, semicolons] = [",", ";"].map(|delimiter| {
        with_line_end(Dialect { delimiter, quotes: true, is_guessed: true, ..declared })
    });
    let (best, fit) = if commas.1.rows > semicolons.1.rows { commas } else { semicolons };
    if usual.rows >= fit.rows || usual.rows > 0 && (declared.quotes || usual.misfits == 0) {
        Ok(declared)
    } else if commas.1.rows == semicolons.1.rows {
        Err("both commas and semicolons give the right number of cells; set `delimiter`".into())
    } else {
        Ok(best)
    }
}

fn sample_length(head: &[u8], has_feeds: bool) -> usize {
    let mut ends = memchr::memchr_iter(if has_feeds { b'\n' } else { b'\r' }, head);
    ends.nth(SAMPLE).map_or(head.len(), |end| end + 1)
}

/// The first rows of a file.
struct Sample<'a> {
    text: &'a str,
    port: &'a Port<'a>,
    /// How many cells a row needs.
    cells: usize,
    may_have_more: bool,
}

impl Sample<'_> {
    /// In a file with LFs, a lone CR is text, unless the rows come out better if it ends them.
    fn with_line_end(&self, dialect: Dialect, has_feeds: bool) -> (Dialect, Fit) {
        let judge = |line_end| {
            let dialect = Dialect { line_end, ..dialect };
            (dialect, self.fit(dialect))
        };
        if !has_feeds {
            return judge(LineEnd::Any);
        }
        if lone_returns(self.text.as_bytes()).next().is_none() {
            return judge(LineEnd::Lf);
        }
        let (feeds, any) = (judge(LineEnd::Lf), judge(LineEnd::Any));
        let merit = |fit: Fit| (fit.misfits > 0, Reverse(fit.rows));
        if feeds.1.misfits > 0 && merit(any.1) < merit(feeds.1) { any } else { feeds }
    }

    /// No row fits if a guessed delimiter meets a tab outside quotation marks.
    fn fit(&self, dialect: Dialect) -> Fit {
        let (mut text, mut cells, mut fit) = (self.text, Vec::new(), Fit::default());
        let column = |cell| self.port.columns.get(cell);
        let needed = self.cells.max(1);
        while !text.is_empty() {
            let (line, next_line) = dialect.line_end.split(text);
            let split = dialect.split_into(needed, text, column, &mut cells);
            let fits = match split {
                Ok(_) => cells.get(needed..).is_some_and(|spare| {
                    self.may_have_more || spare.iter().all(|cell| cell.is_empty())
                }),
                Err(_) if dialect.is_guessed && line.contains('\t') => {
                    return Fit { rows: 0, misfits: 1 };
                }
                // The sample may end inside the cell, whose lines are then no rows.
                Err(UNCLOSED) => return Fit { rows: fit.rows + 1, ..fit },
                Err(_) => false,
            };
            fit.rows += usize::from(fits);
            fit.misfits += usize::from(!fits && !line.trim().is_empty());
            text = split.unwrap_or(next_line);
        }
        fit
    }
}
