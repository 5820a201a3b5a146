//! One run of the batch entry across several processes.
//!
//! The processes meet (`rendezvous`), and each starts a `supervisor` and its workers. Each reads a share
//! of the inputs and has their values numbered by their owners (`directory`, `translate`). When the
//! dataflow has finished they remove any old `parts`, write their own, and process 0 writes `_SUCCESS`.
//! From the meeting on, every failure goes through the supervisor, which tells the others and ends the
//! process.

mod control;
mod directory;
mod greeting;
mod link;
mod member;
mod parts;
mod rendezvous;
mod supervisor;
mod translate;

use std::any::Any;
use std::error::Error;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use datalog_runtime::private::{Request, Run, Share, Store};
use datalog_schema::dataflow::Graph;
use timely::communication::AllocatorBuilder;

pub(crate) use member::{Member, flags};

use crate::code::{Code, Evaluator, Passage};
use crate::fields::{apply, stored};
use crate::operators::Gathered;
use crate::workers::{Changes, Setup, Workers};
use control::Control;
use directory::Directory;
use greeting::Greeting;
use parts::Parts;
use translate::Translator;

type Failure = Box<dyn Error>;

/// Gives the code that works on the codecs of a spare program.
type CodeOf = fn(&datalog_runtime::private::Parts) -> Arc<dyn Code>;

/// Does this process's part of a job. It returns an error only before the job has begun.
pub(crate) fn run(
    member: &Member,
    graph: &'static Graph,
    code: &Arc<dyn Code>,
    code_of: CodeOf,
    stores: &mut [&mut Store],
    request: &Request,
) -> Result<(), Failure> {
    let folder = request.output_folder().unwrap_or(Path::new("."));
    // Whoever cannot listen may be a second start of a running process, and must leave its files alone.
    let listener = rendezvous::listen(member)?;
    let withdrawn = parts::withdraw_success(folder);
    let greeting = Greeting::new(member, graph, Run::new(&request.options()).threads());
    let rendezvous::Mesh { links: [for_control, for_rows], threads } =
        rendezvous::meet(member, listener, greeting)?;
    let directory = Directory::new(code.afresh().values(), member.number, member.count());
    let (control, on_loss) = supervisor::start(member, for_control, directory)?;

    let job = Job { graph, code, code_of, request, folder, control };
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        // Dropping them would close the connections, which the others would take for a failure.
        let allocators = link::allocators(for_rows, threads, &on_loss)?;
        let mut workers = ManuallyDrop::new(job.start_workers(allocators));
        withdrawn?;
        job.check_types()?;
        job.run(&mut workers, stores)
    }));
    match outcome {
        Ok(Ok(())) => Ok(()),
        Ok(Err(error)) => job.control.fail(error.to_string()),
        Err(payload) => job.control.fail(describe_panic(&*payload)),
    }
}

struct Job<'a> {
    graph: &'static Graph,
    /// Over the codecs of the stores.
    code: &'a Arc<dyn Code>,
    code_of: CodeOf,
    request: &'a Request<'a>,
    folder: &'a Path,
    control: Control,
}

impl Job<'_> {
    fn check_types(&self) -> Result<(), String> {
        self.code.values().iter().try_for_each(|values| match values.0 {
            Passage::Impossible(name) => Err(format!(
                "values of `{name}` cannot be sent to other processes; implement `Display` and `FromStr` for it"
            )),
            _ => Ok(()),
        })
    }

    fn run(&self, workers: &mut Workers, stores: &mut [&mut Store]) -> Result<(), Failure> {
        let (control, mut all_parts) = (&self.control, Vec::new());
        let files = self.request.outputs(&mut |whole| {
            all_parts.push(Parts::of(&whole));
            Parts::of(&whole).path(control.process)
        })?;

        let start = Instant::now();
        let changes = self.read()?;
        let reading = start.elapsed();

        let options = self.request.options();
        let run = Run::new(&options);
        let finished = workers.run(changes, &run, &|facts| control.facts_in_all(facts))?;
        control.barrier(vec![finished.facts], false, |facts| run.check(facts[0], 0))?;
        let running = start.elapsed() - reading;

        let sizes = finished.outputs.iter().map(|output| output.growth.cast_unsigned()).collect();
        self.store(finished.outputs, stores);
        all_parts.iter().try_for_each(|parts| parts.remove(control.processes))?;
        control.barrier(Vec::new(), false, |_| Ok::<_, Failure>(()))?;
        files.write(stores)?;
        control.barrier(sizes, true, |sizes| {
            self.request
                .print_sizes(&Vec::from_iter(sizes.into_iter().map(|size| size as usize)))?;
            self.request.profile(
                finished.strata,
                [reading, running, start.elapsed() - reading - running],
            )?;
            Ok(parts::declare_success(self.folder)?)
        })
    }

    fn start_workers(&self, allocators: Vec<AllocatorBuilder>) -> Workers {
        let (graph, control, code) = (self.graph, self.control.clone(), Arc::clone(self.code));
        let evaluator =
            Box::new(move || Box::new(Translator::new(graph, control.clone(), code.afresh())) as _);
        Workers::start(allocators, Setup { graph, is_once: true, is_shared: true, evaluator })
    }

    /// This process's share of the inputs, in global words.
    fn read(&self) -> Result<Changes, Failure> {
        let share = Share { number: self.control.process, count: self.control.processes };
        let mut changes = Changes::new();
        self.request.read(share, &mut |spare| {
            let code = (self.code_of)(&spare);
            let mut translator = Translator::new(self.graph, self.control.clone(), code);
            for (field, store) in self.graph.fields.iter().zip(spare.stores) {
                let Some(node) = field.given else { continue };
                for words in store.drain() {
                    let mut rows = stored(words, field.codecs.len(), 1);
                    translator.globalize(&field.codecs, &mut rows.words);
                    changes.push((node, rows));
                }
            }
        })?;
        Ok(changes)
    }

    /// Puts this process's share of the outputs in the stores.
    fn store(&self, outputs: Vec<Gathered>, stores: &mut [&mut Store]) {
        let mut translator =
            Translator::new(self.graph, self.control.clone(), Arc::clone(self.code));
        for ((field, store), mut output) in self.graph.fields.iter().zip(stores).zip(outputs) {
            output
                .changes
                .iter_mut()
                .for_each(|rows| translator.import(&field.codecs, &mut rows.words));
            apply(output.changes, store);
        }
    }
}

fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let text =
        payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
    format!("panicked: {}", text.unwrap_or("with a value that is not text"))
}

/// Writes a line to standard error, where a failure has nowhere to be reported.
fn say(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
