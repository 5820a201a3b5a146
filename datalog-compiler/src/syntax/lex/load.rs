//! Finds and reads the files of a program, each once.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, File, Place, Sources};
use crate::settings::Settings;
use crate::source::Files;

/// A position in a file is a `u32`, and reading may make one bad byte three.
const LONGEST_FILE: usize = 1 << 30;

/// The files read so far.
pub struct Loader<'a> {
    files: &'a dyn Files,
    settings: &'a Settings,
    /// The position of each in [`Sources::files`], by its identity.
    known: HashMap<PathBuf, usize>,
}

impl<'a> Loader<'a> {
    pub fn new(files: &'a dyn Files, settings: &'a Settings) -> Self {
        Self { files, settings, known: HashMap::new() }
    }

    /// The file that the caller names as the program.
    pub fn main(
        &mut self,
        name: &Path,
        place: Place,
        sources: &mut Sources,
    ) -> Result<usize, Diagnostic> {
        self.read(name, false, sources).map_err(|error| unreadable(name, &error, place))
    }

    /// The file that an include at `place` names: beside `parent`, or else in an include folder.
    pub fn included(
        &mut self,
        name: &str,
        parent: Option<usize>,
        place: Place,
        sources: &mut Sources,
    ) -> Result<usize, Diagnostic> {
        let folder = parent.and_then(|parent| sources.files[parent].name.parent());
        let beside = folder.unwrap_or(Path::new("")).join(name);
        let folders = &self.settings.include_folders;
        let elsewhere = folders.iter().map(|folder| folder.join(name));
        let mut candidates = [beside.clone()].into_iter().chain(elsewhere);
        let found = candidates.find(|path| self.files.identify(&self.resolve(path)).is_ok());
        let path = found.as_ref().unwrap_or(&beside);
        self.read(path, true, sources).map_err(|error| {
            let error = unreadable(path, &error, place);
            let base = if parent.is_some() { "this file" } else { "the folder of Cargo.toml" };
            let folders = folders.iter().map(|folder| format!(", or from `{}`", folder.display()));
            match found {
                Some(_) => error,
                None => error.help(format!(
                    "a relative path starts from {base}{}",
                    folders.collect::<String>()
                )),
            }
        })
    }

    /// The text of the Rust file in which the token at `place` stands, if that can be had.
    pub fn rust_file(&self, place: Place) -> Option<String> {
        let path = proc_macro::is_available().then(|| place.span.unwrap().local_file())??;
        String::from_utf8(self.files.read(&path).ok()?).ok()
    }

    fn resolve(&self, name: &Path) -> PathBuf {
        self.settings.root.join(name)
    }

    fn read(&mut self, name: &Path, is_included: bool, sources: &mut Sources) -> io::Result<usize> {
        let path = self.resolve(name);
        let identity = self.files.identify(&path)?;
        if let Some(&file) = self.known.get(&identity) {
            return Ok(file);
        }
        let bytes = self.files.read(&path)?;
        if bytes.len() > LONGEST_FILE {
            return Err(io::Error::other("it is longer than 1 GiB"));
        }
        let path = Some(std::path::absolute(&path).unwrap_or(path));
        let file = sources.add(File { path, is_included, ..File::new(name, &bytes) });
        self.known.insert(identity, file);
        Ok(file)
    }
}

fn unreadable(name: &Path, reason: &io::Error, place: Place) -> Diagnostic {
    Diagnostic::new(place, format!("cannot read `{}`: {reason}", name.display()))
}
