//! The steps of the batch entry, for an engine that takes them in several processes.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ArgMatches;

use super::{Arguments, Batch, Profile};
use crate::engine::Parts;
use crate::io::{FileError, Outlet, Plan, Share};
use crate::store::Store;
use crate::threads::Threads;
use crate::{Options, Report, StratumReport};

/// What the user asked of a program.
pub struct Request<'a> {
    pub(super) batch: &'a Batch<'a>,
    pub(super) arguments: &'a Arguments,
    /// The command line.
    pub matches: &'a ArgMatches,
}

/// Output files that are known to be writable.
pub struct Outputs<'a>(Plan<'a>, Threads);

impl<'a> Request<'a> {
    /// The options of the program's one run.
    pub fn options(&self) -> Options {
        Options { once: true, ..self.arguments.options.clone() }
    }

    /// The folder for the outputs, unless they are to be printed.
    pub fn output_folder(&self) -> Option<&Path> {
        self.arguments.output.as_deref()
    }

    /// A relation that is read from standard input or written to standard output.
    pub fn streamed_relation(&self) -> Option<&str> {
        let mut ports = self.batch.inputs.iter().chain(&self.batch.outputs);
        let port = ports.find(|port| port.directives.iter().any(|directive| directive.is_stream()));
        port.map(|port| port.name)
    }

    /// Reads a share of the inputs into a spare program, prints any warnings, and hands that program
    /// to `take`. It is then dropped with its dictionaries, which could not forget a value.
    pub fn read(&self, share: Share, take: &mut dyn FnMut(Parts)) -> Result<(), FileError> {
        let (Arguments { facts, options, .. }, mut outcome) = (self.arguments, Ok(()));
        self.batch.lend_spare.expect("a struct made this request")(&mut |inputs, parts| {
            let read = self.batch.read_share(inputs, parts.stores, facts, options, share);
            outcome = read.map(|()| take(parts));
        });
        outcome
    }

    /// Tries each output's file, under the path that `rename` makes of its usual one.
    pub fn outputs(
        &self,
        rename: &mut dyn FnMut(PathBuf) -> PathBuf,
    ) -> Result<Outputs<'a>, FileError> {
        let plan = Plan::renaming(&self.batch.outputs, self.output_folder(), rename)?;
        Ok(Outputs(plan, Threads::new(self.arguments.options.threads)))
    }

    /// Prints each `.printsize`, given the size of each store.
    pub fn print_sizes(&self, sizes: &[usize]) -> Result<(), FileError> {
        self.batch.print_sizes(&|store| sizes[store])
    }

    /// Prints and writes the profile, if that was asked for.
    pub fn profile(
        &self,
        strata: Vec<StratumReport>,
        [reading, time, writing]: [Duration; 3],
    ) -> Result<(), Box<dyn Error>> {
        let profile = Profile::new(reading, &Report { time, strata }, writing);
        Ok(self.arguments.show(&profile, self.arguments.profile_outlet()?)?)
    }
}

impl Outputs<'_> {
    /// Writes every output. No file is replaced unless all could be written.
    pub fn write(&self, stores: &[&mut Store]) -> Result<(), FileError> {
        self.0.write(stores, &self.1)
    }
}

impl Arguments {
    /// Where the profile goes as JSON.
    pub(super) fn profile_outlet(&self) -> Result<Option<Outlet>, FileError> {
        match self.profile_json.as_deref() {
            Some(path) if path == Path::new("-") => Ok(Some(Outlet::Stdout)),
            path => path.map(Outlet::prepare).transpose(),
        }
    }

    /// Gives the profile in the forms that were asked for.
    pub(super) fn show(&self, profile: &Profile, json: Option<Outlet>) -> Result<(), FileError> {
        if self.profile {
            super::say(&profile.table());
        }
        json.map_or(Ok(()), |outlet| outlet.write_text(&profile.json()))
    }
}
