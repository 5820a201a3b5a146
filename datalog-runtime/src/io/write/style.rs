//! The text of cells, and of what stands between them.

use std::sync::OnceLock;

use crate::io::dialect::{Bare, Dialect};
use crate::io::error::excerpt;
use crate::io::format::{Class, Notation};
use crate::io::port::Syntax;
use crate::io::{Column, Directive, Port, json};

/// How one output spells its rows.
pub(super) struct Style {
    cells: CellStyle,
    /// Before and after all rows.
    pub(super) opening: String,
    pub(super) closing: &'static str,
    /// Before each cell of a row.
    pub(super) leads: Vec<String>,
    pub(super) row_end: &'static str,
    pub(super) between_rows: &'static str,
    /// The first cell so far whose brackets shield a delimiter, or do not balance. A file can have
    /// cells of either kind, but with both it would not read back.
    bracketed: OnceLock<(Bare, String)>,
}

#[derive(Clone, Copy)]
enum CellStyle {
    Delimited(Dialect),
    Json {
        has_keys: bool,
    },
    /// As it is, for a database.
    #[cfg_attr(not(feature = "sqlite"), expect(dead_code))]
    Verbatim,
}

impl Style {
    pub(super) fn new(port: &Port, directive: Directive) -> Self {
        match directive.syntax() {
            Syntax::Delimited => Self::delimited(port, directive),
            Syntax::JsonLines => Self {
                row_end: if port.columns.is_empty() { "{}\n" } else { "}\n" },
                ..Self::json(port, true)
            },
            Syntax::JsonArray => Self {
                opening: "[".into(),
                closing: "]\n",
                between_rows: ",\n",
                ..Self::json(port, directive.get("format") == Some("object"))
            },
        }
    }

    /// For cells that are kept apart by other means than text.
    #[cfg(feature = "sqlite")]
    pub(super) fn verbatim(self) -> Self {
        Self { cells: CellStyle::Verbatim, ..self }
    }

    fn delimited(port: &Port, directive: Directive) -> Self {
        let dialect = Dialect::declared(directive);
        let lead = |position| if position == 0 { "" } else { dialect.delimiter };
        Self {
            cells: CellStyle::Delimited(dialect),
            opening: match directive.is_set("headers") {
                true => header(port, directive, dialect),
                false => String::new(),
            },
            closing: "",
            leads: (0..port.columns.len()).map(|position| lead(position).into()).collect(),
            row_end: if port.columns.is_empty() { "()\n" } else { "\n" },
            between_rows: "",
            bracketed: OnceLock::new(),
        }
    }

    fn json(port: &Port, has_keys: bool) -> Self {
        let lead = |(position, column): (usize, &Column)| {
            let opener = if has_keys { "{" } else { "[" };
            let mut lead = String::from(if position == 0 { opener } else { ", " });
            if has_keys {
                json::write_key(column.name, &mut lead);
            }
            lead
        };
        Self {
            cells: CellStyle::Json { has_keys },
            opening: String::new(),
            closing: "",
            leads: port.columns.iter().enumerate().map(lead).collect(),
            row_end: match (port.columns.is_empty(), has_keys) {
                (true, _) => "null",
                (false, true) => "}",
                (false, false) => "]",
            },
            between_rows: "",
            bracketed: OnceLock::new(),
        }
    }

    /// The frame that tells relations apart on a terminal, as Soufflé prints it.
    pub(super) fn framed(self, port: &Port, directive: Directive, has_header: bool) -> Self {
        const RULE: &str = "===============\n";
        let CellStyle::Delimited(dialect) = self.cells else {
            return self;
        };
        let header = match has_header {
            true => header(port, directive, dialect),
            false => String::new(),
        };
        Self {
            opening: format!("---------------\n{}\n{header}{RULE}", port.name),
            closing: RULE,
            ..self
        }
    }

    /// Whether every integer can be written as it is.
    pub(super) fn has_plain_integers(&self) -> bool {
        let is_part = |letter: char| letter.is_ascii_digit() || letter == '-';
        !matches!(self.cells, CellStyle::Delimited(dialect) if dialect.delimiter.contains(is_part))
    }

    fn notation(&self) -> Notation {
        match self.cells {
            CellStyle::Delimited(dialect) if dialect.quotes => Notation::Quoted,
            CellStyle::Delimited(_) | CellStyle::Verbatim => Notation::Plain,
            CellStyle::Json { has_keys } => Notation::Json { has_keys },
        }
    }

    /// Appends a cell, given the value's plain `text`, unless it would not read back.
    pub(super) fn write_cell(
        &self,
        (position, column): (usize, &Column),
        word: u32,
        text: &str,
        out: &mut String,
    ) -> Result<(), String> {
        let mut record = String::new();
        let text = match &column.format.class {
            Class::Record(format) => {
                let unfit = |why| format!("column `{}` holds a record that {why}", column.name);
                format.spell(word, self.notation(), &mut record).map_err(unfit)?;
                &record
            }
            _ => text,
        };
        match (self.cells, &column.format.class) {
            (CellStyle::Verbatim, _) | (CellStyle::Json { .. }, Class::Record(_)) => {
                out.push_str(text)
            }
            (CellStyle::Json { .. }, Class::Text) => json::write_string(text, out),
            (CellStyle::Json { .. }, _) => json::write_bare(text, out),
            (CellStyle::Delimited(dialect), _) if !dialect.quotes => {
                self.check_bare(position, column, text, dialect)?;
                out.push_str(text);
            }
            (CellStyle::Delimited(_), Class::Text | Class::Record(_)) => quote(text, out),
            (CellStyle::Delimited(dialect), _) => {
                match text.contains(|letter| dialect.delimiter.contains(letter)) {
                    true => quote(text, out),
                    false => out.push_str(text),
                }
            }
        }
        Ok(())
    }

    /// Checks that the reader would end an unquoted cell just where its text ends.
    fn check_bare(
        &self,
        position: usize,
        column: &Column,
        text: &str,
        dialect: Dialect,
    ) -> Result<(), String> {
        let ends_row = position + 1 == self.leads.len();
        let obstacle = match dialect.judge_bare(text, column) {
            _ if text.contains('\n') || ends_row && text.ends_with('\r') => "a line break".into(),
            Bare::Whole => return Ok(()),
            Bare::Cut => format!("the delimiter {}", excerpt(dialect.delimiter)),
            kind => match self.bracketed.get_or_init(|| (kind, excerpt(text))) {
                (first_kind, _) if *first_kind == kind => return Ok(()),
                (_, other) => format!("brackets that could pair with those of {other}"),
            },
        };
        Err(format!(
            "column `{}` holds {}, which has {obstacle} and would not read back; set \
             `rfc4180=true` on the `.output`",
            column.name,
            excerpt(text),
        ))
    }
}

fn header(port: &Port, directive: Directive, dialect: Dialect) -> String {
    let names: Vec<_> = port.columns.iter().map(|column| column.name).collect();
    directive.get("attributeNames").map_or_else(|| names.join(dialect.delimiter), String::from)
        + "\n"
}

fn quote(text: &str, out: &mut String) {
    out.extend(["\"", &text.replace('"', "\"\""), "\""]);
}
