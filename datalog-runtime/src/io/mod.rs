//! Fact files.
//!
//! Generated code describes each input and output as a [`Port`], whose columns have a [`Format`].
//! All the rest is untyped, and so compiled once for all programs.

mod dialect;
mod error;
mod format;
mod json;
mod lines;
mod port;
mod read;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(test)]
mod tests;
mod write;

use std::io::{Read, Write};
use std::path::Path;

pub use error::{FileError, Warning};
pub use format::{Format, Lacking, Probe};
pub use port::{Directive, Port};
pub use read::Share;
#[cfg(feature = "cli")]
pub(crate) use {json::write_string as write_json_string, write::Outlet};
pub(crate) use {port::Column, read::read_share, write::Plan};

use crate::options::Options;
use crate::program::Program;
use crate::threads::Threads;

/// Fills a program's `.input` relations from files.
///
/// `datalog!` implements it if each of your own types in those relations implements
/// [`FromStr`](std::str::FromStr). Rows are added to those already there; after an error, none are.
pub trait ReadFacts: Program {
    #[doc(hidden)]
    fn input_ports<'a>(&self) -> Vec<Port<'a>>
    where
        Self: 'a;

    /// Reads every `.input`, by default from `<relation>.facts` in `folder`.
    ///
    /// # Errors
    /// A file is missing or unreadable, or has a bad row.
    fn read_folder(&mut self, folder: impl AsRef<Path>) -> Result<Vec<Warning>, FileError> {
        self.read_folder_with(folder, &Options::new())
    }

    /// Like [`read_folder`](Self::read_folder), on at most the threads that `options` allows.
    ///
    /// # Errors
    /// A file is missing or unreadable, or has a bad row.
    fn read_folder_with(
        &mut self,
        folder: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Vec<Warning>, FileError> {
        let (ports, threads) = (self.input_ports(), Threads::new(options.threads));
        self.with_parts(|parts| {
            read_share(folder.as_ref(), &ports, &|_| true, parts.stores, &threads, Share::WHOLE)
        })
    }

    /// Reads one relation from `reader`, in the format of its first `.input`.
    ///
    /// # Errors
    /// There is no such input, reading fails, or a row is bad.
    fn read_relation(
        &mut self,
        name: &str,
        mut reader: impl Read,
    ) -> Result<Vec<Warning>, FileError> {
        let port = select(self.input_ports(), name, ".input")?;
        self.with_parts(|parts| {
            read::read_stream(&mut reader, &port, port.directives[0], parts.stores[port.store])
        })
    }
}

/// Writes a program's `.output` relations to files, sorted.
///
/// `datalog!` implements it if each of your own types in those relations implements
/// [`Display`](std::fmt::Display).
pub trait WriteFacts: Program {
    /// The name and store of each `.printsize` relation.
    #[doc(hidden)]
    const SIZES: &'static [(&'static str, usize)];

    #[doc(hidden)]
    fn output_ports<'a>(&self) -> Vec<Port<'a>>
    where
        Self: 'a;

    /// Writes every `.output`, by default to `<relation>.csv` in `folder`, which is created if
    /// need be. No file is replaced until all are written.
    ///
    /// # Errors
    /// A file cannot be written, or its format cannot hold some value.
    fn write_folder(&mut self, folder: impl AsRef<Path>) -> Result<(), FileError> {
        self.write_folder_with(folder, &Options::new())
    }

    /// Like [`write_folder`](Self::write_folder), on at most the threads that `options` allows.
    ///
    /// # Errors
    /// A file cannot be written, or its format cannot hold some value.
    fn write_folder_with(
        &mut self,
        folder: impl AsRef<Path>,
        options: &Options,
    ) -> Result<(), FileError> {
        let ports = self.output_ports();
        let plan = Plan::new(&ports, Some(folder.as_ref()))?;
        self.with_parts(|parts| plan.write(parts.stores, &Threads::new(options.threads)))
    }

    /// Writes one relation to `writer`, in the format of its first `.output`.
    ///
    /// # Errors
    /// There is no such output, writing fails, or the format cannot hold some value.
    fn write_relation(&mut self, name: &str, mut writer: impl Write) -> Result<(), FileError> {
        let port = select(self.output_ports(), name, ".output")?;
        self.with_parts(|parts| {
            write::write_stream(&mut writer, &port, port.directives[0], parts.stores[port.store])
        })
    }
}

fn select<'a>(mut ports: Vec<Port<'a>>, name: &str, kind: &str) -> Result<Port<'a>, FileError> {
    let Some(position) = ports.iter().position(|port| port.name == name) else {
        let names: Vec<_> = ports.iter().map(|port| port.name).collect();
        let message = format!("no `{kind}` has this name; they are: {}", names.join(", "));
        return Err(FileError::content(Path::new(&format!("<{name}>")), None, message));
    };
    Ok(ports.swap_remove(position))
}
