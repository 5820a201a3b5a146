//! What has been entered. It changes only to something that the compiler accepts.

use std::collections::HashSet;
use std::path::PathBuf;

use datalog_compiler::program::{Origin, Query, Rule};
use datalog_compiler::rewrite::print_rule;
use datalog_compiler::{Message, Settings, Source};

use super::snapshot::Snapshot;
use crate::arguments::ProgramArguments;
use crate::load::load;

/// Warnings that would only say that the user has not finished typing.
const PREMATURE: [&str; 2] = ["unused_relation", "empty_relation"];

/// A value, or the compiler's errors.
pub type Accepted<T> = Result<T, Vec<Message>>;

/// One statement.
#[derive(Clone)]
pub struct Entry {
    /// What messages call it.
    name: PathBuf,
    pub text: String,
}

/// All that the user has changed.
#[derive(Clone, Default)]
pub struct Changes {
    pub entries: Vec<Entry>,
    /// Facts and rules that are to be left out of the files.
    pub removals: Vec<Entry>,
    is_textbook: bool,
}

/// The program's files, and what has been entered since.
pub struct Session {
    arguments: ProgramArguments,
    changes: Changes,
    /// The earlier changes, for `:undo`.
    history: Vec<Changes>,
    snapshot: Snapshot,
    /// How many statements have been numbered.
    statements: usize,
}

/// A statement that has been checked against the session, but is no part of it.
pub struct Trial {
    /// The session's program, with the statement's relations but not its rules.
    pub snapshot: Snapshot,
    pub rules: Vec<Rule>,
    entry: Entry,
}

impl Entry {
    fn source(&self) -> Source<'_> {
        Source::Text { name: &self.name, text: &self.text }
    }

    fn holds(&self, origin: &Origin) -> bool {
        self.name.to_str().is_some_and(|name| origin.location.starts_with(name))
    }
}

impl Session {
    /// A session on the program's files, and their warnings.
    pub fn new(arguments: ProgramArguments) -> Accepted<(Self, Vec<Message>)> {
        let changes = Changes { is_textbook: arguments.settings.textbook, ..Changes::default() };
        let (snapshot, warnings) = check(&arguments, &changes)?;
        Ok((Self { arguments, changes, history: Vec::new(), snapshot, statements: 0 }, warnings))
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    pub fn changes(&self) -> &Changes {
        &self.changes
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.arguments.files
    }

    pub fn is_textbook(&self) -> bool {
        self.changes.is_textbook
    }

    /// The rules of the last entry.
    pub fn last_rules(&self) -> impl Iterator<Item = &Rule> {
        let last = self.changes.entries.last();
        let rules = self.snapshot.program.rules.iter();
        rules.filter(move |rule| last.is_some_and(|entry| entry.holds(&rule.origin)))
    }

    /// Adds a declaration, a fact or a rule. Returns its warnings, and any goals that stood in it.
    pub fn enter(&mut self, text: &str) -> Accepted<(Vec<Message>, Vec<Query>)> {
        let (mut changes, entry) = self.with_entry(text);
        if !changes.removals.is_empty() {
            // What is entered again is no longer removed.
            let trial = self.check_apart(&changes, entry.clone())?;
            let printed = trial.printed(&trial.rules);
            let is_revived = |removal: &Entry| {
                let rules =
                    trial.snapshot.removed.iter().filter(|rule| removal.holds(&rule.origin));
                !trial.printed(rules).is_disjoint(&printed)
            };
            changes.removals.retain(|removal| !is_revived(removal));
        }
        let warnings = own_warnings(self.change(changes)?, &entry);
        Ok((warnings, goals(&self.snapshot, &entry)))
    }

    /// The program with a goal, which stays out of the session; that goal; and its warnings.
    pub fn with_goal(&mut self, text: &str) -> Accepted<(Snapshot, Vec<Query>, Vec<Message>)> {
        let (changes, entry) = self.with_entry(&with_full_stop(text));
        let (snapshot, warnings) = check(&self.arguments, &changes)?;
        let goals = goals(&snapshot, &entry);
        Ok((snapshot, goals, own_warnings(warnings, &entry)))
    }

    /// Checks a fact or a rule without entering it.
    pub fn trial(&mut self, text: &str) -> Accepted<Trial> {
        let (changes, entry) = self.with_entry(&with_full_stop(text));
        self.check_apart(&changes, entry)
    }

    /// Removes the facts and rules that are the same as the trial's: typed ones for good, and those
    /// of files by a removal. `is_read` says that a fact file has it too. Tells whether there were any.
    pub fn remove(&mut self, trial: Trial, is_read: bool) -> Accepted<bool> {
        let (printed, rules) = (trial.printed(&trial.rules), &trial.snapshot.program.rules);
        let is_same = |rule: &&Rule| printed.contains(&print_rule(&trial.snapshot.program, rule));
        let mut same: Vec<_> = rules.iter().filter(is_same).collect();
        if same.is_empty() && !is_read {
            return Ok(false);
        }
        let mut changes = self.changes.clone();
        changes.entries.retain(|entry| {
            let own = rules.iter().filter(|rule| entry.holds(&rule.origin));
            let is_removed = !entry.text.starts_with(['.', '#']) && trial.printed(own) == printed;
            same.retain(|rule| !(is_removed && entry.holds(&rule.origin)));
            !is_removed
        });
        if is_read || !same.is_empty() {
            changes.removals.push(trial.entry.clone());
        }
        self.change(changes).map(|_| true)
    }

    /// Takes back the last change, and tells whether there was one.
    pub fn undo(&mut self) -> Accepted<bool> {
        let Some(changes) = self.history.last() else { return Ok(false) };
        (self.snapshot, _) = check(&self.arguments, changes)?;
        self.changes = self.history.pop().expect("it was just checked");
        Ok(true)
    }

    /// The changes with one more entry, and that entry.
    ///
    /// An empty session takes its notation from it: without a declaration, it is a textbook's.
    fn with_entry(&mut self, text: &str) -> (Changes, Entry) {
        self.statements += 1;
        let entry = Entry { name: format!("<{}>", self.statements).into(), text: text.to_owned() };
        let mut changes = self.changes.clone();
        if self.arguments.files.is_empty() && changes.entries.is_empty() {
            changes.is_textbook = self.arguments.settings.textbook || !text.starts_with(['.', '#']);
        }
        changes.entries.push(entry.clone());
        (changes, entry)
    }

    fn check_apart(&self, changes: &Changes, entry: Entry) -> Accepted<Trial> {
        let mut snapshot = check_all(&self.arguments, changes)?.0;
        let rules =
            snapshot.program.rules.extract_if(.., |rule| entry.holds(&rule.origin)).collect();
        apply_removals(&mut snapshot);
        Ok(Trial { snapshot, rules, entry })
    }

    fn change(&mut self, changes: Changes) -> Accepted<Vec<Message>> {
        let warnings;
        (self.snapshot, warnings) = check(&self.arguments, &changes)?;
        self.history.push(std::mem::replace(&mut self.changes, changes));
        Ok(warnings)
    }
}

impl Trial {
    /// Rules as text, in which spacing and notation make no difference.
    fn printed<'r>(&self, rules: impl IntoIterator<Item = &'r Rule>) -> HashSet<String> {
        rules.into_iter().map(|rule| print_rule(&self.snapshot.program, rule)).collect()
    }
}

fn check(arguments: &ProgramArguments, changes: &Changes) -> Accepted<(Snapshot, Vec<Message>)> {
    let (mut snapshot, warnings) = check_all(arguments, changes)?;
    apply_removals(&mut snapshot);
    Ok((snapshot, warnings))
}

/// The removals are compiled with the rest, so that they can be compared with it.
fn check_all(
    arguments: &ProgramArguments,
    changes: &Changes,
) -> Accepted<(Snapshot, Vec<Message>)> {
    let mut sources = arguments.sources();
    sources.extend(changes.entries.iter().chain(&changes.removals).map(Entry::source));
    let settings = Settings { textbook: changes.is_textbook, ..arguments.settings.clone() };
    let mut loaded = load(&sources, &settings);
    arguments.silence(&mut loaded.messages);
    loaded.messages.retain(|message| !PREMATURE.contains(&message.code));
    let Some(mut program) = loaded.program else { return Err(loaded.messages) };
    let is_removal =
        |rule: &mut Rule| changes.removals.iter().any(|entry| entry.holds(&rule.origin));
    let removed = program.rules.extract_if(.., is_removal).collect();
    Ok((Snapshot { program, removed }, loaded.messages))
}

fn apply_removals(Snapshot { program, removed }: &mut Snapshot) {
    let removed: HashSet<_> = removed.iter().map(|rule| print_rule(program, rule)).collect();
    if !removed.is_empty() {
        let mut rules = std::mem::take(&mut program.rules);
        rules.retain(|rule| !removed.contains(&print_rule(program, rule)));
        program.rules = rules;
    }
}

fn goals(snapshot: &Snapshot, entry: &Entry) -> Vec<Query> {
    let program = &snapshot.program;
    let is_own = |goal: &&Query| {
        goal.method.is_none() && entry.holds(&program.relations[goal.relation].origin)
    };
    program.queries.iter().filter(is_own).cloned().collect()
}

fn own_warnings(mut warnings: Vec<Message>, entry: &Entry) -> Vec<Message> {
    warnings.retain(|warning| {
        warning.location.as_ref().is_some_and(|location| location.file == entry.name)
    });
    warnings
}

fn with_full_stop(text: &str) -> String {
    format!("{}.", text.trim().trim_end_matches('.'))
}
