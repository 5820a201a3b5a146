//! Connecting every pair of processes. Each dials those before it in the hostfile, and is dialled by
//! those after it.
//!
//! Timely can do this too, but it waits for ever, and takes any caller for a process of the job.

use std::io::{self, ErrorKind};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::greeting::{Greeting, LINKS};
use super::{Member, say};

/// The pause between attempts to reach a process, and between looks at those that were reached.
const RETRY: Duration = Duration::from_millis(50);

/// How long one attempt to connect may take.
const CONNECTING: Duration = Duration::from_secs(3);

/// When a process first says whom it waits for, and how often it does so again.
const NOTICES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(10)];

/// How long a process that knows the job will fail stays to meet the rest, so that they learn it too.
const FAREWELL: Duration = Duration::from_secs(10);

/// The connections of one process to all others.
pub(super) struct Mesh {
    /// For each link, by process. There is none to this process.
    pub(super) links: [Vec<Option<TcpStream>>; LINKS],
    /// The fewest that any process wants, since Timely needs as many in each.
    pub(super) threads: usize,
}

enum Event {
    Met(Greeting, TcpStream),
    /// Why a process could not be reached this time.
    Missed(usize, io::Error),
}

/// Listens on this process's address, which thereby stays its own until it ends.
pub(super) fn listen(member: &Member) -> Result<TcpListener, String> {
    let name = member.name(member.number);
    TcpListener::bind(&member.addresses[member.number])
        .map_err(|error| format!("{name} cannot listen on its address: {error}"))
}

pub(super) fn meet(member: &Member, listener: TcpListener, ours: Greeting) -> Result<Mesh, String> {
    let (events, inbox) = channel();
    for process in 0..member.number {
        let (address, events) = (member.addresses[process].clone(), events.clone());
        thread::spawn(move || dial(&address, process, ours, &events));
    }
    let count = member.count();
    thread::spawn(move || answer(&listener, ours, count, &events));

    let start = Instant::now();
    let mut meeting = Meeting {
        member,
        ours,
        mesh: Mesh {
            links: [(); LINKS].map(|()| (0..count).map(|_| None).collect()),
            threads: ours.threads,
        },
        misses: vec![None; count],
        strangers: Vec::new(),
        lost: None,
    };
    let (mut limit, mut next_notice) = (member.patience, NOTICES[0]);
    while meeting.missing().next().is_some() && start.elapsed() < limit {
        if let Ok(event) = inbox.recv_timeout(RETRY) {
            meeting.note(event);
        }
        meeting.lost = meeting.lost.or_else(|| meeting.find_lost());
        if meeting.lost.is_some() || !meeting.strangers.is_empty() {
            limit = limit.min(start.elapsed() + FAREWELL);
        }
        if start.elapsed() >= next_notice && meeting.missing().next().is_some() {
            say(&format!("process {}: waiting for {}", member.number, meeting.describe_missing()));
            next_notice += NOTICES[1];
        }
    }
    meeting.finish()
}

struct Meeting<'a> {
    member: &'a Member,
    ours: Greeting,
    mesh: Mesh,
    /// Why each process could last not be reached.
    misses: Vec<Option<String>>,
    /// What is wrong with each process that does not belong in the job.
    strangers: Vec<String>,
    /// A process that came and went.
    lost: Option<usize>,
}

impl Meeting<'_> {
    fn note(&mut self, event: Event) {
        let (theirs, stream) = match event {
            Event::Met(theirs, stream) => (theirs, stream),
            Event::Missed(process, error) => return self.misses[process] = Some(error.to_string()),
        };
        let difference = match theirs.job == self.ours.job {
            true => self.ours.difference(&theirs),
            false => Some("with another hostfile"),
        };
        if let Some(difference) = difference.filter(|_| theirs.link == 0) {
            let [stranger, we] =
                [theirs.process, self.member.number].map(|process| self.member.name(process));
            self.strangers.push(format!("{stranger} runs {difference} than {we}"));
        }
        self.mesh.threads = self.mesh.threads.min(theirs.threads);
        self.mesh.links[theirs.link][theirs.process].get_or_insert(stream);
    }

    fn missing(&self) -> impl Iterator<Item = usize> {
        self.member
            .peers()
            .filter(|&process| self.mesh.links.iter().any(|link| link[process].is_none()))
    }

    fn describe_missing(&self) -> String {
        let describe = |process| match &self.misses[process] {
            Some(why) => format!("{} [{why}]", self.member.name(process)),
            None => self.member.name(process),
        };
        self.missing().map(describe).collect::<Vec<_>>().join(", ")
    }

    fn find_lost(&self) -> Option<usize> {
        let has_ended = |stream: &TcpStream| {
            let waiting = stream.set_nonblocking(true).and_then(|()| stream.peek(&mut [0]));
            waiting.map_or_else(|error| error.kind() != ErrorKind::WouldBlock, |bytes| bytes == 0)
        };
        let is_lost = |process: &usize| {
            self.mesh.links.iter().filter_map(|link| link[*process].as_ref()).any(has_ended)
        };
        self.member.peers().find(is_lost)
    }

    fn finish(self) -> Result<Mesh, String> {
        let missing = self.describe_missing();
        match self.lost.map(|process| self.member.name(process)) {
            _ if !self.strangers.is_empty() => Err(self.strangers.join("; ")),
            // The supervisor will notice a loss, and may find the reason for it waiting.
            _ if missing.is_empty() => Ok(self.mesh),
            Some(lost) => Err(format!("{lost} ended while the job was waiting for {missing}")),
            None => {
                Err(format!("gave up after {:?} of waiting for {missing}", self.member.patience))
            }
        }
    }
}

/// Makes each link to an earlier process, trying until the meeting is over.
fn dial(address: &str, process: usize, ours: Greeting, events: &Sender<Event>) {
    let attempt = |link| {
        let mut outcome = Err(io::Error::other("the host has no address"));
        for address in address.to_socket_addrs()? {
            outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, CONNECTING));
        }
        let stream = outcome?;
        Greeting { link, ..ours }.send(&stream)?;
        let theirs = Greeting::receive(&stream)?;
        // A socket that dials a free port of its own host may be connected to itself.
        match theirs.job != ours.job || theirs.process == process {
            true => Ok(Event::Met(Greeting { process, link, ..theirs }, stream)),
            false => Err(io::Error::other("another process answered")),
        }
    };
    let mut link = 0;
    while link < LINKS {
        let event = attempt(link).inspect(|_| link += 1).unwrap_or_else(|error| {
            thread::sleep(RETRY);
            Event::Missed(process, error)
        });
        if events.send(event).is_err() {
            return;
        }
    }
}

/// Greets each caller on a thread of its own, so that a silent one holds up nobody. All but the job's
/// later processes are dropped.
fn answer(listener: &TcpListener, ours: Greeting, count: usize, events: &Sender<Event>) {
    loop {
        let Ok((stream, _)) = listener.accept() else {
            thread::sleep(RETRY);
            continue;
        };
        let events = events.clone();
        // If no thread can be had, a process of the job will dial again.
        let _ = thread::Builder::new().spawn(move || {
            let theirs = Greeting::receive(&stream).ok()?;
            ours.send(&stream).ok()?;
            let is_member =
                theirs.job == ours.job && (ours.process + 1..count).contains(&theirs.process);
            (is_member && theirs.link < LINKS).then(|| events.send(Event::Met(theirs, stream)))
        });
    }
}
