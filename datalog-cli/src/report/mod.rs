//! Printing errors and warnings: for people as rustc does, or for programs as JSON.

mod json;
mod template;

use std::io::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use datalog_compiler::{Location, Message, Severity};

pub use json::json;
pub use template::crate_template;

/// Prints to standard error, in colour if that is a terminal.
pub fn print(messages: &[Message]) {
    for message in messages {
        say(&format!("{}\n\n", render(message)));
    }
}

/// Writes to standard error, where a failure has nowhere to be reported.
pub fn say(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Prints a line such as `error: text`.
pub fn headline(level: Level, text: &str) {
    let group = Group::with_title(level.primary_title(text));
    say(&format!("{}\n", Renderer::styled().render(&[group])));
}

/// Whether any of them is an error.
pub fn has_errors(messages: &[Message]) -> bool {
    messages.iter().any(|message| message.severity == Severity::Error)
}

fn render(message: &Message) -> String {
    let level = match message.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(&message.message).id(message.code));
    let mut note = message.note.as_ref().map(|(text, location)| {
        let label = AnnotationKind::Context.span(location.range.clone());
        (location, label.label(format!("{text} here")))
    });
    if let Some(location) = &message.location {
        let beside = note.take_if(|(other, _)| other.file == location.file);
        let mark = AnnotationKind::Primary.span(location.range.clone());
        group = group
            .element(snippet(location).annotation(mark).annotations(beside.map(|note| note.1)));
    }
    let group = group
        .elements(note.map(|(location, label)| snippet(location).annotation(label)))
        .elements(message.help.iter().map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group])
}

fn snippet(location: &Location) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    Snippet::source(&*location.text).path(location.file.to_string_lossy())
}
