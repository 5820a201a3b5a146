//! The lines that begin with a colon.

use std::fmt::Write as _;
use std::io::Write as _;
use std::ops::ControlFlow;
use std::path::absolute;

use annotate_snippets::Level;
use datalog_compiler::program::{Relation, Rule, WordSize};

use super::snapshot::is_fact;
use super::{Outcome, Repl, show};
use crate::interpret::type_name;
use crate::report;

struct Command {
    name: &'static str,
    /// What follows the name, if anything does.
    argument: &'static str,
    help: &'static str,
    /// `None` ends the session.
    action: Option<fn(&mut Repl, &str) -> Outcome>,
}

const fn command(
    name: &'static str,
    argument: &'static str,
    help: &'static str,
    action: fn(&mut Repl, &str) -> Outcome,
) -> Command {
    Command { name, argument, help, action: Some(action) }
}

const COMMANDS: [Command; 8] = [
    command("relations", "", "List the relations, with their sizes", Repl::relations),
    command("why", "ROW", "Say why a row holds, or why it does not", Repl::why),
    command("remove", "FACT", "Remove a fact, a row that was read, or a rule", Repl::remove),
    command("undo", "", "Take back the last entry or removal", Repl::undo),
    command("list", "", "Show what has been entered", Repl::list),
    command("save", "FILE", "Write that to a new file", Repl::save),
    command("help", "", "Show this", Repl::help),
    Command { name: "quit", argument: "", help: "Leave, as Ctrl-D does", action: None },
];

const STATEMENTS: &str = "\
edge(a, b).                     A fact
path(X, Y) :- edge(X, Y).       A rule
?- path(a, Y).                  A goal, which is answered at once
.decl edge(x: symbol, y: u32)   A declaration; begin with one for Soufflé's notation
";

/// As they are typed.
pub fn names() -> impl Iterator<Item = String> {
    COMMANDS.iter().map(|command| format!(":{}", command.name))
}

/// The command of this name, or the only one whose name begins so, if it is given what it needs.
fn find(name: &str, argument: &str) -> Result<&'static Command, String> {
    let found: Vec<_> = COMMANDS.iter().filter(|command| command.name.starts_with(name)).collect();
    let [command] = found[..] else {
        return Err(format!("`:{name}` is none of {}", Vec::from_iter(names()).join(", ")));
    };
    match command.argument.is_empty() == argument.is_empty() {
        true => Ok(command),
        false => Err(format!("write `{}`", command.usage())),
    }
}

impl Command {
    fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument).trim_end().to_owned()
    }
}

impl Repl {
    /// Obeys a line, which is given without its colon.
    pub(super) fn command(&mut self, line: &str) -> ControlFlow<()> {
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (name, argument) = (name.trim_end_matches('.'), argument.trim());
        match find(name, argument).map(|command| command.action) {
            Ok(Some(action)) => self.attempt(|repl| action(repl, argument)),
            Ok(None) => return ControlFlow::Break(()),
            Err(usage) => report::headline(Level::ERROR, &usage),
        }
        ControlFlow::Continue(())
    }

    fn relations(&mut self, _: &str) -> Outcome {
        let snapshot = self.session.snapshot();
        let mut relations: Vec<_> = snapshot.named_relations().collect();
        relations.retain(|(_, relation)| !relation.is_inlined);
        relations.sort_by_key(|(_, relation)| &relation.name);
        let ids: Vec<_> = relations.iter().map(|&(id, _)| id).collect();
        let sizes = self.database.derive(snapshot, &ids)?;
        let width = sizes.iter().max().map_or(0, |largest| largest.to_string().len());
        let (is_textbook, word) = (self.session.is_textbook(), snapshot.program.header.word);
        for ((_, relation), size) in relations.into_iter().zip(sizes) {
            show(&format!("{size:width$}  {}\n", signature(relation, !is_textbook, word)));
        }
        Ok(())
    }

    fn why(&mut self, row: &str) -> Outcome {
        let trial = self.session.trial(row)?;
        self.refuse_new_relations(&trial.snapshot)?;
        let fact =
            only_fact(&trial.rules).ok_or_else(|| "give one row, as in a fact".to_owned())?;
        for explanation in self.database.explain(&trial.snapshot, fact)? {
            show(&explanation.to_string());
        }
        Ok(())
    }

    fn remove(&mut self, text: &str) -> Outcome {
        let trial = self.session.trial(text)?;
        let is_read = match only_fact(&trial.rules) {
            Some(fact) => self.database.is_read(&trial.snapshot, fact)?,
            None => false,
        };
        match !trial.rules.is_empty() && self.session.remove(trial, is_read)? {
            true => Ok(()),
            false => Err(format!(
                "`{text}` is no fact, row of an input, or rule; `:why` shows how a row is derived"
            )
            .into()),
        }
    }

    fn undo(&mut self, _: &str) -> Outcome {
        self.session
            .undo()?
            .then_some(())
            .ok_or_else(|| "there is nothing to undo".to_owned().into())
    }

    fn list(&mut self, _: &str) -> Outcome {
        show(&self.program_text());
        Ok(())
    }

    fn save(&mut self, path: &str) -> Outcome {
        let file = std::fs::File::create_new(path);
        let written = file.and_then(|mut file| file.write_all(self.program_text().as_bytes()));
        written.map_err(|error| format!("cannot write the new file {path}: {error}"))?;
        if !self.session.changes().removals.is_empty() {
            report::headline(Level::WARNING, "what was removed from other files is still in those");
        }
        Ok(())
    }

    fn help(&mut self, _: &str) -> Outcome {
        let line = |command: &Command| format!("{:32}{}\n", command.usage(), command.help);
        let commands: String = COMMANDS.iter().map(line).collect();
        show(&format!(
            "{STATEMENTS}\n{commands}\nTab completes a name. Ctrl-C stops a run, or drops the line.\n"
        ));
        Ok(())
    }

    /// The session as a program.
    fn program_text(&self) -> String {
        let (mut text, changes) = (String::new(), self.session.changes());
        for file in self.session.files() {
            let _ = writeln!(text, ".include {:?}", absolute(file).as_ref().unwrap_or(file));
        }
        changes.entries.iter().for_each(|entry| _ = writeln!(text, "{}", entry.text));
        changes.removals.iter().for_each(|entry| _ = writeln!(text, "// removed: {}", entry.text));
        text
    }
}

fn only_fact(rules: &[Rule]) -> Option<&Rule> {
    rules.first().filter(|rule| rules.len() == 1 && is_fact(rule))
}

/// `edge(from: symbol, to: symbol)`, or without names `edge(symbol, symbol)`.
fn signature(relation: &Relation, has_names: bool, word: WordSize) -> String {
    let columns = relation.columns.iter().map(|column| match has_names {
        true => format!("{}: {}", column.name, type_name(column.ty, word)),
        false => type_name(column.ty, word).to_owned(),
    });
    format!("{}({})", relation.name, columns.collect::<Vec<_>>().join(", "))
}
