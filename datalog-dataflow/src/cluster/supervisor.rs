//! The thread that speaks for a process, over a channel of Timely's that carries no rows.
//!
//! It never waits for work, so it can always answer for the directory, show that the process is alive,
//! and end the process if the job fails.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::net::TcpStream;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use timely::Bincode;
use timely::communication::{Allocator, Pull, Push, initialize_from};

use super::control::{Command, Control, Facts, LEADER};
use super::directory::{Answer, Directory, Question};
use super::link::{self, OnLoss};
use super::{Member, describe_panic, say};

/// The longest that the supervisor sleeps.
const TICK: Duration = Duration::from_millis(20);

/// How often a process says that it is alive.
const BEAT: Duration = Duration::from_millis(500);

/// A process that says nothing for this long is taken to be cut off.
const SILENCE: Duration = Duration::from_secs(15);

/// How long to wait for a last message: the reason for a broken connection, or that another process has
/// heard how the job ended.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
enum Message {
    Beat {
        facts: u64,
    },
    Question {
        codec: usize,
        question: Question,
    },
    /// To the oldest question that is open, since a link keeps its order.
    Answer(Answer),
    Arrived(Vec<u64>),
    Released,
    Failed(String),
}

/// A message and its sender.
type Envelope = Bincode<(usize, Message)>;

/// Starts the supervisor. Also returns how to tell it of other broken connections.
pub(super) fn start(
    member: &Member,
    streams: Vec<Option<TcpStream>>,
    directory: Directory,
) -> io::Result<(Control, OnLoss)> {
    let ((commands, inbox), facts) = (channel(), Arc::<Facts>::default());
    let losses = commands.clone();
    let on_loss: OnLoss = Arc::new(move |process| _ = losses.send(Command::Lost(process)));
    let parts = Mutex::new(Some((member.clone(), directory, inbox, Arc::clone(&facts))));
    let thread = initialize_from(
        link::allocators(streams, 1, &on_loss)?,
        Box::new(()),
        move |mut allocator| {
            let parts = parts.lock().ok().and_then(|mut parts| parts.take());
            let (member, directory, inbox, facts) = parts.expect("there is one supervisor");
            let (outboxes, messages) = allocator.allocate(0);
            let peers = (0..member.count()).map(|_| Peer::default()).collect();
            let (step, ending) = (Step::default(), None);
            Supervisor { member, directory, facts, outboxes, peers, step, ending }
                .run(allocator, messages, &inbox)
        },
    );
    let thread = thread.map_err(io::Error::other)?;
    let supervisor = thread.guards()[0].thread().clone();
    // Dropping it would wait for the thread, which ends only with the process.
    std::mem::forget::<timely::communication::WorkerGuards<()>>(thread);
    Ok((
        Control { commands, supervisor, facts, process: member.number, processes: member.count() },
        on_loss,
    ))
}

/// What is known of a process, which may be this one.
#[derive(Default)]
struct Peer {
    silence: Duration,
    /// When a connection to it broke.
    lost: Option<Instant>,
    knows_of_failure: bool,
    facts: u64,
    /// Who waits for its answers.
    askers: VecDeque<Sender<Answer>>,
}

/// The step of the job that this process is in.
#[derive(Default)]
struct Step {
    /// Set once this process has arrived at its end.
    reply: Option<Sender<Vec<u64>>>,
    is_last: bool,
    /// At the leader, the counts of each process that has arrived.
    arrivals: HashMap<usize, Vec<u64>>,
}

/// How the job ends for this process, once the others have heard.
enum Ending {
    Success(Sender<()>),
    Failure,
}

struct Supervisor {
    member: Member,
    directory: Directory,
    facts: Arc<Facts>,
    /// By process, as is `peers`.
    outboxes: Vec<Box<dyn Push<Envelope>>>,
    peers: Vec<Peer>,
    step: Step,
    ending: Option<(Ending, Instant)>,
}

impl Supervisor {
    fn run(
        mut self,
        mut allocator: Allocator,
        mut messages: Box<dyn Pull<Envelope>>,
        commands: &Receiver<Command>,
    ) {
        let [mut last_turn, mut last_beat] = [Instant::now(); 2];
        loop {
            // Time in which this process stood still is not held against the others.
            let passed = std::mem::replace(&mut last_turn, Instant::now()).elapsed().min(BEAT);
            self.peers.iter_mut().for_each(|peer| peer.silence += passed);
            allocator.receive();
            allocator.events().borrow_mut().clear();
            while let Some(Bincode { payload: (sender, message) }) = messages.recv() {
                self.hear(sender, message);
            }
            commands.try_iter().for_each(|command| self.obey(command));
            if last_beat.elapsed() >= BEAT {
                last_beat = Instant::now();
                self.tell_peers(|facts| Message::Beat { facts });
            }
            self.look_after_peers();
            self.outboxes.iter_mut().for_each(|outbox| outbox.done());
            allocator.release();
            self.end_if_all_know();
            allocator.await_events(Some(TICK));
        }
    }

    fn send(&mut self, process: usize, message: Message) {
        self.outboxes[process].send((self.member.number, message).into());
    }

    fn tell_peers(&mut self, message: impl Fn(u64) -> Message) {
        for process in Vec::from_iter(self.member.peers()) {
            self.send(process, message(self.facts.here.load(Relaxed)));
        }
    }

    fn hear(&mut self, sender: usize, message: Message) {
        self.peers[sender].silence = Duration::ZERO;
        match message {
            Message::Beat { facts } => {
                self.peers[sender].facts = facts;
                self.facts.elsewhere.store(self.peers.iter().map(|peer| peer.facts).sum(), Relaxed);
            }
            Message::Question { codec, question } => {
                let answer =
                    catch_unwind(AssertUnwindSafe(|| self.directory.answer(codec, question)));
                match answer.unwrap_or_else(|payload| Err(describe_panic(&*payload))) {
                    Ok(answer) => self.send(sender, Message::Answer(answer)),
                    Err(why) => self.obey(Command::Fail(why)),
                }
            }
            // After a failure a question may have gone unanswered, so later answers would be misplaced.
            Message::Answer(_) if self.ending.is_some() => {}
            Message::Answer(answer) => {
                _ = self.peers[sender].askers.pop_front().map(|asker| asker.send(answer))
            }
            Message::Arrived(counts) => {
                self.step.arrivals.insert(sender, counts);
                if self.step.arrivals.len() == self.member.count() {
                    let add = |left: Vec<u64>, right: Vec<u64>| {
                        left.iter().zip(right).map(|(a, b)| a + b).collect()
                    };
                    let sums = self.step.arrivals.drain().map(|(_, counts)| counts).reduce(add);
                    self.resume(sums.unwrap_or_default());
                }
            }
            Message::Released => self.resume(Vec::new()),
            Message::Failed(why) => {
                self.peers[sender].knows_of_failure = true;
                if self.depends_on(sender) {
                    self.fail(why);
                }
            }
        }
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Ask { owner, codec, question, reply } => {
                self.peers[owner].askers.push_back(reply);
                self.send(owner, Message::Question { codec, question });
            }
            Command::Arrive { counts, is_last, reply } => {
                (self.step.reply, self.step.is_last) = (Some(reply), is_last);
                self.send(LEADER, Message::Arrived(counts));
            }
            Command::Release { .. } if self.ending.is_some() => {}
            Command::Release { reply } => {
                self.tell_peers(|_| Message::Released);
                match self.step.is_last {
                    true => self.ending = Some((Ending::Success(reply), Instant::now())),
                    false => _ = reply.send(()),
                }
            }
            Command::Lost(process) => _ = self.peers[process].lost.get_or_insert_with(Instant::now),
            Command::Fail(why) => {
                self.fail(format!("{}: {why}", self.member.name(self.member.number)))
            }
        }
    }

    /// Lets the main thread go on from a barrier.
    fn resume(&mut self, sums: Vec<u64>) {
        if let Some(reply) = self.step.reply.take().filter(|_| self.ending.is_none()) {
            let _ = reply.send(sums);
        }
    }

    /// Whether it would matter if a process failed now. One that has arrived at the last step needs only
    /// the leader's verdict, and the leader needs nobody once all have.
    fn depends_on(&self, process: usize) -> bool {
        let is_waiting = self.step.reply.is_some();
        !self.step.is_last || is_waiting && [process, self.member.number].contains(&LEADER)
    }

    fn look_after_peers(&mut self) {
        let peers = self.member.peers().filter(|&process| self.depends_on(process));
        let trouble = |process: usize| match self.peers[process] {
            Peer { lost: Some(lost), .. } if lost.elapsed() >= GRACE => {
                Some((process, "it ended, or the connection to it broke".to_owned()))
            }
            Peer { silence, .. } if silence >= SILENCE => {
                Some((process, format!("it has not been heard for {SILENCE:?}")))
            }
            _ => None,
        };
        let first = peers.filter_map(trouble).min_by_key(|&(process, _)| self.peers[process].lost);
        if let Some((process, why)) = first {
            self.peers[process].knows_of_failure = true;
            self.fail(format!("lost {}: {why}", self.member.name(process)));
        }
    }

    /// Reports the job's first failure, and passes it on.
    fn fail(&mut self, why: String) {
        if self.ending.is_none() {
            say(&format!("error: {why}"));
            self.tell_peers(|_| Message::Failed(why.clone()));
            self.ending = Some((Ending::Failure, Instant::now()));
        }
    }

    /// A process that ended at once might take its last messages with it.
    fn end_if_all_know(&mut self) {
        let Some((ending, since)) = &self.ending else { return };
        let knows = |process: usize| {
            self.peers[process].knows_of_failure || self.peers[process].lost.is_some()
        };
        if since.elapsed() >= GRACE || since.elapsed() >= TICK && self.member.peers().all(knows) {
            match ending {
                Ending::Success(reply) => _ = reply.send(()),
                Ending::Failure => std::process::exit(1),
            }
        }
    }
}
