//! Where the benchmark's sources are, and what it keeps between runs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// A file that comes with the benchmark.
pub fn source(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A place in the cache, which `cargo clean` removes.
pub fn path(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("analyses").join(path)
}

/// Has `make` fill `folder` afresh, unless it was last filled by the same `recipe`: a text that
/// changes whenever the contents would. The recipe is stored last, so half-made contents never pass.
pub fn fill(folder: &Path, recipe: &str, make: impl FnOnce() -> Result<()>) -> Result<()> {
    let stored = folder.join("recipe");
    if holds(&stored, recipe) {
        return Ok(());
    }
    eprintln!("Making {}", folder.display());
    let refill = || {
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        fs::create_dir_all(folder)?;
        make()?;
        write(&stored, recipe)
    };
    refill().with_context(|| format!("cannot make {}", folder.display()))
}

/// Writes a file unless it holds `text` already, so that Cargo sees no change.
pub fn write(file: &Path, text: &str) -> Result<()> {
    if holds(file, text) {
        return Ok(());
    }
    (file.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(file, text))
        .with_context(|| format!("cannot write {}", file.display()))
}

/// A file's text, or an error that names the file.
pub fn read(file: &Path) -> Result<String> {
    fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))
}

fn holds(file: &Path, text: &str) -> bool {
    fs::read_to_string(file).is_ok_and(|held| held == text)
}
