//! Replacing files so that each is always whole: the old one, or the new one.
//!
//! New files are written in a hidden folder beside their final place, and renamed once all are
//! complete. The writer holds a lock in that folder, so one whose lock is free was left by a killed
//! process, and the next writer removes it.

use std::collections::hash_map::RandomState;
use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};

use crate::io::FileError;

const PREFIX: &str = ".datalog-partial-";

/// Files that are written but not yet in place. Dropping it removes them.
#[derive(Default)]
pub(super) struct Staging {
    areas: Vec<Area>,
    /// Where each file is, and where it belongs.
    moves: Vec<(PathBuf, PathBuf)>,
}

/// The hidden folder within one output folder.
struct Area {
    path: PathBuf,
    lock: Option<File>,
}

impl Staging {
    /// A new file that will replace `target`, with the permissions of the one there now.
    pub(super) fn create(&mut self, target: &Path) -> io::Result<File> {
        let folder = target.parent().unwrap_or(Path::new("."));
        let known = self.areas.iter().position(|it| it.path.parent() == Some(folder));
        if known.is_none() {
            self.areas.push(Area::create(folder)?);
        }
        let area = &self.areas[known.unwrap_or(self.areas.len() - 1)];
        let path = area.path.join(self.moves.len().to_string());
        let file = File::create_new(&path)?;
        if let Ok(old) = fs::metadata(target) {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        self.moves.push((path, target.into()));
        Ok(file)
    }

    /// Puts every file in its place.
    pub(super) fn commit(self) -> Result<(), FileError> {
        self.moves.iter().try_for_each(|(staged, target)| {
            fs::rename(staged, target).map_err(|it| FileError::system(target, "replace it", &it))
        })
    }
}

impl Area {
    fn create(folder: &Path) -> io::Result<Self> {
        remove_abandoned(folder);
        let unique = RandomState::new().hash_one(std::process::id());
        let path = folder.join(format!("{PREFIX}{unique:016x}"));
        fs::create_dir(&path)?;
        let mut area = Self { path, lock: None };
        // The lock gets its name only once it is held, so no other writer finds it free.
        let unnamed = area.path.join("new-lock");
        if area.lock.insert(File::create_new(&unnamed)?).try_lock().is_ok() {
            fs::rename(unnamed, area.path.join("lock"))?;
        }
        Ok(area)
    }
}

impl Drop for Area {
    fn drop(&mut self) {
        self.lock = None;
        let _ = fs::remove_dir_all(&self.path);
    }
}

fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(PREFIX)
            && File::open(entry.path().join("lock")).is_ok_and(|lock| lock.try_lock().is_ok())
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
