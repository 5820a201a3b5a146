//! Rows of JSON: one on each line, or all in one array. A row is an array or an object.

use super::batch::{Builder, Remark};
use super::blocks::Block;
use crate::io::format::Class;
use crate::io::json::{Slots, Tokens};
use crate::io::lines::LineEnd;

/// Reads a block of JSON Lines.
pub(super) fn read_lines(text: &str, builder: &mut Builder) -> Result<(), Remark> {
    let mut rest = text;
    while !rest.is_empty() {
        let offset = text.len() - rest.len();
        let (line, next) = LineEnd::Any.split(rest);
        read_line(&mut Tokens { rest: line }, builder).map_err(|mut message| {
            let is_array = line.trim() == "[" || line.starts_with("[{") || line.starts_with("[[");
            if offset == 0 && is_array {
                message += " (if the file is one array of rows, set `IO=jsonfile`)";
            }
            Remark { offset, message }
        })?;
        rest = next;
    }
    Ok(())
}

fn read_line(tokens: &mut Tokens, builder: &mut Builder) -> Result<(), String> {
    if tokens.peek().is_some() {
        read_row(tokens, builder)?;
    }
    match tokens.peek() {
        Some(_) => Err(tokens.unexpected("the end of the line, as JSON Lines has one row on each")),
        None => Ok(()),
    }
}

/// Reads a block of one JSON array.
pub(super) fn read_array(text: &str, block: &Block, builder: &mut Builder) -> Result<(), Remark> {
    let mut tokens = Tokens { rest: text };
    read_items(&mut tokens, block, builder)
        .map_err(|message| Remark { offset: text.len() - tokens.rest.len(), message })
}

fn read_items(tokens: &mut Tokens, block: &Block, builder: &mut Builder) -> Result<(), String> {
    if block.is_first && !tokens.take("[") {
        let hint = match tokens.peek() {
            Some(b'{') => "; for JSON Lines, set `format=jsonl` in place of `IO`",
            _ => "",
        };
        return Err(tokens.unexpected("a JSON array of rows") + hint);
    }
    let mut is_closed = block.is_first && tokens.take("]");
    while !is_closed && (block.is_last || tokens.peek().is_some()) {
        read_row(tokens, builder)?;
        is_closed = tokens.take("]");
        if !is_closed {
            tokens.expect(",")?;
        }
    }
    match tokens.peek() {
        Some(_) => Err(tokens.unexpected("nothing after the array of rows")),
        None => Ok(()),
    }
}

/// How many leading bytes are whole rows of the array, each with its comma.
pub(super) fn whole_items(bytes: &[u8], is_first: bool) -> usize {
    let (mut whole, mut depth) = (0, i64::from(!is_first));
    let (mut is_in_string, mut is_escaped) = (false, false);
    for (at, byte) in bytes.iter().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'"' => is_in_string = !is_in_string,
            _ if is_in_string => is_escaped = *byte == b'\\',
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            b',' if depth == 1 => whole = at + 1,
            _ => {}
        }
    }
    whole
}

fn read_row(tokens: &mut Tokens, builder: &mut Builder) -> Result<(), String> {
    let columns = builder.columns;
    if columns.is_empty() {
        builder.words.push(0);
        if tokens.take("null") {
            return Ok(());
        }
    }
    let mut slots = Slots::open(tokens, columns.len())?;
    while let Some(column) = slots.next(tokens, |column| columns[column].name)? {
        let locate = |cause| format!("column `{}`: {cause}", columns[column].name);
        slots.fill(match &columns[column].format.class {
            Class::Record(record) => record.read_json(tokens).map_err(locate)?,
            _ => builder.cell(column, &tokens.scalar().map_err(locate)?)?,
        });
    }
    builder.words.extend(slots.words());
    Ok(())
}
