//! Some of the oracle's random programs agree with the reference across three processes.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::job::Job;

const BINARY: &str = env!("CARGO_BIN_EXE_generated");

/// Runs a job on the inputs in a folder, and joins each output's parts there.
fn execute(seed: &str, folder: &Path) {
    let job = Job::new(3);
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), job.path("facts").join(entry.file_name())).unwrap();
    }
    job.succeeds(job.start_all(|_| {
        let mut command = Command::new(BINARY);
        command.env("SEED", seed).arg("-j1");
        command
    }));
    for entry in fs::read_dir(job.path("out")).unwrap().map(Result::unwrap) {
        if let Some(stem) = entry.file_name().to_str().unwrap().strip_suffix(".part-0.csv") {
            fs::write(folder.join(format!("{stem}.csv")), job.parts(stem, "csv").concat()).unwrap();
        }
    }
}

#[test]
fn agree_across_three_processes() {
    let seeds = String::from_utf8(Command::new(BINARY).output().unwrap().stdout).unwrap();
    assert_ne!(seeds, "");
    for seed in seeds.lines() {
        oracle::check_job(seed.parse().unwrap(), &|folder| execute(seed, folder));
    }
}
