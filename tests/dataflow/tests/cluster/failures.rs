//! When one process fails, all end soon with exit code 1, say which it was, and leave no `_SUCCESS`.

use std::fs;
use std::net::TcpListener;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::job::{Ended, Job, Process};
use crate::tour::{self, LINKS, program, tour};

/// Starts a job in a folder where an earlier one succeeded.
fn start(job: &Job, command: impl Fn(usize) -> Command) -> Vec<Process> {
    fs::write(job.path("out/_SUCCESS"), "").unwrap();
    job.start_all(command)
}

fn name(job: &Job, process: usize) -> String {
    format!("process {process} ({})", job.addresses[process])
}

/// Checks that each process fails with an error that has all these words.
fn all_fail(job: &Job, processes: Vec<Process>, words: &[&str]) {
    for Ended { code, stdout, stderr } in processes.into_iter().map(Process::end) {
        assert_eq!((code, &*stdout), (Some(1), ""), "{stderr}");
        let error = stderr.lines().find(|line| line.starts_with("error: ")).unwrap_or_default();
        assert!(words.iter().all(|words| error.contains(words)), "{words:?} in {stderr}");
        assert!(!stderr.contains("panicked"), "{stderr}");
    }
    assert!(!job.path("out/_SUCCESS").exists());
}

/// Like [`all_fail`], within the promised time from now.
fn all_fail_in_time(job: &Job, processes: Vec<Process>, words: &[&str]) {
    let start = Instant::now();
    all_fail(job, processes, words);
    assert!(start.elapsed() < Duration::from_secs(30));
}

/// A job that is in the middle of its run.
fn under_way() -> (Job, Vec<Process>) {
    let job = Job::new(3);
    let processes = start(&job, |_| program("endless", &["-j1"]));
    Process::await_words(&processes, "under way");
    (job, processes)
}

#[test]
fn another_program() {
    let job = tour::job(3, |_| {});
    let processes =
        start(&job, |process| program(if process == 1 { "endless" } else { "tour" }, &[]));
    all_fail_in_time(&job, processes, &[&name(&job, 1), "another program"]);
}

#[test]
fn a_bad_row_is_read_by_one_process() {
    let line = LINKS - 20;
    let job = tour::job(3, |lines| lines[line - 1] = "a\tb\tmuch\n".into());
    all_fail(&job, start(&job, tour), &[&name(&job, 2), &format!("link.facts:{line}: "), "`much`"]);
}

#[test]
fn a_missing_input() {
    let job = Job::new(2);
    all_fail(&job, start(&job, tour), &["error: process ", "link.facts"]);
}

#[test]
fn an_arithmetic_error() {
    let job = tour::job(3, |lines| lines[LINKS / 2] = "a\tb\t0\n".into());
    all_fail(&job, start(&job, tour), &["error: process ", "division by zero in the rule `leg("]);
}

#[test]
fn limits_hold_for_the_whole_job() {
    let job = tour::job(3, |_| {});
    job.succeeds(job.start_all(tour));
    let rows = |stem| job.parts(stem, "csv").concat().lines().count();
    // No process derives this many on its own.
    let limit = ["reach", "cheapest", "route", "leg", "summary", "same"]
        .map(rows)
        .iter()
        .sum::<usize>()
        .to_string();
    all_fail(
        &job,
        start(&job, |_| program("tour", &["--max-facts", &limit])),
        &["passed the limit of"],
    );

    let timeouts = ["1h", "200ms", "1h"];
    let processes = start(&job, |process| program("endless", &["--timeout", timeouts[process]]));
    all_fail(&job, processes, &[&name(&job, 1), "timed out"]);
}

#[test]
fn values_that_cannot_travel() {
    let job = tour::job(2, |lines| lines[0] = "unreadable\tb\t1\n".into());
    all_fail(&job, start(&job, tour), &["`Caseless`", "\"unreadable\" does not parse back"]);
    all_fail(
        &job,
        start(&job, |_| program("private", &[])),
        &["`Opaque`", "`Display` and `FromStr`"],
    );
    assert_eq!(job.spawn(program("private", &[])).end().stdout, "found\t1\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_leaves_no_old_part_beside_new_ones() {
    let job = tour::job(3, |_| {});
    for process in 0..5 {
        fs::write(job.path(format!("out/leg.part-{process}.csv")), "old\n").unwrap();
    }
    std::os::unix::fs::symlink("/dev/full", job.path("out/reach.part-1.csv")).unwrap();
    all_fail(&job, start(&job, tour), &[&name(&job, 1), "reach.part-1.csv", "No space left"]);
    for process in 0..5 {
        let part = fs::read_to_string(job.path(format!("out/leg.part-{process}.csv")));
        assert_ne!(part.unwrap_or_default(), "old\n");
    }
}

#[test]
fn a_killed_process() {
    for victim in [0, 2] {
        let (job, mut processes) = under_way();
        drop(processes.remove(victim));
        all_fail_in_time(&job, processes, &[&format!("lost {}", name(&job, victim))]);
    }
}

/// A stopped process keeps its connections open and says nothing, as one behind a cut cable does.
#[cfg(unix)]
#[test]
fn a_process_that_is_cut_off() {
    let (job, mut processes) = under_way();
    let victim = processes.remove(1);
    let signal = |signal: &str| {
        let command = format!("kill -{signal} {}", victim.child.id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    };
    signal("STOP");
    all_fail_in_time(&job, processes, &[&format!("lost {}", name(&job, 1)), "not been heard"]);
    signal("CONT");
    all_fail(&job, vec![victim], &["lost process"]);
}

#[test]
fn a_process_that_never_starts() {
    let job = Job::new(3);
    let processes = [0, 2].map(|process| job.start(program("endless", &["--wait", "2s"]), process));
    all_fail(&job, processes.into(), &[&format!("waiting for {}", name(&job, 1))]);
}

#[test]
fn a_process_that_is_killed_while_the_job_waits() {
    let job = Job::new(3);
    let mut processes = vec![job.start(tour(0), 0), job.start(tour(1), 1)];
    Process::await_words(&processes[..1], &format!("waiting for {}\n", name(&job, 2)));
    drop(processes.remove(1));
    all_fail_in_time(&job, processes, &[&format!("{} ended", name(&job, 1))]);
}

#[test]
fn an_address_that_is_taken() {
    let job = Job::new(2);
    let _squatter = TcpListener::bind(&job.addresses[1]).unwrap();
    all_fail(&job, vec![job.start(tour(1), 1)], &[&name(&job, 1), "cannot listen"]);
}

#[test]
fn wrong_usage() {
    let job = Job::new(2);
    for (name, flags, words) in [
        ("tour", "--hostfile hosts", "--process"),
        ("tour", "--process 0", "--hostfile"),
        ("tour", "--hostfile hosts --process 2", "there is no process 2"),
        ("tour", "--hostfile hosts --process 0 -D-", "`-D -`"),
        ("tour", "--trace", "native engine"),
        ("native", "--hostfile hosts --process 0", "--hostfile"),
    ] {
        let Ended { code, stderr, .. } =
            job.spawn(program(name, &Vec::from_iter(flags.split(' ')))).end();
        assert_eq!(code, Some(2), "{flags}: {stderr}");
        assert!(stderr.contains(words), "{flags}: {stderr}");
    }
}
