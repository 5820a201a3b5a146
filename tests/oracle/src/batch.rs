//! Checks the batch entry, which alone reads files and frees relations during the run.
//!
//! It takes the process's arguments and folder, so it needs a process of its own: the test binary
//! starts itself again, with a variable that tells one test to be the batch program.

use std::error::Error;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::{env, fs};

use crate::difference::compare;
use crate::history::{Step, history};
use crate::inputs::Size;
use crate::program::*;
use crate::subject::Entry;

const VARIABLE: &str = "ORACLE_BATCH";

fn name(seed: u64, form: usize) -> String {
    format!("{seed}/{form}")
}

/// Tells whether this process is a batch program, and runs that if it is one of `entries`.
pub fn serve(seed: u64, entries: &[Entry]) -> bool {
    let Ok(wanted) = env::var(VARIABLE) else {
        return false;
    };
    for entry in entries.iter().filter(|entry| name(seed, entry.form) == wanted) {
        assert_eq!((entry.main)(), ExitCode::SUCCESS);
    }
    true
}

/// Runs a form on the inputs of a step, from files to files.
pub fn check(program: &Program, seed: u64, form: usize, step: &Step) -> Result<(), String> {
    let execute = |folder: &Path| {
        let mut command = Command::new(env::current_exe()?);
        let output = command.env(VARIABLE, name(seed, form)).current_dir(folder).output()?;
        match output.status.success() {
            true => Ok(()),
            false => Err(String::from_utf8([output.stdout, output.stderr].concat())?.into()),
        }
    };
    run(program, step, &execute).map_err(|error| error.to_string())
}

/// Checks a job of the dataflow engine on a seed's program. `execute` is given a folder with the
/// inputs, and leaves each whole output there.
///
/// # Panics
/// If an output differs from the reference.
pub fn check_job(seed: u64, execute: &dyn Fn(&Path)) {
    let program = generate(seed).for_dataflow();
    let (_, steps) = history(&program, Size::Large, &mut fastrand::Rng::with_seed(seed));
    let execute = |folder: &Path| {
        execute(folder);
        Ok(())
    };
    run(&program, &steps[0], &execute).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
}

type Outcome = Result<(), Box<dyn Error>>;

fn run(program: &Program, step: &Step, execute: &dyn Fn(&Path) -> Outcome) -> Outcome {
    let folder = tempfile::tempdir()?;
    let relations = || program.relations.iter().enumerate();
    for (id, relation) in relations().filter(|(_, it)| it.input) {
        let lines = step.inputs[id].iter().map(|row| line(&relation.columns, row));
        fs::write(folder.path().join(format!("r{id}.facts")), lines.collect::<String>())?;
    }
    execute(folder.path())?;
    for (id, relation) in relations().filter(|(_, it)| it.output) {
        let text = fs::read_to_string(folder.path().join(format!("r{id}.csv")))?;
        let rows = text.lines().map(|line| row(&relation.columns, line));
        let rows = rows.collect::<Option<_>>().ok_or("an output is malformed")?;
        compare(&step.model[id], rows).map_err(|it| format!("r{id} {it}"))?;
    }
    Ok(())
}

fn line(columns: &[Type], row: &[Value]) -> String {
    let cells: Vec<_> = columns.iter().zip(row).map(|(ty, &value)| ty.text(value)).collect();
    cells.join("\t") + "\n"
}

fn row(columns: &[Type], line: &str) -> Option<Row> {
    let value = |(ty, cell): (&Type, &str)| match ty {
        Type::Float | Type::F64 => Some((cell.parse::<f32>().ok()? * 4.0) as Value),
        _ => cell.parse().ok(),
    };
    columns.iter().zip(line.split('\t')).map(value).collect()
}
