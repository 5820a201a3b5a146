//! Finding the delimiter of a file that declares none.

use crate::io::dialect::{Dialect, UNCLOSED};
use crate::io::lines::split_line;
use crate::io::{Directive, Port};

/// How many rows are looked at.
const SAMPLE: usize = 100;

/// The dialect of a file that starts with `head`, or a message if two fit equally.
///
/// A guess that suits only some rows is harmless: the others then fail to parse.
pub(super) fn dialect(head: &[u8], port: &Port, directive: Directive) -> Result<Dialect, String> {
    let declared = Dialect::declared(directive);
    let is_open = ["delimiter", "columns"].map(|key| directive.get(key)) == [None, None];
    if !is_open || port.columns.len() < 2 {
        return Ok(declared);
    }
    let guess = |delimiter| Dialect { delimiter, quotes: true, is_guessed: true };
    let head = String::from_utf8_lossy(&head[..sample_length(head)]);
    let fit = |dialect| fitting_rows(&head, dialect, port);
    let (usual, commas, semicolons) = (fit(declared), fit(guess(",")), fit(guess(";")));
    if usual >= commas.max(semicolons) || declared.quotes && usual > 0 {
        Ok(declared)
    } else if commas == semicolons {
        Err("both commas and semicolons give the right number of cells; set `delimiter`".into())
    } else {
        Ok(guess(if commas > semicolons { "," } else { ";" }))
    }
}

fn sample_length(head: &[u8]) -> usize {
    let mut ends = memchr::memchr2_iter(b'\n', b'\r', head);
    ends.nth(2 * SAMPLE).map_or(head.len(), |end| end + 1)
}

/// How many rows have a cell for each column. None do if a guess meets a tab outside quotes.
fn fitting_rows(mut text: &str, dialect: Dialect, port: &Port) -> usize {
    let (mut cells, mut fitting) = (Vec::new(), 0);
    while !text.is_empty() {
        let (line, next_line) = split_line(text);
        text = match dialect.split(text, |cell| port.columns.get(cell), &mut cells) {
            Ok(rest) => {
                let spare = cells.get(port.columns.len()..);
                fitting += usize::from(spare.is_some_and(|it| it.iter().all(|it| it.is_empty())));
                rest
            }
            Err(_) if dialect.is_guessed && line.contains('\t') => return 0,
            // The sample may end inside the cell, whose lines are then no rows.
            Err(UNCLOSED) => return fitting + 1,
            Err(_) => next_line,
        };
    }
    fitting
}
