//! Running other programs: tools, and the engines under the clock.

use std::env;
use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

const MIB: f64 = (1 << 20) as f64;

/// What a run took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_mib: f64,
}

/// How a run ended.
pub enum Outcome {
    /// With the lines that it printed, sorted: a relation's name, a tab and its size.
    Finished(Cost, Vec<String>),
    TimedOut(Duration),
    Failed(ExitStatus),
}

/// Runs `command` to its end, or until `limit`.
///
/// On Linux a child's peak memory is never less than its parent's was, so this process must stay
/// small: it holds no input in memory.
pub fn measure(command: &mut Command, limit: Duration) -> Result<Outcome> {
    let start = Instant::now();
    let mut child = (command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn())
        .with_context(|| format!("cannot start {command:?}"))?;
    let stdout = child.stdout.take().expect("it is piped");

    // The output ends when the process does, which gives a wait that can time out.
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(io::read_to_string(stdout)));
    let Ok(printed) = receiver.recv_timeout(limit) else {
        child.kill()?;
        child.wait()?;
        return Ok(Outcome::TimedOut(limit));
    };
    let usage = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    if !usage.status.success() {
        return Ok(Outcome::Failed(usage.status));
    }
    let mut sizes: Vec<_> = printed?.lines().map(str::to_owned).collect();
    sizes.sort();
    Ok(Outcome::Finished(Cost { seconds, peak_mib: usage.rusage.maxrss as f64 / MIB }, sizes))
}

/// What a tool prints on its standard output. It must succeed, and its messages are passed on.
pub fn run(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed with {}", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Where `tool` is on `PATH`.
pub fn find(tool: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join(tool).with_extension(env::consts::EXE_EXTENSION))
        .find(|file| file.is_file())
}
