//! The engine as the struct sees it.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use datalog_runtime::private::{Delegate, Mark, Parts, Request, Run, Store};
use datalog_runtime::{Error, StratumReport};
use datalog_schema::dataflow::Graph;
use timely::CommunicationConfig;

use crate::cluster;
use crate::code::{Code, Compiled};
use crate::fields::{Marks, Opened};
use crate::workers::{Setup, Workers};

/// The engine of a program that has not run.
pub fn engine<C: Send + Sync + 'static>(
    graph: &'static Graph,
    code: Compiled<C>,
) -> Box<dyn Delegate> {
    Engine::boxed(graph, Arc::new(code), graph.fields.iter().map(|_| Mark::unique()).collect())
}

struct Engine {
    graph: &'static Graph,
    /// A panic leaves its dictionaries sound.
    code: AssertUnwindSafe<Arc<dyn Code>>,
    /// What tells each field, of this program and its clones, from all others.
    owners: Vec<Mark>,
    /// Absent before the first run and after one that failed. The lock only makes the struct `Sync`.
    session: Mutex<Option<Session>>,
    /// After a program's only run, the size of each derived field.
    sizes: Vec<Option<usize>>,
}

/// Workers that hold the state in which the last run left the fields.
struct Session {
    workers: Workers,
    /// By field.
    marks: Vec<Marks>,
}

impl Engine {
    fn boxed(graph: &'static Graph, code: Arc<dyn Code>, owners: Vec<Mark>) -> Box<dyn Delegate> {
        let code = AssertUnwindSafe(code);
        Box::new(Self { graph, code, owners, session: Mutex::new(None), sizes: Vec::new() })
    }

    fn session(&mut self) -> &mut Option<Session> {
        self.session.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn start_workers(&self, threads: usize, is_once: bool) -> Workers {
        let config = match threads {
            1 => CommunicationConfig::Thread,
            _ => CommunicationConfig::Process(threads),
        };
        let (allocators, _) = config.try_build().expect("only a network can fail");
        let code = Arc::clone(&self.code);
        let evaluator = Box::new(move || Box::new(Arc::clone(&code)) as _);
        Workers::start(
            allocators,
            Setup { graph: self.graph, is_once, is_shared: false, evaluator },
        )
    }
}

impl Delegate for Engine {
    fn duplicate(&self) -> Box<dyn Delegate> {
        Self::boxed(self.graph, Arc::clone(&self.code), self.owners.clone())
    }

    fn run(&mut self, stores: &mut [&mut Store], run: &Run) -> Result<Vec<StratumReport>, Error> {
        let (graph, threads, is_once) = (self.graph, run.threads(), run.is_once());
        let (workers, marks) = self.session().take().map(|last| (last.workers, last.marks)).unzip();
        let marks = marks.unwrap_or_else(|| vec![Marks::default(); stores.len()]);
        let open = |(number, store): (usize, _)| {
            Opened::new(&graph.fields[number], store, self.owners[number], marks[number])
        };
        let mut fields: Vec<_> =
            stores.iter_mut().map(|store| &mut **store).enumerate().map(open).collect();

        let can_resume = |workers: &Workers| {
            workers.count() == threads && fields.iter().all(Opened::is_followed)
        };
        let (changes, mut workers) = match workers.filter(can_resume) {
            Some(workers) => {
                (fields.iter_mut().flat_map(|field| field.edits(graph)).collect(), workers)
            }
            None => {
                let rows =
                    fields.iter_mut().flat_map(|field| field.all_rows(graph, threads, is_once));
                (rows.collect(), self.start_workers(threads, is_once))
            }
        };
        let finished = workers.run(changes, run, &|facts| facts)?;
        let workers = (!is_once).then_some(workers);

        let mut marks = Vec::new();
        for ((mut field, output), declared) in
            fields.into_iter().zip(finished.outputs).zip(&graph.fields)
        {
            if is_once {
                self.sizes.push(declared.derived.map(|_| output.growth as usize));
            }
            field.update(graph, output.changes);
            marks.push(field.close(threads, is_once));
        }
        *self.session() = workers.map(|workers| Session { workers, marks });
        Ok(finished.strata)
    }

    fn size(&self, store: usize) -> Option<usize> {
        *self.sizes.get(store)?
    }

    fn flags(&self) -> Vec<clap::Arg> {
        cluster::flags().into()
    }

    fn take_over(
        &mut self,
        stores: &mut [&mut Store],
        request: &Request,
    ) -> Result<bool, Box<dyn std::error::Error>> {
        if request.matches.get_flag("trace") {
            let message =
                "`--trace` needs the native engine, and this program has `engine = \"dataflow\"`";
            return Err(clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message).into());
        }
        let Some(member) = cluster::Member::requested(request)? else { return Ok(false) };
        let code_of = |spare: &Parts| {
            Arc::clone(&spare.engine.delegate::<Self>().expect("it is the same program").code)
        };
        cluster::run(&member, self.graph, &self.code, code_of, stores, request).map(|()| true)
    }
}
