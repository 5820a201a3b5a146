//! Reading rows.
//!
//! Bytes become UTF-8 ([`decode`]) and are cut into [`blocks`] of whole rows. Threads parse each
//! block ([`delimited`] with its fast path [`quick`], or [`json`]) into a [`batch`], and [`load`]
//! puts the batches back in order. Relations get their rows last, so a failure loads nothing.

mod batch;
mod blocks;
mod decode;
mod delimited;
mod guess;
mod gzip;
mod json;
mod load;
mod preamble;
mod quick;
mod share;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(super) use decode::marked;
pub use share::Share;

use super::{Directive, FileError, Port, Warning};
use crate::store::Store;
use crate::threads::Threads;
use load::Load;

/// The rows of one file.
#[derive(Default)]
pub(super) struct Loaded {
    /// Flat rows, in the order of the file.
    pub(super) chunks: Vec<Vec<u32>>,
    warnings: Vec<Warning>,
}

impl Loaded {
    fn add_to(self, store: &mut Store) -> Vec<Warning> {
        self.chunks.into_iter().for_each(|chunk| store.append(chunk));
        self.warnings
    }
}

/// Reads a share of every input into its store, or if any fails none. A missing file is an error
/// where `is_required` says so.
pub(crate) fn read_share(
    folder: &Path,
    ports: &[Port],
    is_required: &dyn Fn(&Port) -> bool,
    stores: &mut [&mut Store],
    threads: &Threads,
    share: Share,
) -> Result<Vec<Warning>, FileError> {
    // A missing file is reported before the others are read, which may take long.
    let mut sources = Vec::new();
    for port in ports {
        for &directive in port.directives {
            match Source::find(folder, port, directive) {
                Err(error) if error.kind() == io::ErrorKind::NotFound && !is_required(port) => {}
                source => sources.push((port, directive, source?)),
            }
        }
    }
    let mut files = Vec::new();
    for (port, directive, source) in sources {
        files.push((port.store, source.read(port, directive, threads, share)?));
    }
    let add = |(store, loaded): (usize, Loaded)| loaded.add_to(stores[store]);
    Ok(files.into_iter().flat_map(add).collect())
}

/// Reads one relation from a stream that may have to stay on this thread.
pub(super) fn read_stream(
    source: &mut dyn Read,
    port: &Port,
    directive: Directive,
    store: &mut Store,
) -> Result<Vec<Warning>, FileError> {
    let path = format!("<{}>", port.name);
    let load = Load::open(source, Path::new(&path), port, directive)?;
    load.work(Share::WHOLE, true);
    Ok(load.finish()?.add_to(store))
}

/// Where one `.input` comes from.
enum Source {
    Stdin,
    File(PathBuf),
}

impl Source {
    /// Finds the file for a directive, or the same with `.gz` added.
    fn find(folder: &Path, port: &Port, directive: Directive) -> Result<Self, FileError> {
        if directive.is_stream() {
            return Ok(Self::Stdin);
        }
        let path = folder.join(directive.input_file(port.name));
        directive.require_support(&path)?;
        if let Some(uri) = directive.uri() {
            return Ok(Self::File(uri.into()));
        }
        let Err(error) = fs::metadata(&path) else {
            return Ok(Self::File(path));
        };
        let mut packed = path.clone().into_os_string();
        packed.push(".gz");
        if Path::new(&packed).exists() && !directive.is_sqlite() {
            return Ok(Self::File(packed.into()));
        }
        let error = match namesake(&path) {
            Some(other) => {
                let hint = format!("{error}; to read {other}, set `filename` or rename it");
                io::Error::new(error.kind(), hint)
            }
            None => error,
        };
        let action = format!("read the input `{}`", port.name);
        Err(FileError::system(&path, &action, &error))
    }

    fn read(
        &self,
        port: &Port,
        directive: Directive,
        threads: &Threads,
        share: Share,
    ) -> Result<Loaded, FileError> {
        let Self::File(path) = self else {
            let path = Path::new("<stdin>");
            return read_blocks(&mut io::stdin(), path, port, directive, threads, share);
        };
        #[cfg(feature = "sqlite")]
        if directive.is_sqlite() {
            return sqlite::read(path, port, directive, share);
        }
        let file = File::open(path).map_err(|error| FileError::system(path, "open it", &error))?;
        share.read(file, path, port, directive, threads)
    }
}

/// A file beside the missing one whose name differs only in case or extension.
fn namesake(missing: &Path) -> Option<String> {
    let stem = missing.file_stem()?;
    let paths = fs::read_dir(missing.parent()?).ok()?.flatten().map(|entry| entry.path());
    let is_alike = |path: &PathBuf| {
        path.file_stem().is_some_and(|other| other.eq_ignore_ascii_case(stem)) && path.is_file()
    };
    Some(paths.filter(is_alike).min()?.file_name()?.display().to_string())
}

/// Reads a share of a stream's blocks, on several threads if it is large. `path` is for messages.
pub(super) fn read_blocks(
    source: &mut (dyn Read + Send),
    path: &Path,
    port: &Port,
    directive: Directive,
    threads: &Threads,
    share: Share,
) -> Result<Loaded, FileError> {
    let load = Load::open(source, path, port, directive)?;
    let threads = threads.if_worth(load.is_worth_sharing());
    threads.broadcast(&|_| load.work(share, threads.count() == 1));
    load.finish()
}
