//! Whole analyses beside the same on other engines: `cargo bench --bench analyses -- --help`.
//!
//! Each run is a process that reads its fact files, evaluates and prints its sizes, on which all
//! engines must agree. Programs are built and facts are made before anything is timed, and both
//! are kept under Cargo's target folder.

mod binaries;
mod cache;
mod engine;
mod inputs;
mod options;
mod process;
mod race;
mod table;
mod workload;

use std::process::ExitCode;

use anyhow::{Result, ensure};

use crate::engine::Engine;
use crate::options::Options;
use crate::race::Race;
use crate::workload::Suite;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let Some(options) = Options::parse()? else { return Ok(()) };
    let races = plan(&options);
    if races.is_empty() {
        eprintln!("analyses: nothing to run");
        return Ok(());
    }

    binaries::build(&races)?;
    for race in &races {
        race.workload.input.make()?;
    }
    if options.only_prepare {
        return Ok(());
    }

    let results = races.iter().map(|race| race.run(&options)).collect::<Result<Vec<_>>>()?;
    print!("\n{}", table::markdown(&results));
    let faults: Vec<_> = results.iter().flat_map(|result| result.faults()).collect();
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    let compared = results.iter().filter(|result| result.finishers() > 1).count();
    println!(
        "\nSizes agree on the {compared} of {} workloads that two or more engines finished.",
        results.len()
    );
    Ok(())
}

/// The chosen workloads that this machine can run, each with its engines.
fn plan(options: &Options) -> Vec<Race> {
    let mut races: Vec<_> = (workload::ALL.iter())
        .map(|workload| Race { workload, engines: options.engines(workload) })
        .collect();

    let uses_souffle = |race: &Race| race.engines.contains(&Engine::Souffle);
    if races.iter().any(uses_souffle) && process::find("souffle").is_none() {
        eprintln!("Leaving out Soufflé: `souffle` is not on PATH.");
        for race in &mut races {
            race.engines.retain(|&engine| engine != Engine::Souffle);
        }
    }
    races.retain(|race| !race.engines.is_empty());

    let is_java = |race: &Race| race.workload.suite == Suite::Java;
    if races.iter().any(is_java)
        && let Err(lack) = inputs::java::Tools::find()
    {
        eprintln!("Skipping the Java analyses: {lack}.");
        races.retain(|race| !is_java(race));
    }
    races
}
