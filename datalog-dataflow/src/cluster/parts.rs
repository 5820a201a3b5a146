//! The files in which a job leaves its outputs.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// The empty file that says that every part is in place.
const SUCCESS: &str = "_SUCCESS";

/// The names of one output's parts: `path.csv` has `path.part-0.csv` and so on.
pub(super) struct Parts {
    folder: PathBuf,
    /// What stands before and after the number.
    affixes: [String; 2],
}

impl Parts {
    pub(super) fn of(whole: &Path) -> Self {
        let name = whole.file_name().unwrap_or_default().to_string_lossy();
        let unpacked = name.strip_suffix(".gz").unwrap_or(&name);
        let (stem, extension) = name.split_at(unpacked.rfind('.').unwrap_or(unpacked.len()));
        Self {
            folder: whole.parent().unwrap_or(Path::new(".")).into(),
            affixes: [format!("{stem}.part-"), extension.into()],
        }
    }

    pub(super) fn path(&self, process: usize) -> PathBuf {
        self.folder.join(self.affixes.join(&process.to_string()))
    }

    /// Removes the parts of earlier runs, which may have had more than this many processes.
    pub(super) fn remove(&self, processes: usize) -> Result<(), String> {
        let [before, after] = &self.affixes;
        let entries =
            fs::read_dir(&self.folder).map_err(|error| failed(&self.folder, "list it", &error))?;
        for path in entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file()) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let number = name.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
            match number.and_then(|number| number.parse::<usize>().ok()) {
                // The new part will be written where a link leads.
                Some(process) if process < processes => {
                    remove(&path.canonicalize().unwrap_or(path.clone()))?
                }
                Some(_) => remove(&path)?,
                None => {}
            }
        }
        Ok(())
    }
}

pub(super) fn withdraw_success(folder: &Path) -> Result<(), String> {
    remove(&folder.join(SUCCESS))
}

pub(super) fn declare_success(folder: &Path) -> Result<(), String> {
    let path = folder.join(SUCCESS);
    let created = fs::create_dir_all(folder).and_then(|()| File::create(&path));
    created.map(drop).map_err(|error| failed(&path, "create it", &error))
}

/// Every process tries, since they need not share the folder. So the file may be gone already.
fn remove(path: &Path) -> Result<(), String> {
    match fs::remove_file(path) {
        Err(error) if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Err(failed(path, "remove what an earlier run left", &error))
        }
        _ => Ok(()),
    }
}

fn failed(path: &Path, action: &str, error: &io::Error) -> String {
    format!("{}: cannot {action}: {error}", path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_stands_before_the_extension() {
        for (whole, part) in [
            ("out/path.csv", "out/path.part-2.csv"),
            ("./graph.edge.csv.gz", "./graph.edge.part-2.csv.gz"),
            ("/a.b/rows", "/a.b/rows.part-2"),
        ] {
            assert_eq!(Parts::of(Path::new(whole)).path(2), Path::new(part));
        }
    }
}
