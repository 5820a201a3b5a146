//! The command line.

use std::num::{NonZeroU64, NonZeroUsize};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use lexopt::prelude::*;

use crate::engine::Engine;
use crate::workload::{self, Workload};

const USAGE: &str = "\
cargo bench --bench analyses -- [NAME...] [OPTION...]

A NAME is a workload or a suite. With none, all are run.

  --engines LIST   Only these engines, with commas between. ENGINE:NAME runs one on NAME alone.
  --runs N         Take the median of N runs of ours [default: 3]
  --peer-runs N    The same for each peer [default: 1]
  --limit SECONDS  Give up a run after this long [default: 60, and 300 for java]
  --prepare        Build the programs and make the facts, but time nothing

The java suite needs a JDK and Python 3. Soufflé takes part if `souffle` is on PATH.
";

/// What to run, and how often.
pub struct Options {
    names: Vec<String>,
    engines: Vec<EngineChoice>,
    our_runs: usize,
    peer_runs: usize,
    limit: Option<Duration>,
    pub only_prepare: bool,
}

/// An engine, for all workloads or for those that answer to a name.
struct EngineChoice {
    engine: Engine,
    only_on: Option<String>,
}

impl Options {
    /// The process's arguments, or `None` if they ask for no benchmark.
    pub fn parse() -> Result<Option<Self>> {
        // `cargo test --benches` starts benchmarks too, without this flag.
        if !std::env::args_os().any(|argument| argument == "--bench") {
            return Ok(None);
        }
        let mut options = Self {
            names: Vec::new(),
            engines: Engine::ALL.map(|engine| EngineChoice { engine, only_on: None }).into(),
            our_runs: 3,
            peer_runs: 1,
            limit: None,
            only_prepare: false,
        };
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Value(name) => options.names.push(name.string()?),
                Long("engines") => {
                    let list = parser.value()?.string()?;
                    options.engines =
                        list.split(',').map(EngineChoice::parse).collect::<Result<_>>()?;
                }
                Long("runs") => options.our_runs = parser.value()?.parse::<NonZeroUsize>()?.get(),
                Long("peer-runs") => {
                    options.peer_runs = parser.value()?.parse::<NonZeroUsize>()?.get();
                }
                Long("limit") => {
                    let seconds: NonZeroU64 = parser.value()?.parse()?;
                    options.limit = Some(Duration::from_secs(seconds.get()));
                }
                Long("prepare") => options.only_prepare = true,
                Long("bench") => {}
                Long("help") | Short('h') => {
                    print_help();
                    return Ok(None);
                }
                _ => return Err(argument.unexpected()).context("--help lists the options"),
            }
        }
        // Not an error, since `cargo bench NAME` gives the name to every benchmark.
        for name in options.names.iter().filter(|name| !is_known(name)) {
            eprintln!("analyses: no workload or suite is called `{name}`; --help lists them");
        }
        Ok(Some(options))
    }

    /// The engines to run `workload` on: none if it was not asked for.
    pub fn engines(&self, workload: &Workload) -> Vec<Engine> {
        let is_named = |name: &String| workload.answers_to(name);
        if !self.names.is_empty() && !self.names.iter().any(is_named) {
            return Vec::new();
        }
        let is_chosen = |engine| {
            (self.engines.iter())
                .any(|choice| choice.engine == engine && choice.only_on.iter().all(is_named))
        };
        let engines = Engine::ALL.into_iter();
        engines.filter(|&engine| workload.runs_on(engine) && is_chosen(engine)).collect()
    }

    pub fn runs(&self, engine: Engine) -> usize {
        if engine.is_ours() { self.our_runs } else { self.peer_runs }
    }

    pub fn limit(&self, workload: &Workload) -> Duration {
        self.limit.unwrap_or(workload.suite.limit())
    }
}

impl EngineChoice {
    fn parse(text: &str) -> Result<Self> {
        let (name, only_on) = match text.split_once(':') {
            Some((name, only_on)) => {
                ensure!(is_known(only_on), "no workload or suite is called `{only_on}`");
                (name, Some(only_on.to_owned()))
            }
            None => (text, None),
        };
        let engine = Engine::ALL.into_iter().find(|engine| engine.name() == name);
        let engine = engine.with_context(|| format!("`{name}` is none of {}", engine_names()))?;
        Ok(Self { engine, only_on })
    }
}

fn is_known(name: &str) -> bool {
    workload::ALL.iter().any(|workload| workload.answers_to(name))
}

fn engine_names() -> String {
    Engine::ALL.map(Engine::name).join(", ")
}

fn print_help() {
    println!("{USAGE}\nEngines: {}", engine_names());
    for suite in workload::ALL.chunk_by(|one, next| one.suite == next.suite) {
        let names: Vec<_> = suite.iter().map(|workload| workload.name).collect();
        println!("Suite {}: {}", suite[0].suite.name(), names.join(", "));
    }
}
