//! What two processes tell each other first on a new connection.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use datalog_schema::dataflow::Graph;

use super::Member;

/// A connection that starts with anything else is a stray.
const MAGIC: [u8; 16] = *b"datalog-rules/1\n";

/// How long the other side may take to greet.
const PATIENCE: Duration = Duration::from_secs(5);

/// A pair of processes has two connections, so that no flood of rows delays news of a failure.
pub(super) const LINKS: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Greeting {
    /// A hash of the hostfile.
    pub(super) job: u64,
    /// A hash of the rules.
    pub(super) program: u64,
    /// A hash of the executable, which has the Rust code that rules call.
    pub(super) build: u64,
    pub(super) process: usize,
    /// Which of the [`LINKS`] this connection is.
    pub(super) link: usize,
    pub(super) threads: usize,
}

impl Greeting {
    pub(super) fn new(member: &Member, graph: &Graph, threads: usize) -> Self {
        let texts: Vec<_> = graph.rules.iter().map(|(text, _)| text).collect();
        Self {
            job: hash(&member.addresses),
            program: hash(&(&graph.name, texts, datalog_schema::encode(&graph.nodes))),
            // An executable that may not be read is known by its rules alone.
            build: hash_executable().unwrap_or(0),
            process: member.number,
            link: 0,
            threads,
        }
    }

    /// How the other's program differs from this one, if it does.
    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        if self.program != other.program {
            Some("another program")
        } else {
            (self.build != other.build).then_some("another build of the program")
        }
    }

    pub(super) fn send(&self, mut stream: &TcpStream) -> io::Result<()> {
        let counts = [self.process, self.link, self.threads].map(|count| count as u64);
        let numbers = [self.job, self.program, self.build].into_iter().chain(counts);
        stream.set_nodelay(true)?;
        stream
            .write_all(&Vec::from_iter(MAGIC.into_iter().chain(numbers.flat_map(u64::to_le_bytes))))
    }

    pub(super) fn receive(mut stream: &TcpStream) -> io::Result<Self> {
        let (mut magic, mut numbers) = ([0; MAGIC.len()], [[0; 8]; 6]);
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.read_exact(&mut magic)?;
        if magic != MAGIC {
            return Err(io::Error::other("something else listens there"));
        }
        stream.read_exact(numbers.as_flattened_mut())?;
        stream.set_read_timeout(None)?;
        let [job, program, build, counts @ ..] = numbers.map(u64::from_le_bytes);
        let [process, link, threads] = counts.map(|count| count as usize);
        Ok(Self { job, program, build, process, link, threads })
    }
}

pub(super) fn hash(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn hash_executable() -> io::Result<u64> {
    let (mut file, mut hasher) =
        (BufReader::new(File::open(std::env::current_exe()?)?), DefaultHasher::new());
    while let bytes @ [_, ..] = file.fill_buf()? {
        hasher.write(bytes);
        let length = bytes.len();
        file.consume(length);
    }
    Ok(hasher.finish())
}
