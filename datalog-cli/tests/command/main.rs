//! The `datalog` command, as a shell sees it.

mod check;
mod flags;
mod manual;
mod parity;
mod planner;
mod repl;
mod run;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const DATALOG: &str = env!("CARGO_BIN_EXE_datalog");

const PATHS: &str = "\
.decl edge, path(from: number, to: number)
.input edge
.output path
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).
";

/// A temporary working directory.
struct Folder(TempDir);

/// How the command ended.
#[derive(Debug)]
struct Ended {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    /// It starts with these files, each a path and a text.
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| write(&folder.0.path().join(name), text));
        folder
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The command with an empty environment, so with no toolchain to call.
    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(DATALOG);
        command.args(arguments).current_dir(&self.0).env_clear();
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs the command. The arguments are parted by spaces.
    fn datalog(&self, arguments: &str) -> Ended {
        self.datalog_on(arguments, "")
    }

    fn datalog_on(&self, arguments: &str, input: &str) -> Ended {
        finish(&mut self.command(&Vec::from_iter(arguments.split_whitespace())), input)
    }
}

impl Ended {
    /// What it printed, given that it succeeded and complained of nothing.
    #[track_caller]
    fn quietly(self) -> String {
        assert_eq!((self.code, &*self.stderr), (0, ""));
        self.stdout
    }

    #[track_caller]
    fn assert_says(&self, code: i32, parts: &[&str]) {
        assert!(
            self.code == code && parts.iter().all(|part| self.stderr.contains(part)),
            "{self:#?}"
        );
    }
}

fn finish(command: &mut Command, input: &str) -> Ended {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let code = output.status.code().expect("no signal ended it");
    Ended { code, stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}
