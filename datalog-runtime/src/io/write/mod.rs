//! Writing rows.
//!
//! A [`Plan`] finds and tries every output's [`outlet`] before there is anything to write. Then each
//! relation is [`sorted`] by value, spelt in its [`style`], and passed through [`staging`].

mod outlet;
mod rows;
mod sorted;
mod staging;
mod style;
mod turn;

use std::io::Write;
use std::path::{Path, PathBuf};

pub(crate) use outlet::Outlet;

use super::{Directive, FileError, Port};
use crate::store::Store;
use crate::threads::{ALONE, Threads};
use rows::Rows;
use staging::Staging;
use style::Style;

/// Where each output of a program goes.
pub(crate) struct Plan<'p> {
    targets: Vec<Target<'p>>,
    prints_all: bool,
}

struct Target<'p> {
    port: &'p Port<'p>,
    directive: Directive,
    outlet: Outlet,
}

impl<'p> Plan<'p> {
    /// With no `folder`, every output is printed.
    pub(crate) fn new(ports: &'p [Port<'p>], folder: Option<&Path>) -> Result<Self, FileError> {
        Self::renaming(ports, folder, &mut |path| path)
    }

    /// Like [`new`](Self::new), with each file under the path that `rename` makes of its usual one.
    pub(crate) fn renaming(
        ports: &'p [Port<'p>],
        folder: Option<&Path>,
        rename: &mut dyn FnMut(PathBuf) -> PathBuf,
    ) -> Result<Self, FileError> {
        let mut plan = Self { targets: Vec::new(), prints_all: folder.is_none() };
        for port in ports {
            for &directive in port.directives {
                let outlet = match folder.filter(|_| !directive.is_stream()) {
                    Some(folder) => {
                        Outlet::prepare(&rename(folder.join(directive.output_file(port.name))))?
                    }
                    None => Outlet::Stdout,
                };
                plan.add(Target { port, directive, outlet })?;
            }
        }
        Ok(plan)
    }

    fn add(&mut self, target: Target<'p>) -> Result<(), FileError> {
        for rival in self.targets.iter().filter(|earlier| earlier.outlet == target.outlet) {
            let (first, second) = (rival.port.name, target.port.name);
            if first == second && rival.directive.writes_like(target.directive) {
                return Ok(());
            }
            if let Outlet::File(path) = &target.outlet {
                let message = format!(
                    "an output of `{first}` and one of `{second}` both go to this file; give one \
                     another `filename`"
                );
                return Err(FileError::content(path, None, message));
            }
        }
        self.targets.push(target);
        Ok(())
    }

    /// Writes every output. No file is replaced unless all could be written.
    pub(crate) fn write(&self, stores: &[&mut Store], threads: &Threads) -> Result<(), FileError> {
        let mut staging = Staging::default();
        for target in &self.targets {
            let (port, directive, outlet) = (target.port, target.directive, &target.outlet);
            let (mut style, mut compress) = (Style::new(port, directive), directive.compresses());
            if *outlet == Outlet::Stdout {
                style = style.framed(port, self.prints_all || directive.is_set("headers"));
                compress = false;
            }
            let rows = Rows { port, store: stores[port.store], style, threads };
            outlet.write(&mut staging, &|out| rows.write(out, compress, outlet.path()))?;
        }
        staging.commit()
    }
}

/// Writes one relation to any stream.
pub(super) fn write_stream(
    out: &mut dyn Write,
    port: &Port,
    directive: Directive,
    store: &Store,
) -> Result<(), FileError> {
    let rows = Rows { port, store, style: Style::new(port, directive), threads: &ALONE };
    let path = format!("<{}>", port.name);
    rows.write(out, directive.compresses(), Path::new(&path))
}
