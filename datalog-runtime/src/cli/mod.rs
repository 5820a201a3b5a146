//! The batch entry: read the inputs, run once, write the outputs.

mod allocator;
mod arguments;
mod inspection;
mod profile;
mod progress;

use std::error::Error;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use crate::inspect::{Inspect, Inspector};
use crate::io::{FileError, Outlet, Plan, Port, ReadFacts, WriteFacts, read_folder};
use crate::options::Progress;
use crate::program::Parts;
use crate::threads::Threads;
use crate::{Options, Report};
use arguments::Arguments;
use profile::Profile;
use progress::Ticker;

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
    allocator::map_large_arrays();
    let mut program = ManuallyDrop::new(P::default());
    let batch = Batch {
        inputs: program.input_ports(),
        outputs: program.output_ports(),
        sizes: P::SIZES,
        inspector: Inspector::of(&mut *program),
    };
    program.with_parts(|parts| batch.main(parts))
}

/// What a program reads, writes and prints.
struct Batch<'p> {
    inputs: Vec<Port<'p>>,
    outputs: Vec<Port<'p>>,
    sizes: &'static [(&'static str, usize)],
    inspector: Inspector<'p>,
}

impl Batch<'_> {
    fn main(&self, parts: Parts) -> ExitCode {
        let files = arguments::describe_files(&self.inputs, &self.outputs, self.sizes);
        let arguments = Arguments::parse(std::env::args_os(), &self.inspector, files);
        match arguments.map(|arguments| self.run(parts, &arguments)) {
            Ok(Ok(())) => ExitCode::SUCCESS,
            Ok(Err(error)) => {
                say(&format!("error: {error}\n"));
                ExitCode::FAILURE
            }
            Err(usage) => {
                let _ = usage.print();
                ExitCode::from(if usage.use_stderr() { 2 } else { 0 })
            }
        }
    }

    fn run(&self, mut parts: Parts, arguments: &Arguments) -> Result<(), Box<dyn Error>> {
        if let Some(view) = arguments.inspection.view {
            return Ok(Outlet::Stdout.write_text(&self.inspector.description.views[view as usize])?);
        }
        let plan = Plan::new(&self.outputs, arguments.output.as_deref())?;
        let profile_json = match arguments.profile_json.as_deref() {
            Some(path) if path == Path::new("-") => Some(Outlet::Stdout),
            path => path.map(Outlet::prepare).transpose()?,
        };
        let threads = Threads::new(arguments.options.threads);

        let start = Instant::now();
        self.read(&mut parts, &arguments.facts, &threads)?;
        let reading = start.elapsed();

        let (report, answers) = self.compute(&mut parts, arguments)?;

        let start = Instant::now();
        plan.write(parts.stores, &threads)?;
        let size = |&(name, store): &(_, usize)| format!("{name}\t{}\n", parts.stores[store].len());
        Outlet::Stdout.write_text(&self.sizes.iter().map(size).collect::<String>())?;

        Outlet::Stdout.write_text(&answers)?;

        let profile = Profile::new(reading, &report, start.elapsed());
        if arguments.profile {
            say(&profile.table());
        }
        if let Some(outlet) = profile_json {
            outlet.write_text(&profile.json())?;
        }
        Ok(())
    }

    /// Runs the rules, and returns their cost and the answers to all that was asked. A trace is
    /// printed at once, since it may show why the run failed.
    fn compute(
        &self,
        parts: &mut Parts,
        arguments: &Arguments,
    ) -> Result<(Report, String), Box<dyn Error>> {
        let (inspector, Arguments { inspection, options, .. }) = (&self.inspector, arguments);
        if inspection.traces {
            parts.engine.start_recording();
        }
        let once = !inspection.follows_run(inspector);
        let outcome = evaluate(parts, Options { once, ..options.clone() }).and_then(|report| {
            let goals = (!once).then(|| inspector.goals(parts.reborrow(), options));
            Ok((report, goals.transpose()?.unwrap_or_default()))
        });
        Outlet::Stdout.write_text(&inspector.trace(parts.engine).to_string())?;
        let (report, goals) = outcome?;
        let answers: String = goals.iter().map(ToString::to_string).collect();
        Ok((report, answers + &inspection.explanations(inspector, parts, options)?))
    }

    fn read(&self, parts: &mut Parts, folder: &Path, threads: &Threads) -> Result<(), FileError> {
        let mut directives = self.inputs.iter().flat_map(|port| port.directives);
        let may_be_typed = directives.any(|it| it.is_stream());
        let ticker = (!may_be_typed).then(|| Ticker::start(|| "reading the inputs".into()));
        let warnings = read_folder(folder, &self.inputs, parts.stores, threads)?;
        drop(ticker);
        warnings.iter().for_each(|warning| say(&format!("warning: {warning}\n")));
        Ok(())
    }
}

fn evaluate(parts: &mut Parts, options: Options) -> Result<Report, crate::Error> {
    let (progress, schema) = (Arc::<Progress>::default(), parts.engine.schema());
    let watched = Arc::clone(&progress);
    let ticker = Ticker::start(move || progress::describe(&watched, schema));
    let options = Options { progress: ticker.is_live().then_some(progress), ..options };
    parts.reborrow().run(&options)
}

/// Writes to standard error, where a failure has nowhere to be reported.
fn say(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
