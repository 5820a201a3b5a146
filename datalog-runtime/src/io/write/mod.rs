//! Writing rows.
//!
//! A [`Plan`] finds and tries every output's [`outlet`] before there is anything to write. Then each
//! relation is [`sorted`] by value, spelt in its [`style`], and passed through [`staging`].

mod outlet;
mod rows;
mod sorted;
#[cfg(feature = "sqlite")]
mod sqlite;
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

impl Target<'_> {
    /// The name of its table, if it goes to a database.
    fn table(&self) -> Option<&str> {
        let is_database = self.directive.is_sqlite() && self.outlet != Outlet::Stdout;
        is_database.then(|| self.directive.stem(self.port.name))
    }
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
                let outlet = match (folder.filter(|_| !directive.is_stream()), directive.uri()) {
                    (Some(_), Some(uri)) => Outlet::Device(uri.into()),
                    (Some(folder), None) => {
                        Outlet::prepare(&rename(folder.join(directive.output_file(port.name))))?
                    }
                    (None, _) => Outlet::Stdout,
                };
                plan.add(Target { port, directive, outlet })?;
            }
        }
        Ok(plan)
    }

    fn add(&mut self, target: Target<'p>) -> Result<(), FileError> {
        let path = target.outlet.path();
        for rival in self.targets.iter().filter(|earlier| earlier.outlet == target.outlet) {
            let (first, second) = (rival.port.name, target.port.name);
            let tables = rival.table().zip(target.table());
            if tables.is_some_and(|(one, other)| !one.eq_ignore_ascii_case(other)) {
                continue;
            }
            let is_alike =
                rival.table() == target.table() && rival.directive.writes_like(target.directive);
            if first == second && is_alike {
                return Ok(());
            }
            let (place, option) = match (tables, &target.outlet) {
                (Some(_), _) => ("one table (SQLite ignores letter case)", "name"),
                (None, Outlet::File(_)) => ("this file", "filename"),
                _ => continue,
            };
            let message = format!(
                "an output of `{first}` and one of `{second}` both go to {place}; give one \
                 another `{option}`"
            );
            return Err(FileError::content(path, None, message));
        }
        target.directive.require_support(path)?;
        #[cfg(feature = "sqlite")]
        target.table().map_or(Ok(()), |table| sqlite::check(path, table))?;
        self.targets.push(target);
        Ok(())
    }

    /// Writes every output. No file is replaced unless all could be written.
    pub(crate) fn write(&self, stores: &[&mut Store], threads: &Threads) -> Result<(), FileError> {
        let mut staging = Staging::default();
        #[cfg(feature = "sqlite")]
        let mut transactions = sqlite::Transactions::default();
        for target in &self.targets {
            let (port, directive, outlet) = (target.port, target.directive, &target.outlet);
            let (mut style, mut compress) = (Style::new(port, directive), directive.compresses());
            if *outlet == Outlet::Stdout {
                style =
                    style.framed(port, directive, self.prints_all || directive.is_set("headers"));
                compress = false;
            }
            let rows = Rows { port, store: stores[port.store], style, threads };
            #[cfg(feature = "sqlite")]
            if let Some(table) = target.table() {
                let rows = Rows { style: rows.style.verbatim(), ..rows };
                transactions.write(outlet.path(), table, &rows)?;
                continue;
            }
            outlet.write(&mut staging, &|out| rows.write(out, compress, outlet.path()))?;
        }
        #[cfg(feature = "sqlite")]
        transactions.commit()?;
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
