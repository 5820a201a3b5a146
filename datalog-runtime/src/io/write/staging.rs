//! Replacing files so that each is always whole: the old one, or the new one.
//!
//! New files are written in a hidden folder beside their final place, and renamed once all are
//! complete. The writer holds a lock in that folder, so one whose lock is free was left by a killed
//! process, and the next writer removes it. Writers take turns to rename, so that the last one's
//! files all stand.

use std::collections::hash_map::RandomState;
use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};

use super::turn::Turn;
use crate::io::FileError;

const PREFIX: &str = ".datalog-partial-";

/// Files that are written but not yet in place. Dropping it removes them.
#[derive(Default)]
pub(super) struct Staging {
    areas: Vec<Area>,
    files: Vec<Staged>,
}

struct Staged {
    path: PathBuf,
    target: PathBuf,
    /// The target is another user's, and only root could give them a new file. So it is filled anew.
    is_copied: bool,
}

/// The hidden folder within one output folder.
struct Area {
    path: PathBuf,
    lock: Option<File>,
}

impl Staging {
    /// A new file that will replace `target`, with the owner and permissions of the one there now.
    pub(super) fn create(&mut self, target: &Path) -> io::Result<File> {
        let folder = target.parent().unwrap_or(Path::new("."));
        let known = self.areas.iter().position(|area| area.path.parent() == Some(folder));
        if known.is_none() {
            self.areas.push(Area::create(folder)?);
        }
        let area = &self.areas[known.unwrap_or(self.areas.len() - 1)];
        let path = area.path.join(self.files.len().to_string());
        let file = File::create_new(&path)?;
        let mut is_copied = false;
        if let Ok(old) = fs::metadata(target) {
            is_copied = !give_to_owner(&file, &old);
            if is_copied {
                File::options().write(true).open(target).map_err(|error| {
                    io::Error::new(error.kind(), format!("the file is another user's ({error})"))
                })?;
            }
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        self.files.push(Staged { path, target: target.into(), is_copied });
        Ok(file)
    }

    /// Puts every file in its place.
    pub(super) fn commit(self) -> Result<(), FileError> {
        let mut folders: Vec<_> = self.areas.iter().flat_map(|area| area.path.parent()).collect();
        // Every writer takes its turns in the same order, so no two wait for each other.
        folders.sort_unstable();
        let _turns: Vec<_> = folders.iter().flat_map(|folder| Turn::take(folder)).collect();
        for file in &self.files {
            let failed = |error| FileError::system(&file.target, "replace it", &error);
            file.put_in_place().map_err(failed)?;
        }
        for folder in folders {
            // A rename survives a crash only once its folder is synced, which not every system can.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }
}

impl Staged {
    fn put_in_place(&self) -> io::Result<()> {
        if !self.is_copied {
            return fs::rename(&self.path, &self.target);
        }
        let mut content = File::open(&self.path)?;
        let mut target = File::options().write(true).truncate(true).open(&self.target)?;
        io::copy(&mut content, &mut target)?;
        target.sync_data()
    }
}

/// Gives `file` the owner and group of `old` as far as is allowed. Returns whether it has the owner.
#[cfg(unix)]
fn give_to_owner(file: &File, old: &fs::Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, None, Some(old.gid()));
    let _ = fchown(file, Some(old.uid()), None);
    file.metadata().is_ok_and(|new| new.uid() == old.uid())
}

#[cfg(not(unix))]
fn give_to_owner(_: &File, _: &fs::Metadata) -> bool {
    true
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
