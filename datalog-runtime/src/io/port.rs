//! What generated code says about a relation that is read or written.

use std::path::{Path, PathBuf};

use super::{FileError, Format};

/// A relation, as files see it.
pub struct Port<'a> {
    pub(crate) name: &'static str,
    /// The position of its store in the program.
    pub(crate) store: usize,
    /// Its `.input` directives, or its `.output` directives.
    pub(crate) directives: &'static [Directive],
    pub(crate) columns: Vec<Column<'a>>,
}

pub(crate) struct Column<'a> {
    pub(crate) name: &'static str,
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "for the help, and for SQLite"))]
    pub(crate) type_name: &'static str,
    pub(crate) format: Format<'a>,
}

/// The options of one `.input` or `.output`, which the compiler has validated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Directive(pub &'static [(&'static str, &'static str)]);

/// How rows are laid out in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Delimited,
    /// One JSON value on each line.
    JsonLines,
    /// One JSON array of all rows.
    JsonArray,
}

impl Directive {
    /// Whether the feature `sqlite` is on. Generated code that needs it asserts this.
    pub const HAS_SQLITE: bool = cfg!(feature = "sqlite");

    pub(crate) fn get(self, key: &str) -> Option<&'static str> {
        let found = self.0.iter().find(|option| option.0 == key);
        found.map(|option| option.1)
    }

    pub(crate) fn has(self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// For each column, the position of its cell, if the `columns` option gives them.
    pub(crate) fn positions(self) -> Option<Vec<usize>> {
        Some(self.get("columns")?.split(':').flat_map(|number| number.trim().parse()).collect())
    }

    pub(crate) fn is_set(self, key: &str) -> bool {
        self.get(key) == Some("true")
    }

    /// Whether it means standard input or output.
    pub(crate) fn is_stream(self) -> bool {
        matches!(self.get("IO"), Some("stdin" | "stdout" | "json"))
    }

    pub(crate) fn is_sqlite(self) -> bool {
        self.get("IO") == Some("sqlite")
    }

    /// An interpreter has no compile time at which to refuse what the features leave out.
    pub(crate) fn require_support(self, path: &Path) -> Result<(), FileError> {
        match self.is_sqlite() && !Self::HAS_SQLITE {
            true => Err(FileError::content(path, None, "this build has no SQLite".into())),
            false => Ok(()),
        }
    }

    /// The URI of its database, if it names that so. No folder applies to one.
    pub(crate) fn uri(self) -> Option<&'static Path> {
        self.file_name().map(Path::new).filter(|name| self.is_sqlite() && is_uri(name))
    }

    fn file_name(self) -> Option<&'static str> {
        self.get("filename").or(self.get("dbname"))
    }

    /// What stands for the relation: in the default name of its file, and as the name of its table.
    pub(crate) fn stem(self, relation: &str) -> &str {
        self.get("name").unwrap_or(relation)
    }

    pub(crate) fn syntax(self) -> Syntax {
        let name = self.get("filename").unwrap_or_default();
        let name = name.trim_end_matches(".gz");
        if matches!(self.get("IO"), Some("json" | "jsonfile")) {
            Syntax::JsonArray
        } else if self.get("format") == Some("jsonl")
            || name.ends_with(".jsonl")
            || name.ends_with(".ndjson")
        {
            Syntax::JsonLines
        } else {
            Syntax::Delimited
        }
    }

    pub(crate) fn compresses(self) -> bool {
        match self.get("compress") {
            Some(choice) => choice == "true",
            None => self.get("filename").is_some_and(|name| name.ends_with(".gz")),
        }
    }

    /// Whether both give the same bytes, wherever those go.
    pub(crate) fn writes_like(self, other: Self) -> bool {
        let looks = |output: Self| {
            let flags = [output.is_set("headers"), output.is_set("rfc4180"), output.compresses()];
            let texts = ["format", "delimiter", "attributeNames"].map(|key| output.get(key));
            (output.syntax(), texts, flags)
        };
        looks(self) == looks(other)
    }

    /// The file that `relation` is read from, within the fact folder.
    pub(crate) fn input_file(self, relation: &str) -> PathBuf {
        self.file(relation, "facts", "")
    }

    /// The file that `relation` is written to, within the output folder.
    pub(crate) fn output_file(self, relation: &str) -> PathBuf {
        self.file(relation, "csv", if self.compresses() { ".gz" } else { "" })
    }

    fn file(self, relation: &str, delimited: &str, suffix: &str) -> PathBuf {
        if let Some(name) = self.file_name() {
            return Path::new(name).into();
        }
        let extension = match self.syntax() {
            _ if self.is_sqlite() => "sqlite",
            Syntax::Delimited => delimited,
            Syntax::JsonLines => "jsonl",
            Syntax::JsonArray => "json",
        };
        format!("{}.{extension}{suffix}", self.stem(relation)).into()
    }
}

/// Whether SQLite takes it for something other than a path.
pub(super) fn is_uri(name: &Path) -> bool {
    name.to_str().is_some_and(|name| name.starts_with("file:") || name == ":memory:")
}

impl<'a> Port<'a> {
    /// Each column is its name, its type's name and its format.
    pub fn new(
        name: &'static str,
        store: usize,
        directives: &'static [Directive],
        columns: Vec<(&'static str, &'static str, Format<'a>)>,
    ) -> Self {
        let column = |(name, type_name, format)| Column { name, type_name, format };
        Self { name, store, directives, columns: columns.into_iter().map(column).collect() }
    }

    /// The column names, for a message.
    pub(crate) fn column_names(&self) -> String {
        let names: Vec<_> = self.columns.iter().map(|column| column.name).collect();
        names.join(", ")
    }
}
