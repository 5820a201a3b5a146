//! What reading and writing SQLite share: opening a database, and Soufflé's schema.
//!
//! In that schema a relation `r` is a table `_r`, whose columns are named `0`, `1` and so on, and a
//! view `r` with the declared names. The table holds symbols as keys of [`SYMBOLS`], and the view
//! shows their text.

use std::io;
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension};

use super::FileError;
use super::port::is_uri;

pub(super) const SYMBOLS: &str = "__SymbolTable";
/// How long to wait for another process to end its transaction.
const PATIENCE: Duration = Duration::from_secs(60);

/// Why a database cannot be read or written.
pub(super) enum Failure {
    Content(String),
    Database(rusqlite::Error),
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error)
    }
}

impl Failure {
    /// `action` completes "cannot …".
    pub(super) fn at(self, path: &Path, action: &str) -> FileError {
        let error = match self {
            Self::Content(why) => io::Error::new(io::ErrorKind::InvalidData, why),
            Self::Database(error) => {
                let kind = match error.sqlite_error_code() {
                    Some(ErrorCode::DatabaseBusy) => io::ErrorKind::ResourceBusy,
                    Some(ErrorCode::DiskFull) => io::ErrorKind::StorageFull,
                    Some(ErrorCode::ReadOnly) => io::ErrorKind::PermissionDenied,
                    Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => {
                        io::ErrorKind::InvalidData
                    }
                    _ => io::ErrorKind::Other,
                };
                io::Error::new(kind, error)
            }
        };
        FileError::system(path, action, &error)
    }
}

pub(super) fn open(path: &Path, access: OpenFlags) -> rusqlite::Result<Connection> {
    let uri = if is_uri(path) { OpenFlags::SQLITE_OPEN_URI } else { OpenFlags::empty() };
    let database =
        Connection::open_with_flags(path, access | uri | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    database.busy_timeout(PATIENCE)?;
    Ok(database)
}

/// A name as SQL, whatever it holds.
pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// What a database has under a relation's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occupant {
    Nothing,
    /// The table and the view of Soufflé's schema.
    Relation,
    /// A table or view of the user's own, under either of those two names.
    Other,
}

pub(super) fn occupant(database: &Connection, name: &str) -> rusqlite::Result<Occupant> {
    let [view, table, symbols] =
        [name, &format!("_{name}"), SYMBOLS].map(|name| definition(database, name));
    let is = |found: &Option<String>, kind| found.as_ref().is_some_and(|sql| sql.starts_with(kind));
    let (view, table) = (view?, table?);
    let reads_table = view.as_ref().is_some_and(|sql| {
        let sql = sql.to_lowercase();
        [format!("'_{name}'"), quoted(&format!("_{name}"))]
            .iter()
            .any(|table| sql.contains(&table.to_lowercase()))
    });
    Ok(
        if is(&view, "CREATE VIEW")
            && is(&table, "CREATE TABLE")
            && reads_table
            && symbols?.is_some()
        {
            Occupant::Relation
        } else if view.is_some() || table.is_some() {
            Occupant::Other
        } else {
            Occupant::Nothing
        },
    )
}

/// The statement that made a table or view. As everywhere in SQLite, letter case does not count.
pub(super) fn definition(database: &Connection, name: &str) -> rusqlite::Result<Option<String>> {
    let query = "SELECT sql FROM sqlite_master \
        WHERE type IN ('table', 'view') AND name = ?1 COLLATE NOCASE";
    database.query_row(query, [name], |row| row.get(0)).optional()
}
