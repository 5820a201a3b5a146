//! The places that output can go to.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::staging::Staging;
use crate::io::FileError;

/// A place that is known to be writable.
#[derive(PartialEq, Eq)]
pub(crate) enum Outlet {
    /// With no links left in its path.
    File(PathBuf),
    /// A pipe, a device or a database's URI, which must be written to and not replaced.
    Device(PathBuf),
    Stdout,
}

impl Outlet {
    /// Creates the file's folder if it is missing, and tries writing there.
    pub(crate) fn prepare(path: &Path) -> Result<Self, FileError> {
        let refuse = |why: &str| Err(FileError::content(path, None, why.into()));
        let is_descriptor =
            ["/dev/stdout", "/dev/stderr", "/dev/fd"].map(|device| path.starts_with(device));
        let resolved = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return refuse("cannot write it: it is a folder"),
            Ok(found) if !found.is_file() || is_descriptor.contains(&true) => {
                return Ok(Self::Device(path.into()));
            }
            Ok(found) if found.permissions().readonly() => {
                return refuse("cannot replace it: it is read-only");
            }
            Ok(_) => path.canonicalize(),
            Err(_) => {
                let path = &link_target(path)
                    .map_err(|error| FileError::system(path, "follow this link", &error))?;
                let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
                let folder = folder.unwrap_or(Path::new("."));
                fs::create_dir_all(folder)
                    .map_err(|error| FileError::system(folder, "create this folder", &error))?;
                let name = path.file_name().unwrap_or_default();
                folder.canonicalize().map(|folder| folder.join(name))
            }
        };
        let tried = resolved.and_then(|file| Staging::default().create(&file).map(|_| file));
        tried
            .map(Self::File)
            .map_err(|error| FileError::system(path, "write to its folder", &error))
    }

    /// For messages.
    pub(super) fn path(&self) -> &Path {
        match self {
            Self::File(path) | Self::Device(path) => path,
            Self::Stdout => Path::new("<stdout>"),
        }
    }

    /// Has `content` write here. A file takes its place once `staging` is committed.
    pub(super) fn write(
        &self,
        staging: &mut Staging,
        content: &dyn Fn(&mut dyn Write) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let failed = |error| FileError::system(self.path(), "write it", &error);
        let outcome = match self {
            Self::File(path) => {
                let mut file = staging.create(path).map_err(failed)?;
                content(&mut file)?;
                // A full disk may show only now, and a crash must not leave a hollow file.
                return file.sync_data().map_err(failed);
            }
            Self::Device(path) => {
                content(&mut File::options().append(true).open(path).map_err(failed)?)
            }
            Self::Stdout => content(&mut io::stdout().lock()),
        };
        // Whoever closes a pipe has read all that they want.
        outcome.or_else(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Ok(()),
            _ => Err(error),
        })
    }

    /// Writes a whole text, at once.
    #[cfg(feature = "cli")]
    pub(crate) fn write_text(&self, text: &str) -> Result<(), FileError> {
        let mut staging = Staging::default();
        self.write(&mut staging, &|out| {
            let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
            written.map_err(|error| FileError::system(self.path(), "write it", &error))
        })?;
        staging.commit()
    }
}

/// Where a path leads, though nothing may be there yet.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(Path::new("")).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("the links form a loop"))
}
