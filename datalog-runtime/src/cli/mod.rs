//! The batch entry: read the inputs, run once, write the outputs.

mod allocator;
mod arguments;
mod inspection;
mod profile;
mod progress;
mod request;
mod signals;

use std::error::Error;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use clap::{Arg, ArgMatches, Command};

use crate::engine::Parts;
use crate::inspect::{Inspect, Inspector};
use crate::io::{FileError, Outlet, Plan, Port, ReadFacts, Share, WriteFacts, read_share};
use crate::options::Progress;
use crate::store::Store;
use crate::threads::Threads;
use crate::{ErrorKind, Options, Report};
use arguments::Arguments;
pub use arguments::duration;
use inspection::Inspection;
use profile::Profile;
use progress::Ticker;
pub use request::{Outputs, Request};
pub use signals::Interrupts;

/// The exit code by which shells know Ctrl-C.
const INTERRUPTED: u8 = 130;

/// Runs a program as a command, on the process's arguments.
///
/// It reads each `.input` from the folder `-F`, runs the rules on `-j` threads, writes each
/// `.output` to the folder `-D`, and prints each `.printsize` and the answers to each goal.
/// `--help` lists the other flags.
/// The exit code is 0 on success, 1 on a failure and 2 on wrong usage.
///
/// Call it last: it leaves the program's memory for the end of the process to free.
#[must_use]
pub fn main<P: ReadFacts + WriteFacts + Inspect>() -> ExitCode {
    let mut program = ManuallyDrop::new(P::default());
    let batch = Batch {
        inputs: program.input_ports(),
        outputs: program.output_ports(),
        sizes: P::SIZES,
        inspector: Inspector::of(&mut *program),
        lend_spare: Some(lend_spare::<P>),
    };
    let flags =
        program.with_parts(|parts| parts.engine.delegate.as_ref().map(|other| other.flags()));
    let mut command = batch.command().args(flags.unwrap_or_default());
    match command.try_get_matches_from_mut(std::env::args_os()) {
        Ok(matches) => program.with_parts(|parts| batch.main(parts, &mut command, matches)),
        Err(usage) => print_usage(&usage),
    }
}

/// What to do with the inputs and parts of a program that lasts only as long as the call.
type SpareTask<'a> = &'a mut dyn FnMut(&[Port], Parts);

fn lend_spare<P: ReadFacts>(task: SpareTask) {
    let mut program = P::default();
    let inputs = program.input_ports();
    program.with_parts(|parts| task(&inputs, parts));
}

/// What a program reads, writes and prints.
pub struct Batch<'p> {
    /// The `.input` relations.
    pub inputs: Vec<Port<'p>>,
    /// The `.output` relations.
    pub outputs: Vec<Port<'p>>,
    /// The name and store of each `.printsize` relation.
    pub sizes: &'static [(&'static str, usize)],
    /// For goals, proofs and traces.
    pub inspector: Inspector<'p>,
    /// Makes another such program, for [`Request::read`]. One without a delegate needs none.
    pub lend_spare: Option<fn(SpareTask)>,
}

impl Batch<'_> {
    /// The flags that [`main`](Self::main) reads.
    pub fn flags() -> impl Iterator<Item = Arg> {
        arguments::flags().into_iter().chain(inspection::flags())
    }

    /// The threads and limits that those flags ask for.
    pub fn options(matches: &ArgMatches) -> Options {
        arguments::options(matches)
    }

    fn command(&self) -> Command {
        let name = self.inspector.schema.name.as_str();
        Command::new(name)
            .about(format!("Runs the Datalog program {name} on fact files"))
            .args_override_self(true)
            .args(Self::flags())
            .after_help(arguments::describe_files(&self.inputs, &self.outputs, self.sizes))
    }

    /// Does what `matches` ask for. They come from `command`, which has the [`flags`](Self::flags).
    pub fn main(&self, parts: Parts, command: &mut Command, matches: ArgMatches) -> ExitCode {
        allocator::map_large_arrays();
        signals::advise_on_failed_allocation();
        let arguments = Arguments::new(command, matches.clone(), &self.inspector);
        match arguments.map(|arguments| self.run(parts, &arguments, &matches)) {
            Ok(Ok(())) => ExitCode::SUCCESS,
            Ok(Err(error)) => match error.downcast::<clap::Error>() {
                Ok(usage) => print_usage(&usage.format(command)),
                Err(error) => {
                    say(&format!("error: {error}\n"));
                    match error.downcast_ref().map(crate::Error::kind) {
                        Some(ErrorKind::Interrupted) => ExitCode::from(INTERRUPTED),
                        _ => ExitCode::FAILURE,
                    }
                }
            },
            Err(usage) => print_usage(&usage),
        }
    }

    fn run(
        &self,
        mut parts: Parts,
        arguments: &Arguments,
        matches: &ArgMatches,
    ) -> Result<(), Box<dyn Error>> {
        if let Some(view) = arguments.inspection.view {
            return Ok(Outlet::Stdout.write_text(&self.inspector.description.views[view as usize])?);
        }
        if let Some(delegate) = &mut parts.engine.delegate
            && delegate.take_over(parts.stores, &Request { batch: self, arguments, matches })?
        {
            return Ok(());
        }
        let plan = Plan::new(&self.outputs, arguments.output.as_deref())?;
        let profile_json = arguments.profile_outlet()?;

        let start = Instant::now();
        self.read(&mut parts, &arguments.facts, &arguments.options)?;
        let reading = start.elapsed();
        allocator::reuse_arrays_if_large();

        let mut options = arguments.options.clone();
        let is_profiled = arguments.profile || profile_json.is_some();
        let interrupts = is_profiled.then(|| Interrupts::catch(&mut options));
        let (report, mut answers) = self.compute(&mut parts, &arguments.inspection, &options);
        if interrupts.is_some_and(|_| Interrupts::has_caught()) && answers.is_ok() {
            answers = Err(crate::Error::interrupted().into());
        }

        let start = Instant::now();
        let outcome = answers.and_then(|answers| {
            plan.write(parts.stores, &Threads::new(options.threads))?;
            let counted =
                |store| parts.engine.delegate.as_ref().and_then(|other| other.size(store));
            self.print_sizes(&|store| counted(store).unwrap_or_else(|| parts.stores[store].len()))?;
            Ok(Outlet::Stdout.write_text(&answers)?)
        });

        // A run that failed needs its profile most.
        let shown = arguments.show(&Profile::new(reading, &report, start.elapsed()), profile_json);
        outcome.and(shown.map_err(Into::into))
    }

    fn print_sizes(&self, size: &dyn Fn(usize) -> usize) -> Result<(), FileError> {
        let line = |&(name, store): &(_, usize)| format!("{name}\t{}\n", size(store));
        Outlet::Stdout.write_text(&self.sizes.iter().map(line).collect::<String>())
    }

    /// Runs the rules, and returns their cost and the answers to all that was asked. A trace is
    /// printed at once, since it may show why the run failed.
    fn compute(
        &self,
        parts: &mut Parts,
        inspection: &Inspection,
        options: &Options,
    ) -> (Report, Result<String, Box<dyn Error>>) {
        let inspector = &self.inspector;
        if inspection.traces {
            parts.engine.start_recording();
        }
        let once = !inspection.follows_run(inspector);
        let (report, outcome) = evaluate(parts, Options { once, ..options.clone() });
        let goals = outcome
            .and_then(|()| (!once).then(|| inspector.goals(parts.reborrow(), options)).transpose());
        let answer = || {
            Outlet::Stdout.write_text(&inspector.trace(parts.engine).to_string())?;
            let answers: String = goals?.iter().flatten().map(ToString::to_string).collect();
            Ok(answers + &inspection.explanations(inspector, parts, options)?)
        };
        (report, answer())
    }

    /// Fills the inputs from `folder`, and prints any warnings.
    pub fn read(
        &self,
        parts: &mut Parts,
        folder: &Path,
        options: &Options,
    ) -> Result<(), FileError> {
        self.read_share(&self.inputs, parts.stores, folder, options, Share::WHOLE)
    }

    fn read_share(
        &self,
        inputs: &[Port],
        stores: &mut [&mut Store],
        folder: &Path,
        options: &Options,
        share: Share,
    ) -> Result<(), FileError> {
        let threads = &Threads::new(options.threads);
        let mut directives = inputs.iter().flat_map(|port| port.directives);
        let may_be_typed = directives.any(|it| it.is_stream());
        let ticker = (!may_be_typed).then(|| Ticker::start(|| "reading the inputs".into()));
        // Soufflé never opens an input that no result needs, so scripts written for it make none.
        let is_needed = |port: &Port| self.inspector.schema.fields[port.store].is_needed;
        let warnings = read_share(folder, inputs, &is_needed, stores, threads, share)?;
        drop(ticker);
        warnings.iter().for_each(|warning| say(&format!("warning: {warning}\n")));
        Ok(())
    }
}

fn evaluate(parts: &mut Parts, options: Options) -> (Report, Result<(), crate::Error>) {
    let (progress, schema) = (Arc::<Progress>::default(), parts.engine.schema());
    let watched = Arc::clone(&progress);
    let ticker = Ticker::start(move || progress::describe(&watched, schema));
    let options = Options { progress: ticker.is_live().then_some(progress), ..options };
    parts.reborrow().run_and_report(&options)
}

/// Prints the help, or what is wrong with the arguments.
fn print_usage(usage: &clap::Error) -> ExitCode {
    let _ = usage.print();
    ExitCode::from(if usage.use_stderr() { 2 } else { 0 })
}

/// Writes to standard error, where a failure has nowhere to be reported.
fn say(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
