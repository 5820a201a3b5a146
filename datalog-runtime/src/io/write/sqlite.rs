//! Writing relations to SQLite databases, in Soufflé's schema and one transaction for each.

use std::fs;
use std::path::{Path, PathBuf};

use rusqlite::types::Value;
use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::rows::Rows;
use super::sorted::{Keys, Sorted};
use crate::io::format::Class;
use crate::io::port::is_uri;
use crate::io::sqlite::{Failure, Occupant, SYMBOLS, definition, occupant, open, quoted};
use crate::io::{Column, FileError};

/// Checks, before there is anything to write, that a database which exists can take a relation.
pub(super) fn check(path: &Path, name: &str) -> Result<(), FileError> {
    if !path.exists() {
        return Ok(());
    }
    let database = open(path, OpenFlags::SQLITE_OPEN_READ_WRITE).map_err(Failure::from);
    let verdict = database.and_then(|database| require_free(&database, name));
    verdict.map_err(|failure| failure.at(path, &format!("write the table `{name}`")))
}

fn require_free(database: &Connection, name: &str) -> Result<(), Failure> {
    match occupant(database, name)? {
        Occupant::Other => Err(Failure::Content(format!(
            "`{name}` or `_{name}` is a table or view of your own; to keep both, set `name`"
        ))),
        _ => Ok(()),
    }
}

/// Databases with changes that are not yet committed. Dropping it undoes them.
#[derive(Default)]
pub(super) struct Transactions(Vec<Transaction>);

struct Transaction {
    database: Connection,
    /// After the connection, which must be closed first.
    file: DatabaseFile,
}

/// Removes a file that was made for a transaction which left nothing in it.
struct DatabaseFile {
    path: PathBuf,
    is_new: bool,
}

impl Drop for DatabaseFile {
    fn drop(&mut self) {
        if self.is_new && fs::metadata(&self.path).is_ok_and(|file| file.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

impl Transactions {
    /// Makes these the rows of the relation `name` in a database, whose other tables stay.
    pub(super) fn write(&mut self, path: &Path, name: &str, rows: &Rows) -> Result<(), FileError> {
        let outcome = self.begin(path).and_then(|database| replace(database, name, rows));
        outcome.map_err(|failure| failure.at(path, &format!("write the table `{name}`")))
    }

    fn begin(&mut self, path: &Path) -> Result<&Connection, Failure> {
        let known = self.0.iter().position(|transaction| transaction.file.path == path);
        if known.is_none() {
            let file = DatabaseFile { path: path.into(), is_new: !is_uri(path) && !path.exists() };
            let database =
                open(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE)?;
            database.execute_batch(&format!(
                "BEGIN IMMEDIATE;
                 CREATE TABLE IF NOT EXISTS {SYMBOLS} (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE)"
            ))?;
            self.0.push(Transaction { database, file });
        }
        Ok(&self.0[known.unwrap_or(self.0.len() - 1)].database)
    }

    pub(super) fn commit(self) -> Result<(), FileError> {
        self.0.iter().try_for_each(|Transaction { database, file }| {
            let outcome = database.execute_batch("COMMIT");
            outcome.map_err(|error| Failure::from(error).at(&file.path, "write it"))
        })
    }
}

fn replace(database: &Connection, name: &str, rows: &Rows) -> Result<(), Failure> {
    require_free(database, name)?;
    let columns = &rows.port.columns;
    let sorted =
        Sorted::new(rows.store, columns, &rows.style, rows.threads).map_err(Failure::Content)?;
    create_empty(database, name, columns)?;

    // The value for each rank, in the columns that have ranks.
    let values = |(keys, column): (&Keys, &Column)| match keys {
        Keys::Integers { .. } => Ok(Vec::new()),
        Keys::Ranks(texts) => texts.iter().map(|text| value(database, column, text)).collect(),
    };
    let values: Vec<_> =
        sorted.columns.iter().zip(columns).map(values).collect::<Result<_, _>>()?;
    let (table, holes) = (quoted(&format!("_{name}")), vec!["?"; sorted.width].join(", "));
    let mut insert = database.prepare(&format!("INSERT INTO {table} VALUES ({holes})"))?;
    for row in sorted.keys.chunks_exact(sorted.width) {
        for (position, &key) in row.iter().enumerate() {
            match sorted.columns.get(position) {
                Some(Keys::Ranks(_)) => {
                    insert.raw_bind_parameter(position + 1, &values[position][key as usize])
                }
                Some(Keys::Integers { least }) if columns[position].type_name != "unsigned" => {
                    insert.raw_bind_parameter(position + 1, least + i64::from(key))
                }
                // Soufflé reads an `unsigned` only as the signed number with its bits.
                _ => insert.raw_bind_parameter(position + 1, key as i32),
            }?;
        }
        insert.raw_execute()?;
    }
    Ok(())
}

/// Leaves an empty table and its view. A table of the right shape keeps its indexes.
fn create_empty(database: &Connection, name: &str, columns: &[Column]) -> rusqlite::Result<()> {
    let (view, table) = (quoted(name), quoted(&format!("_{name}")));
    let stored = |(position, column): (usize, &Column)| match column.format.class {
        // With no affinity, SQLite turns no float into an integer, and no long integer into a float.
        Class::Single | Class::Double | Class::Wide => format!("\"{position}\""),
        _ => format!("\"{position}\" INTEGER"),
    };
    let shown = |(position, column): (usize, &Column)| {
        let (cell, name) = (format!("{table}.\"{position}\""), quoted(column.name));
        match is_text(column) {
            true => format!("(SELECT symbol FROM {SYMBOLS} WHERE id = {cell}) AS {name}"),
            false => format!("{cell} AS {name}"),
        }
    };
    // SQL has no table without columns.
    let list = |item: &dyn Fn((usize, &Column)) -> String| match columns {
        [] => "\"0\"".into(),
        _ => columns.iter().enumerate().map(item).collect::<Vec<_>>().join(", "),
    };
    let create = format!("CREATE TABLE {table} ({})", list(&stored));
    let empty = match definition(database, &format!("_{name}"))? {
        Some(old) if old == create => format!("DELETE FROM {table}"),
        _ => format!("DROP TABLE IF EXISTS {table}; {create}"),
    };
    database.execute_batch(&format!(
        "DROP VIEW IF EXISTS {view}; {empty}; CREATE VIEW {view} AS SELECT {} FROM {table}",
        list(&shown)
    ))
}

fn is_text(column: &Column) -> bool {
    matches!(column.format.class, Class::Text | Class::Record(_))
}

/// What the table holds for a value with this text. A number that SQLite lacks stays text.
fn value(database: &Connection, column: &Column, text: &str) -> rusqlite::Result<Value> {
    let real = |number: f64| (!number.is_nan()).then_some(Value::Real(number));
    let number = match column.format.class {
        Class::Text | Class::Record(_) => return symbol_id(database, text).map(Value::Integer),
        Class::Boolean => Some(Value::Integer((text == "true").into())),
        // By way of its shortest spelling, so that 0.1 stays 0.1.
        Class::Single => {
            text.parse().ok().and_then(|single: f32| real(single.to_string().parse().ok()?))
        }
        Class::Double => text.parse().ok().and_then(real),
        _ if column.type_name == "unsigned" => {
            text.parse().ok().map(|bits: u64| Value::Integer(bits as i64))
        }
        _ => text.parse().ok().map(Value::Integer),
    };
    Ok(number.unwrap_or_else(|| Value::Text(text.into())))
}

fn symbol_id(database: &Connection, text: &str) -> rusqlite::Result<i64> {
    let mut find =
        database.prepare_cached(&format!("SELECT id FROM {SYMBOLS} WHERE symbol = ?1"))?;
    match find.query_row([text], |row| row.get(0)).optional()? {
        Some(id) => Ok(id),
        None => database
            .prepare_cached(&format!("INSERT INTO {SYMBOLS} VALUES (NULL, ?1)"))?
            .insert([text]),
    }
}
