//! The programs of the binary `samples`, and inputs for the one that tours the language.

use std::fs;
use std::process::Command;

use crate::job::Job;

const BINARY: &str = env!("CARGO_BIN_EXE_samples");

/// The lines of `link.facts`: enough for each process to have many of its own.
pub const LINKS: usize = 1500;

pub fn program(name: &str, flags: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.env("PROGRAM", name).args(flags);
    command
}

pub fn tour(_process: usize) -> Command {
    program("tour", &["-j2"])
}

/// A job with inputs for the tour. `change` may edit the lines of `link.facts`.
pub fn job(processes: usize, change: impl FnOnce(&mut [String])) -> Job {
    let (job, mut rng) = (Job::new(processes), fastrand::Rng::with_seed(7));
    let mut link = |_| {
        let cost = rng.i64(1..100) << (33 * rng.u8(..2));
        format!("s{}\ts{}\t{cost}\n", rng.u32(..700), rng.u32(..700))
    };
    let mut lines: Vec<_> = (0..LINKS).map(&mut link).collect();
    lines[..3].clone_from_slice(&["s0\ts1\t5\n", "s0\ts2\t6\n", "s3\ts3\t1\n"].map(String::from));
    // A row that stands in two shares still counts once.
    lines[LINKS - 1] = lines[200].clone();
    change(&mut lines);
    fs::write(job.path("facts/link.facts"), lines.concat()).unwrap();
    let deep = "[far, ".repeat(300) + "nil" + &"]".repeat(300);
    let known = format!("route\n\"[s0, nil]\"\n\"[s1, [s9, nil]]\"\nnil\n\"{deep}\"\n");
    fs::write(job.path("facts/known.facts"), known).unwrap();
    job
}
