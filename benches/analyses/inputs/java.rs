//! Facts about real Java, which `java_facts.py` extracts from the installed JDK. They take 550 MB
//! for OpenJDK 17, and differ from one JDK to the next.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{cache, process};

/// The class whose `main` the analyses start from.
const ENTRY: &str = "java.util.regex.PrintPattern";
/// The modules whose classes become facts.
const MODULES: [&str; 3] = ["java.base", "java.compiler", "jdk.compiler"];

/// The installed programs that the extraction needs.
pub struct Tools {
    javac: PathBuf,
    python: PathBuf,
}

impl Tools {
    /// Finds them on `PATH`, or says what is lacking.
    pub fn find() -> Result<Self> {
        let python = process::find("python3").context("`python3` is not on PATH")?;
        let javac =
            process::find("javac").context("no JDK's `javac` is on PATH")?.canonicalize()?;
        let jmods = javac.ancestors().nth(2).unwrap_or(&javac).join("jmods");
        ensure!(jmods.is_dir(), "the JDK's modules are not in {}", jmods.display());
        Ok(Self { javac, python })
    }

    /// Fills `folder`, unless it holds the facts of this JDK.
    pub fn make_facts(&self, folder: &Path) -> Result<()> {
        let script = cache::source("inputs/java_facts.py");
        let version = process::run(Command::new(&self.javac).arg("-version"))?;
        let recipe = format!("{version}{ENTRY} {}\n{}", MODULES.join(" "), cache::read(&script)?);
        cache::fill(folder, &recipe, || {
            let mut python = Command::new(&self.python);
            process::run(python.arg(script).arg(folder).arg(ENTRY).args(MODULES)).map(drop)
        })
    }
}
