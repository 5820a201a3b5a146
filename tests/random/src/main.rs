//! `sweep FIRST..END [--thorough]` checks the random program of each seed through the interpreter.
//!
//! An interpreted program's tables last as long as its process, so each batch of seeds gets a
//! process of its own. That also confines an abort to its batch.

use std::env;
use std::ops::Range;
use std::process::{Command, ExitCode};
use std::sync::Mutex;
use std::thread::{available_parallelism, scope};

use oracle::Depth;

/// The most seeds for one process.
const BATCH: u64 = 250;

fn main() -> ExitCode {
    let range = |text: String| -> Option<Range<u64>> {
        let (first, end) = text.split_once("..")?;
        Some(first.parse().ok()?..end.parse().ok()?)
    };
    let depth = match env::args().nth(2).as_deref() {
        None => Some(Depth::Quick),
        Some(flag) => (flag == "--thorough").then_some(Depth::Thorough),
    };
    let (Some(seeds), Some(depth)) = (env::args().nth(1).and_then(range), depth) else {
        eprintln!("usage: sweep FIRST..END [--thorough]");
        return ExitCode::from(2);
    };
    let passed = match seeds.end.saturating_sub(seeds.start) {
        ..=BATCH => check(seeds, depth),
        _ => check_in_batches(seeds),
    };
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn check(seeds: Range<u64>, depth: Depth) -> bool {
    // The oracle reports the panics that matter, and shrinking causes many more.
    std::panic::set_hook(Box::new(|_| {}));
    let reports =
        seeds.filter_map(|seed| oracle::check_interpreted(seed, depth, &random::interpret).err());
    reports.inspect(|report| println!("FAILED {report}\n")).count() == 0
}

fn check_in_batches(seeds: Range<u64>) -> bool {
    let (starts, failed) =
        (Mutex::new(seeds.clone().step_by(BATCH as usize)), Mutex::new(Vec::new()));
    let next = || starts.lock().unwrap().next();
    let work = || {
        while let Some(start) = next() {
            let batch = format!("{start}..{}", seeds.end.min(start + BATCH));
            let mut command = Command::new(env::current_exe().unwrap());
            let status = command.arg(&batch).args(env::args().skip(2)).status().unwrap();
            if !status.success() {
                failed.lock().unwrap().push(format!("{batch} ({status})"));
            }
        }
    };
    scope(|scope| {
        (0..available_parallelism().map_or(1, usize::from)).for_each(|_| _ = scope.spawn(work))
    });
    let failed = failed.into_inner().unwrap();
    match failed.is_empty() {
        true => println!("all {} programs agree with the reference", seeds.end - seeds.start),
        false => println!("failures in {}", failed.join(", ")),
    }
    failed.is_empty()
}
