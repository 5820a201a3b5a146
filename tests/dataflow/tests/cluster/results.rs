//! What a job that succeeds leaves behind.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::net::TcpStream;

use crate::job::{Job, Process};
use crate::tour::{self, program, tour};

/// Checks that the parts of each output are the native engine's file, dealt out in its order, and that
/// there are no other files.
fn matches_native(job: &Job, printed: &str) {
    let native = job.spawn(program("native", &["-F", "facts", "-D", "native"])).end();
    assert_eq!((native.code, printed), (Some(0), &*native.stdout), "{}", native.stderr);
    let mut files = 0;
    for path in fs::read_dir(job.path("native")).unwrap().map(|entry| entry.unwrap().path()) {
        let (stem, extension) =
            path.file_name().unwrap().to_str().unwrap().split_once('.').unwrap();
        let (whole, parts) = (fs::read_to_string(&path).unwrap(), job.parts(stem, extension));
        assert_ne!(whole, "", "{stem} tests nothing");
        let mut all: Vec<_> = parts.iter().flat_map(|part| part.lines()).collect();
        all.sort_unstable();
        assert_eq!(all, Vec::from_iter(whole.lines().collect::<BTreeSet<_>>()), "{stem}");
        for part in &parts {
            let lines: BTreeSet<_> = part.lines().collect();
            assert!(
                whole.lines().filter(|line| lines.contains(line)).eq(part.lines()),
                "{stem} is not sorted"
            );
            assert!(
                all.len() < 100 || lines.len() < all.len() * 3 / 2 / parts.len(),
                "{stem} is shared unevenly"
            );
        }
        files += parts.len();
    }
    assert_eq!(fs::read_dir(job.path("out")).unwrap().count(), files + 1);
}

#[test]
fn parts_hold_the_native_rows_and_replace_those_of_a_larger_job() {
    let mut job = tour::job(4, |_| {});
    for processes in [4, 3, 1] {
        job.resize(processes);
        // All use as many threads as the one that has fewest.
        let processes =
            job.start_all(|process| program("tour", &["-j", &(2 + process).to_string()]));
        matches_native(&job, &job.succeeds(processes));
    }
}

#[test]
fn one_process_without_a_hostfile_writes_the_native_bytes() {
    let job = tour::job(1, |_| {});
    let [ours, native] =
        ["tour", "native"].map(|name| job.spawn(program(name, &["-F", "facts", "-D-"])).end());
    assert_eq!((ours.code, ours.stderr), (Some(0), native.stderr));
    assert_eq!(ours.stdout, native.stdout);
}

#[test]
fn processes_start_in_any_order_and_outlast_strays() {
    let job = tour::job(3, |_| {});
    let mut processes = vec![job.start(tour(2), 2)];
    Process::await_words(&processes, &format!("waiting for process 0 ({})", job.addresses[0]));
    processes.insert(0, job.start(tour(0), 0));
    Process::await_words(
        &processes[..1],
        &format!("waiting for process 1 ({})\n", job.addresses[1]),
    );

    // One says nothing, one leaves at once, and one speaks another protocol.
    let strays = [0, 2].map(|process| {
        let connect = || TcpStream::connect(&job.addresses[process]).unwrap();
        connect().write_all(b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        drop(connect());
        connect()
    });
    // A process of another job has our process 0 in its hostfile by mistake.
    let other = Job::new(2);
    fs::write(other.path("hosts"), format!("{}\n{}\n", job.addresses[0], other.addresses[1]))
        .unwrap();
    let confused = other.start(tour(1), 1).end();
    assert_eq!(confused.code, Some(1));
    assert!(confused.stderr.contains("another hostfile"), "{}", confused.stderr);

    processes.insert(1, job.start(tour(1), 1));
    matches_native(&job, &job.succeeds(processes));
    drop(strays);
}
