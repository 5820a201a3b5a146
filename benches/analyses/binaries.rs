//! Building each engine's programs as its users would, and the commands that run them. Rust is
//! built with Cargo's default release profile.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::engine::{Engine, THREADS};
use crate::race::Race;
use crate::workload::Workload;
use crate::{cache, process};

/// Builds whatever `races` need and the cache lacks.
pub fn build(races: &[Race]) -> Result<()> {
    let on = |is_wanted: fn(Engine) -> bool| -> Vec<&Workload> {
        let races = races.iter().filter(|race| race.engines.iter().copied().any(is_wanted));
        races.map(|race| race.workload).collect()
    };
    let workloads = on(Engine::is_ours);
    if !workloads.is_empty() {
        ours(&workloads)?;
    }
    if !on(|engine| !engine.reads_dl()).is_empty() {
        let mut cargo = cargo(&cache::source("Cargo.toml"), &cache::path("peers"));
        process::run(cargo.args(["--features", "peers", "--bin", "peers"]))?;
    }
    on(|engine| engine == Engine::Souffle).into_iter().try_for_each(souffle)
}

/// The command that runs `workload` on `engine`, once [`build`] has made its binary.
pub fn command(engine: Engine, workload: &Workload) -> Command {
    let binary = match engine {
        Engine::Ours | Engine::OursSerial => cache::path("ours/target/release").join(workload.name),
        Engine::Souffle => souffle_folder(workload).join(workload.name),
        _ => cache::path("peers/release/peers"),
    };
    let mut command = Command::new(binary);
    if engine.reads_dl() {
        command.args(["-j", if engine == Engine::OursSerial { "1" } else { THREADS }, "-F"]);
    } else {
        command.env("RAYON_NUM_THREADS", THREADS).args([engine.name(), workload.name]);
    }
    command.arg(workload.input.folder());
    command
}

fn cargo(manifest: &Path, target: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(["build", "--release", "--manifest-path"]).arg(manifest);
    command.arg("--target-dir").arg(target);
    command
}

/// Writes and builds a crate with one binary for each workload.
fn ours(workloads: &[&Workload]) -> Result<()> {
    let (folder, repository) = (cache::path("ours"), cache::source("../.."));
    let manifest = format!(
        "[package]\nname = 'ours'\nedition = '2024'\n[workspace]\n\
         [dependencies]\ndatalog-rules = {{ path = {repository:?} }}\n"
    );
    cache::write(&folder.join("Cargo.toml"), &manifest)?;
    cache::write(&folder.join("Cargo.lock"), &cache::read(&repository.join("Cargo.lock"))?)?;

    let mut cargo = cargo(&folder.join("Cargo.toml"), &folder.join("target"));
    for workload in workloads {
        let source = format!(
            "datalog::datalog! {{ struct Analysis; .include {:?} }}\n\
             fn main() -> std::process::ExitCode {{ datalog::main::<Analysis>() }}\n",
            workload.program()
        );
        cache::write(&folder.join(format!("src/bin/{}.rs", workload.name)), &source)?;
        cargo.args(["--bin", workload.name]);
    }
    process::run(&mut cargo).map(drop)
}

fn souffle_folder(workload: &Workload) -> PathBuf {
    cache::path("souffle").join(workload.name)
}

fn souffle(workload: &Workload) -> Result<()> {
    let (folder, program) = (souffle_folder(workload), workload.program());
    let version = process::run(Command::new("souffle").arg("--version"))?;
    cache::fill(&folder, &(version + &with_includes(&program)?), || {
        // Without `-j`, Soufflé would generate serial code.
        let mut souffle = Command::new("souffle");
        souffle.args(["-j", THREADS, "-o"]).arg(folder.join(workload.name)).arg(&program);
        process::run(&mut souffle).map(drop)
    })
}

/// A program's text, followed by that of the files which it includes.
fn with_includes(program: &Path) -> Result<String> {
    let text = cache::read(program)?;
    let included = (text.lines().filter_map(|line| line.strip_prefix("#include ")))
        .map(|name| with_includes(&program.with_file_name(name.trim_matches('"'))))
        .collect::<Result<String>>()?;
    Ok(text + &included)
}
