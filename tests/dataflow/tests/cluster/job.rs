//! Starting the processes of a job, and seeing how they end.

use std::fs::{self, File};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};
use std::thread::sleep;
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Far more than any job takes on a busy machine, so that only a hang reaches it.
const DEADLINE: Duration = Duration::from_secs(300);

/// A folder with a hostfile, `facts` and `out`.
pub struct Job {
    folder: TempDir,
    pub addresses: Vec<String>,
}

/// A running process. Dropping it kills it.
pub struct Process {
    pub child: Child,
    log: PathBuf,
}

pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A free port below those that the system hands out, so that no connection takes it meanwhile.
fn free_address() -> String {
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let first = 10_000 + (std::process::id() % 40) as u16 * 500;
    let mut addresses =
        std::iter::repeat_with(|| format!("127.0.0.1:{}", first + TAKEN.fetch_add(1, Relaxed)));
    addresses.find(|address| TcpListener::bind(address).is_ok()).unwrap()
}

/// Waits until `find` finds something.
fn eventually<T>(mut find: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < DEADLINE {
        if let Some(found) = find() {
            return Some(found);
        }
        sleep(Duration::from_millis(10));
    }
    None
}

impl Job {
    pub fn new(processes: usize) -> Self {
        let mut job = Self { folder: tempfile::tempdir().unwrap(), addresses: Vec::new() };
        job.resize(processes);
        fs::create_dir(job.path("facts")).unwrap();
        fs::create_dir(job.path("out")).unwrap();
        job
    }

    /// Gives it a new hostfile.
    pub fn resize(&mut self, processes: usize) {
        self.addresses = (0..processes).map(|_| free_address()).collect();
        fs::write(self.path("hosts"), self.addresses.join("\n") + "\n").unwrap();
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Starts `command` in the job's folder, with the flags that make it this process.
    pub fn start(&self, mut command: Command, process: usize) -> Process {
        command.args([
            "-F",
            "facts",
            "-D",
            "out",
            "--hostfile",
            "hosts",
            "--process",
            &process.to_string(),
        ]);
        self.spawn(command)
    }

    /// Starts `command` in the job's folder.
    pub fn spawn(&self, mut command: Command) -> Process {
        let log = tempfile::tempdir_in(self.folder.path()).unwrap().keep();
        let [stdout, stderr] =
            ["stdout", "stderr"].map(|name| File::create(log.join(name)).unwrap());
        let child = command.current_dir(self.folder.path()).stdout(stdout).stderr(stderr).spawn();
        Process { child: child.unwrap(), log }
    }

    /// Starts all processes.
    pub fn start_all(&self, command: impl Fn(usize) -> Command) -> Vec<Process> {
        (0..self.addresses.len()).map(|process| self.start(command(process), process)).collect()
    }

    /// Checks that all the processes succeed, and returns what process 0 printed.
    pub fn succeeds(&self, processes: Vec<Process>) -> String {
        let mut printed = Vec::new();
        for Ended { code, stdout, stderr } in processes.into_iter().map(Process::end) {
            assert_eq!(code, Some(0), "{stderr}");
            printed.push(stdout);
        }
        assert_eq!(fs::read(self.path("out/_SUCCESS")).unwrap(), b"");
        assert_eq!(printed[1..].concat(), "", "only process 0 prints");
        printed.swap_remove(0)
    }

    /// The text of each process's part of an output.
    pub fn parts(&self, stem: &str, extension: &str) -> Vec<String> {
        let read = |process| {
            fs::read_to_string(self.path(format!("out/{stem}.part-{process}.{extension}")))
        };
        (0..self.addresses.len()).map(|process| read(process).unwrap()).collect()
    }
}

impl Process {
    fn read(&self, stream: &str) -> String {
        fs::read_to_string(self.log.join(stream)).unwrap()
    }

    /// Waits until one of some processes has said this.
    pub fn await_words(processes: &[Self], words: &str) {
        let said = || processes.iter().map(|process| process.read("stderr")).collect::<String>();
        let heard = eventually(|| said().contains(words).then_some(()));
        assert!(heard.is_some(), "nobody says {words:?}, but only: {}", said());
    }

    pub fn end(mut self) -> Ended {
        let status = eventually(|| self.child.try_wait().unwrap());
        let (stdout, stderr) = (self.read("stdout"), self.read("stderr"));
        let status = status.unwrap_or_else(|| panic!("a process hangs, having said: {stderr}"));
        Ended { code: status.code(), stdout, stderr }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
