//! Reading lines: from a terminal with editing, history and completion, or else plainly.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Helper, highlight, hint, validate};

/// How many lines the history keeps.
const HISTORY_LINES: usize = 1000;

/// What the user did.
pub enum Input {
    Line(String),
    /// Ctrl-C
    Interrupt,
    End,
}

/// Standard input.
pub enum Editor {
    Terminal(Box<rustyline::Editor<Names, FileHistory>>),
    Plain,
}

/// The words that Tab completes.
#[derive(Default)]
pub struct Names(Vec<String>);

impl Editor {
    pub fn new() -> Self {
        let terminal = || {
            let config = Config::builder().completion_type(CompletionType::List);
            let config = config.auto_add_history(true).max_history_size(HISTORY_LINES).ok()?;
            let mut editor = rustyline::Editor::with_config(config.build()).ok()?;
            // There is no history yet on the first start.
            let _ = history_file().map(|file| editor.load_history(&file));
            Some(Self::Terminal(Box::new(editor)))
        };
        io::stdin().is_terminal().then(terminal).flatten().unwrap_or(Self::Plain)
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal(_))
    }

    /// Waits for a line, or for several that are pasted. Only a terminal shows the prompt.
    pub fn read(&mut self, prompt: &str, names: impl FnOnce() -> Vec<String>) -> io::Result<Input> {
        let Self::Terminal(editor) = self else {
            let mut line = Vec::new();
            return Ok(match io::stdin().lock().read_until(b'\n', &mut line)? {
                0 => Input::End,
                _ => Input::Line(
                    String::from_utf8_lossy(&line).trim_end_matches(['\r', '\n']).into(),
                ),
            });
        };
        editor.set_helper(Some(Names(names())));
        match editor.readline(prompt) {
            Ok(line) => {
                // At once, so that a kill loses nothing. Without a place for it there is no history.
                if let Some(file) = history_file() {
                    let _ = file.parent().map(std::fs::create_dir_all);
                    let _ = editor.append_history(&file);
                }
                Ok(Input::Line(line))
            }
            Err(ReadlineError::Interrupted) => Ok(Input::Interrupt),
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let state = state.filter(|folder| folder.is_absolute());
    Some(
        state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("datalog/history"),
    )
}

impl Names {
    /// Where the word at the end of `line` starts, and the names that begin with it.
    fn completions(&self, line: &str) -> (usize, Vec<String>) {
        let is_in_name = |letter: char| letter.is_alphanumeric() || "_.?".contains(letter);
        let before = line.trim_end_matches(is_in_name);
        let start = if before.trim_start() == ":" { before.len() - 1 } else { before.len() };
        let (word, is_first) = (&line[start..], line[..start].trim().is_empty());
        let suits =
            |name: &&String| name.starts_with(word) && (is_first || !name.starts_with([':', '.']));
        (start, self.0.iter().filter(suits).cloned().collect())
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..cursor]))
    }
}

impl Helper for Names {}

impl highlight::Highlighter for Names {}

impl hint::Hinter for Names {
    type Hint = String;
}

impl validate::Validator for Names {}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn commands_are_completed_only_at_the_start() {
        let names = Names([":relations", "g.reach", "road"].map(String::from).into());
        assert_eq!(names.completions(" :r"), (1, vec![":relations".into()]));
        assert_eq!(names.completions("a(x) :- !g.r"), (9, vec!["g.reach".into()]));
        assert_eq!(names.completions(":why "), (5, vec!["g.reach".into(), "road".into()]));
    }
}
