//! The manual's sessions, replayed.
//!
//! A block whose first line is a comment with a file's name is written to that file. In a `console`
//! block, `$` starts a command, `>` a line that is typed to it, and the rest is what it prints.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{DATALOG, Folder, finish, write};

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The language and the text of each block of a page.
fn blocks(page: &str) -> Vec<(String, String)> {
    let page = std::fs::read_to_string(repository().join(page)).unwrap();
    let blocks = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    blocks.map(|(language, text)| (language.into(), text.into())).collect()
}

/// Returns how many commands it ran.
fn replay(page: &str) -> usize {
    let folder = Folder::with(&[]);
    std::os::unix::fs::symlink(repository(), folder.0.path().join("datalog-rules")).unwrap();
    let (mut directory, mut commands) = (folder.0.path().to_owned(), 0);
    for (language, text) in blocks(page) {
        if language == "console" {
            for exchange in format!("\n{text}").split("\n$ ").skip(1) {
                converse(exchange, &mut directory);
                commands += 1;
            }
        } else if let Some(("//" | "#", name)) = text.lines().next().unwrap().split_once(' ')
            && !name.contains(' ')
        {
            write(&directory.join(name), &text);
        }
    }
    commands
}

fn converse(exchange: &str, directory: &mut PathBuf) {
    let mut lines = exchange.lines();
    let line = lines.next().unwrap();
    if let Some(folder) = line.strip_prefix("cd ") {
        directory.push(folder);
        // The versions that are already downloaded.
        std::fs::copy(repository().join("Cargo.lock"), directory.join("Cargo.lock")).unwrap();
        return;
    }
    let (typed, printed): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("> "));
    let typed: String = typed.iter().map(|line| format!("{}\n", &line["> ".len()..])).collect();
    let built = Path::new(DATALOG).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{line} 2>&1")]).current_dir(&directory);
    shell.env("PATH", format!("{built}:{}", std::env::var("PATH").unwrap()));
    shell.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("manual"));
    shell
        .env("CARGO_NET_OFFLINE", "true")
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .env("NO_COLOR", "1");
    let ended = finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()), &typed);
    assert_eq!(ended.stdout.trim_end(), printed.join("\n"), "{line}");
    assert_eq!(ended.code != 0, ended.stdout.contains("error"), "{line}");
}

#[test]
fn the_tutorial_works_as_written() {
    assert!(replay("docs/tutorial.md") > 10);
}

#[test]
fn the_reference_works_as_written() {
    assert!(replay("docs/command.md") + replay("README.md") > 1);
}

#[test]
fn the_readme_has_the_dependency_that_the_tutorial_builds() {
    let manifest = |page| blocks(page).into_iter().find(|block| block.0 == "toml").unwrap().1;
    assert!(manifest("docs/tutorial.md").ends_with(&manifest("README.md")));
}
