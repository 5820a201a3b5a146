//! The REPL: declarations, facts, rules and goals, one at a time.
//!
//! The `session` keeps what was entered as text, and has the compiler check all of it at each change.
//! The `database` derives rows only when it is asked, and keeps them while their rules stay the same.

mod commands;
mod database;
mod editor;
mod session;
mod snapshot;
mod split;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;

use annotate_snippets::Level;
use datalog_compiler::Message;
use datalog_compiler::program::{Query, Relation, Rule};
use datalog_runtime::Options;
use datalog_runtime::private::Interrupts;

use crate::arguments::ProgramArguments;
use crate::report;
use database::Database;
use editor::{Editor, Input};
use session::Session;
use snapshot::{Snapshot, is_fact};
use split::Pending;

const DIRECTIVES: [&str; 6] = [".comp", ".decl", ".include", ".init", ".input", ".type"];

struct Repl {
    session: Session,
    database: Database,
}

/// Why a statement or a command did nothing.
enum Failure {
    Refused(Vec<Message>),
    Other(Box<dyn std::error::Error>),
}

type Outcome = Result<(), Failure>;

impl From<Vec<Message>> for Failure {
    fn from(errors: Vec<Message>) -> Self {
        Self::Refused(errors)
    }
}

impl From<Box<dyn std::error::Error>> for Failure {
    fn from(error: Box<dyn std::error::Error>) -> Self {
        Self::Other(error)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Other(message.into())
    }
}

/// Reads standard input to its end. Inputs come from the folder `facts`.
pub fn main(arguments: ProgramArguments, facts: PathBuf, options: Options) -> ExitCode {
    let (session, warnings) = match Session::new(arguments) {
        Ok(started) => started,
        Err(errors) => {
            report::print(&errors);
            return ExitCode::FAILURE;
        }
    };
    report::print(&warnings);
    let database = Database::new(&session.snapshot().program, facts, options);
    let (mut repl, mut editor) = (Repl { session, database }, Editor::new());
    if editor.is_terminal() {
        let version = env!("CARGO_PKG_VERSION");
        show(&format!("datalog {version}. Enter facts, rules and ?- goals, or :help.\n"));
    }
    repl.attempt(Repl::run_files);
    match repl.converse(&mut editor) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            report::headline(Level::ERROR, &format!("cannot read standard input: {error}"));
            ExitCode::FAILURE
        }
    }
}

impl Repl {
    fn converse(&mut self, editor: &mut Editor) -> io::Result<()> {
        let mut pending = Pending::default();
        loop {
            let prompt = if pending.is_empty() { "> " } else { "| " };
            match editor.read(prompt, || self.names())? {
                Input::Line(lines) => {
                    if lines
                        .split('\n')
                        .try_for_each(|line| self.line(line, &mut pending))
                        .is_break()
                    {
                        return Ok(());
                    }
                }
                Input::Interrupt => _ = pending.take(),
                Input::End => {
                    self.statements(pending.take());
                    return Ok(());
                }
            }
        }
    }

    fn line(&mut self, line: &str, pending: &mut Pending) -> ControlFlow<()> {
        let command = line.trim().strip_prefix(':');
        match command.filter(|command| command.starts_with(char::is_alphabetic)) {
            Some(command) => {
                self.statements(pending.take());
                return self.command(command);
            }
            None => self.statements(pending.push(line)),
        }
        ControlFlow::Continue(())
    }

    fn statements(&mut self, statements: impl IntoIterator<Item = String>) {
        for text in statements {
            self.attempt(
                |repl| if text.starts_with("?-") { repl.ask(&text) } else { repl.enter(&text) },
            );
        }
    }

    /// Does something, and prints why if that fails.
    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Outcome) {
        let _interrupts = Interrupts::catch_all(&mut self.database.options);
        match action(self) {
            Ok(()) => {}
            Err(Failure::Refused(errors)) => report::print(&errors),
            Err(Failure::Other(error)) => {
                // The terminal has echoed `^C`.
                report::say(if Interrupts::has_caught() { "\n" } else { "" });
                report::headline(Level::ERROR, &error.to_string());
            }
        }
    }

    /// Derives the outputs of the program's files and answers their goals, as `datalog run` would.
    fn run_files(&mut self) -> Outcome {
        let snapshot = self.session.snapshot();
        let is_result = |relation: &Relation| relation.print_size || !relation.outputs.is_empty();
        let results = snapshot.named_relations().filter(|(_, relation)| is_result(relation));
        self.database.derive(snapshot, &results.map(|(id, _)| id).collect::<Vec<_>>())?;
        for goal in snapshot.program.queries.iter().filter(|query| query.method.is_none()) {
            show(&self.database.answer(snapshot, goal)?.to_string());
        }
        Ok(())
    }

    fn enter(&mut self, text: &str) -> Outcome {
        let was_textbook = self.session.is_textbook();
        let (warnings, goals) = self.session.enter(text)?;
        report::print(&warnings);
        if self.session.is_textbook() && !was_textbook {
            let note =
                "nothing is declared, so this is textbook notation: variables begin with a capital";
            report::headline(Level::NOTE, note);
        }
        let is_ground = |rule: &Rule| rule.variables.is_empty() && !rule.head.arguments.is_empty();
        let mut rules = self.session.last_rules();
        if self.session.is_textbook() && rules.any(|rule| is_ground(rule) && !is_fact(rule)) {
            let warning = "this rule has no variable: a word in lower case is a symbol";
            report::headline(Level::WARNING, warning);
        }
        answer(&mut self.database, self.session.snapshot(), &goals)
    }

    fn ask(&mut self, text: &str) -> Outcome {
        let (snapshot, goals, warnings) = self.session.with_goal(text)?;
        report::print(&warnings);
        self.refuse_new_relations(&snapshot)?;
        answer(&mut self.database, &snapshot, &goals)
    }

    /// Textbook notation takes any name for a relation, but in a question a new one is a slip.
    fn refuse_new_relations(&self, question: &Snapshot) -> Outcome {
        let known = self.relation_names();
        match question.named_relations().find(|(_, relation)| !known.contains(&relation.name)) {
            Some((_, relation)) => {
                Err(format!("no fact or rule mentions `{}`", relation.name).into())
            }
            None => Ok(()),
        }
    }

    fn relation_names(&self) -> Vec<String> {
        self.session
            .snapshot()
            .named_relations()
            .map(|(_, relation)| relation.name.clone())
            .collect()
    }

    /// What Tab completes.
    fn names(&self) -> Vec<String> {
        let words = commands::names().chain(DIRECTIVES.map(String::from));
        words.chain(self.relation_names()).collect()
    }
}

fn answer(database: &mut Database, snapshot: &Snapshot, goals: &[Query]) -> Outcome {
    for goal in goals {
        let answers = database.answer(snapshot, goal)?.to_string();
        // The first line repeats the goal.
        show(answers.split_once('\n').map_or("", |(_, rows)| rows));
    }
    Ok(())
}

/// Writes to standard output, until Ctrl-C. If nobody reads it, the session can still go on.
fn show(text: &str) {
    let mut lines = text.split_inclusive('\n').take_while(|_| !Interrupts::has_caught());
    let _ = lines.try_for_each(|line| io::stdout().write_all(line.as_bytes()));
}
