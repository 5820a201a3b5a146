//! Where a program's text comes from. The compiler reads no file but through [`Files`].

use std::io;
use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;

/// A part of a program. The parts are read in order, as if each were included.
#[derive(Clone)]
pub enum Source<'a> {
    /// A `.dl` file.
    File(&'a Path),
    /// What a file of this name might hold. Its includes start from that name's folder.
    Text {
        /// What messages call it.
        name: &'a Path,
        /// Declarations and rules.
        text: &'a str,
    },
    /// Declarations and rules written in a Rust file, whose types they may name.
    Tokens(TokenStream),
}

/// A file system.
pub trait Files {
    /// A path that is the same for every name of one file; an error if there is no such file.
    fn identify(&self, path: &Path) -> io::Result<PathBuf>;

    /// The whole of a file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

/// The machine's own files.
pub struct Disk;

impl Files for Disk {
    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // A device or a pipe might never end.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a file"));
        }
        std::fs::read(path)
    }
}
