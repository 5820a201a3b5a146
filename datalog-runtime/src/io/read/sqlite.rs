//! Rows of an SQLite table or view.

use std::fmt::Write;
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::{Loaded, Share};
use crate::io::dialect::cells_for;
use crate::io::error::{counted, excerpt};
use crate::io::format::Class;
use crate::io::sqlite::{Failure, Occupant, definition, occupant, open, quoted};
use crate::io::{Column, Directive, FileError, Port, Warning};

/// Rows are shared out, and handed to the store, in chunks of this many.
const CHUNK: usize = 1 << 16;

/// Reads a share of the rows of the table that has the relation's name.
pub(super) fn read(
    path: &Path,
    port: &Port,
    directive: Directive,
    share: Share,
) -> Result<Loaded, FileError> {
    let table =
        Table { path, port, name: directive.stem(port.name), picked: directive.positions() };
    let database = open(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(Failure::from);
    let loaded = database.and_then(|database| table.read(&database, share));
    loaded.map_err(|failure| failure.at(path, &format!("read the table `{}`", table.name)))
}

struct Table<'a> {
    path: &'a Path,
    port: &'a Port<'a>,
    name: &'a str,
    picked: Option<Vec<usize>>,
}

impl Table<'_> {
    fn read(&self, database: &Connection, share: Share) -> Result<Loaded, Failure> {
        if definition(database, self.name)?.is_none() {
            return Err(Failure::Content(missing(database)?));
        }
        let has_raw_words = occupant(database, self.name)? == Occupant::Relation;
        let mut statement = database.prepare(&format!("SELECT * FROM {}", quoted(self.name)))?;
        let names: Vec<String> = statement.column_names().map(String::from).collect();
        let positions = self.positions(&names).map_err(Failure::Content)?;
        let mut loaded = Loaded::default();
        loaded.warnings.extend(self.doubt_order(&names));

        let (mut rows, mut number) = (statement.query([])?, 0);
        let (mut words, mut buffer) = (Vec::new(), String::new());
        while let Some(row) = rows.next()? {
            let is_ours = share.has_block(number / CHUNK);
            number += 1;
            if !is_ours {
                continue;
            }
            for (column, &position) in self.port.columns.iter().zip(&positions) {
                let word = encode(row.get_ref(position)?, column, has_raw_words, &mut buffer);
                words.push(word.map_err(|why| {
                    Failure::Content(format!("in row {number}, column `{}` {why}", names[position]))
                })?);
            }
            words.extend(positions.is_empty().then_some(0));
            if number % CHUNK == 0 {
                loaded.chunks.push(std::mem::take(&mut words));
            }
        }
        loaded.chunks.extend(Some(words).filter(|words| !words.is_empty()));
        Ok(loaded)
    }

    /// For each of the relation's columns, the position of the table's.
    fn positions(&self, names: &[String]) -> Result<Vec<usize>, String> {
        let (port, arity) = (self.port, self.port.columns.len());
        let has = format!("it has {} ({})", counted(names.len(), "column"), names.join(", "));
        match &self.picked {
            Some(picked) if cells_for(picked) > names.len() => {
                Err(format!("{has}, which `columns` counts from 0"))
            }
            Some(picked) => Ok(picked.clone()),
            None if arity == names.len() || arity == 0 => Ok((0..arity).collect()),
            None => Err(format!(
                "{has}, and `{}` has {arity} ({}); to pick some, set `columns` or make a view",
                port.name,
                port.column_names()
            )),
        }
    }

    fn doubt_order(&self, names: &[String]) -> Option<Warning> {
        let mut found: Vec<_> = names.iter().map(|name| name.to_lowercase()).collect();
        let mut declared: Vec<_> =
            self.port.columns.iter().map(|column| column.name.to_lowercase()).collect();
        let differs = found != declared;
        found.sort_unstable();
        declared.sort_unstable();
        (self.picked.is_none() && differs && found == declared).then(|| {
            let message = format!(
                "the table `{}` has the declared columns in another order, and they are read by \
                 position; to reorder them, set `columns`",
                self.name
            );
            Warning::new(self.path, None, message)
        })
    }
}

fn missing(database: &Connection) -> rusqlite::Result<String> {
    let query = "SELECT group_concat(name, ', ') FROM (SELECT name FROM sqlite_master \
        WHERE type IN ('table', 'view') AND name NOT GLOB '_*' ORDER BY name LIMIT 20)";
    Ok(match database.query_row(query, [], |row| row.get::<_, Option<String>>(0))? {
        Some(names) => {
            format!("there is no such table or view; to read one of {names}, set `name`")
        }
        None => "there is no such table or view".into(),
    })
}

/// The word of a value, or what is wrong with it. A value may be of any storage class whose text
/// is exact, since SQLite does not hold a column to its type.
///
/// Soufflé's own tables have *raw words*: the bits of a float or an `unsigned`, as a signed integer.
fn encode(
    value: ValueRef,
    column: &Column,
    has_raw_words: bool,
    buffer: &mut String,
) -> Result<u32, String> {
    buffer.clear();
    let (class, is_unsigned) = (&column.format.class, column.type_name == "unsigned");
    let _ = match (value, class) {
        (ValueRef::Null, _) => return Err("is NULL, and no value may be missing".into()),
        (ValueRef::Blob(_), _) => {
            return Err("holds a BLOB; in a view, cast it or use `hex`".into());
        }
        (ValueRef::Text(bytes), _) => {
            buffer.write_str(str::from_utf8(bytes).or(Err("holds text that is not UTF-8"))?)
        }
        (ValueRef::Real(number), Class::Text) => {
            return Err(format!("holds the REAL {number:?}, and text is needed"));
        }
        (ValueRef::Real(number), _) => write!(buffer, "{number:?}"),
        (ValueRef::Integer(_), Class::Record(_)) if has_raw_words => {
            return Err("holds a number that stood for a record in one run of Soufflé".into());
        }
        (ValueRef::Integer(number), _) => match class {
            Class::Single if has_raw_words => write!(buffer, "{:?}", f32::from_bits(number as u32)),
            Class::Double if has_raw_words => write!(buffer, "{:?}", f64::from_bits(number as u64)),
            Class::Narrow { .. }
                if has_raw_words && is_unsigned && i32::try_from(number).is_ok() =>
            {
                write!(buffer, "{}", number as u32)
            }
            Class::Wide if has_raw_words && is_unsigned => write!(buffer, "{}", number as u64),
            _ => write!(buffer, "{number}"),
        },
    };
    column.format.encode(buffer).map_err(|cause| format!("holds {}: {cause}", excerpt(buffer)))
}
