//! Taking turns at a folder, so that two runs do not rename their files into it at once.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const LOCK: &str = ".datalog-lock";

/// The sole right to rename files into one folder, until it is dropped.
pub(super) struct Turn {
    path: PathBuf,
    _lock: File,
}

impl Turn {
    /// Waits for the turn. It fails where the file system has no locks.
    ///
    /// The lock is a file of our own. One on the folder would wait for ever under `flock FOLDER`.
    pub(super) fn take(folder: &Path) -> io::Result<Self> {
        let path = folder.join(LOCK);
        loop {
            // Another user's lock may be open to reading only.
            let created = File::options().append(true).create(true).open(&path);
            let lock = created.or_else(|_| File::open(&path))?;
            if let Err(error) = lock.lock() {
                let _ = fs::remove_file(&path);
                return Err(error);
            }
            // The holder before us removed the file that we waited for, so try its successor.
            if is_named(&lock, &path) {
                return Ok(Self { path, _lock: lock });
            }
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(unix)]
fn is_named(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |found: io::Result<fs::Metadata>| found.ok().map(|found| found.ino());
    inode(file.metadata()) == inode(fs::metadata(path))
}

#[cfg(not(unix))]
fn is_named(_: &File, path: &Path) -> bool {
    path.exists()
}
