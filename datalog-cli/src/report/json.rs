//! A message as one line of JSON.

use datalog_compiler::{Location, Message, Severity};
use serde_json::{Value, json};

/// Every key is always there, and `null` where it does not apply.
pub fn json(message: &Message) -> Value {
    let mut object = placed(&message.message, message.location.as_ref());
    object["severity"] = json!(match message.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    });
    object["code"] = json!(message.code);
    object["help"] = json!(message.help);
    let note = message.note.as_ref();
    object["note"] =
        json!(note.map(|(text, location)| placed(&format!("{text} here"), Some(location))));
    object
}

fn placed(text: &str, location: Option<&Location>) -> Value {
    let (end_line, end_column) = location.map(end).unzip();
    json!({
        "message": text,
        "file": location.map(|location| location.file.to_string_lossy()),
        "line": location.map(|location| location.line),
        "column": location.map(|location| location.column),
        "end_line": end_line,
        "end_column": end_column,
    })
}

/// The line and column just past the marked range.
fn end(location: &Location) -> (usize, usize) {
    let marked = location.text.get(location.range.clone()).unwrap_or_default();
    marked.chars().fold((location.line, location.column), |(line, column), next| match next {
        '\n' => (line + 1, 1),
        _ => (line, column + 1),
    })
}
