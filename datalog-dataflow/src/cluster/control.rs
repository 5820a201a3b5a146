//! What the threads of a process ask of its supervisor.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Thread};

use super::directory::{Answer, Question};

/// The process that has the last word at each step.
pub(super) const LEADER: usize = 0;

pub(super) enum Command {
    Ask {
        owner: usize,
        codec: usize,
        question: Question,
        reply: Sender<Answer>,
    },
    /// This process has finished a step. Process 0 is replied to once all have, with the sums of their
    /// counts, and the others once it releases them.
    Arrive {
        counts: Vec<u64>,
        is_last: bool,
        reply: Sender<Vec<u64>>,
    },
    /// Process 0 lets the others go on.
    Release {
        reply: Sender<()>,
    },
    /// A connection to this process broke.
    Lost(usize),
    Fail(String),
}

/// The facts that were derived in this process, and in all others as they last said.
#[derive(Default)]
pub(super) struct Facts {
    pub(super) here: AtomicU64,
    pub(super) elsewhere: AtomicU64,
}

/// A handle on the supervisor. If the job fails, whoever waits here waits until the process ends.
#[derive(Clone)]
pub(super) struct Control {
    pub(super) commands: Sender<Command>,
    pub(super) supervisor: Thread,
    pub(super) facts: Arc<Facts>,
    pub(super) process: usize,
    pub(super) processes: usize,
}

impl Control {
    fn request<T>(&self, command: impl FnOnce(Sender<T>) -> Command) -> Receiver<T> {
        let (reply, receiver) = channel();
        // The supervisor ends only with the process.
        let _ = self.commands.send(command(reply));
        self.supervisor.unpark();
        receiver
    }

    /// Puts a question to each process that has one, and returns the answers in the same order.
    pub(super) fn ask(&self, codec: usize, questions: Vec<(usize, Question)>) -> Vec<Answer> {
        let ask = |(owner, question)| {
            self.request(|reply| Command::Ask { owner, codec, question, reply })
        };
        let replies: Vec<_> = questions.into_iter().map(ask).collect();
        replies.iter().map(wait).collect()
    }

    /// Waits until all processes have come this far. Before any goes on, process 0 calls `then` with the
    /// sums of their counts. Once it has done so for the last step, the job has succeeded.
    pub(super) fn barrier<E>(
        &self,
        counts: Vec<u64>,
        is_last: bool,
        then: impl FnOnce(Vec<u64>) -> Result<(), E>,
    ) -> Result<(), E> {
        let sums = wait(&self.request(|reply| Command::Arrive { counts, is_last, reply }));
        if self.process == LEADER {
            then(sums)?;
            wait(&self.request(|reply| Command::Release { reply }));
        }
        Ok(())
    }

    /// Given the facts of this process, those of the whole job.
    pub(super) fn facts_in_all(&self, here: u64) -> u64 {
        self.facts.here.store(here, Relaxed);
        here + self.facts.elsewhere.load(Relaxed)
    }

    /// Ends the job, with a message that follows this process's name.
    pub(super) fn fail(&self, message: String) -> ! {
        self.request::<()>(|_| Command::Fail(message));
        halt()
    }
}

fn wait<T>(reply: &Receiver<T>) -> T {
    reply.recv().unwrap_or_else(|_| halt())
}

/// Sleeps until the supervisor ends the process.
pub(super) fn halt() -> ! {
    loop {
        thread::park();
    }
}
