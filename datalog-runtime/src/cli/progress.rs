//! One live line on a terminal, which says where a long run is.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::options::Progress;
use crate::schema::Schema;

/// A run that ends sooner shows nothing.
const INTERVAL: Duration = Duration::from_millis(200);
/// A longer line might wrap, and could then not be erased.
const WIDTH: usize = 72;

/// Redraws the line until it is dropped, and then erases it.
pub(super) struct Ticker(Option<(Sender<()>, JoinHandle<()>)>);

impl Ticker {
    /// Does nothing unless standard error is a terminal.
    pub(super) fn start(describe: impl Fn() -> String + Send + 'static) -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let ((stop, stopped), start) = (mpsc::channel(), Instant::now());
        let draw = move || {
            let mut is_drawn = false;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let line = format!("{:.1} s  {}", start.elapsed().as_secs_f64(), describe());
                let _ = io::stderr().write_all(format!("\r{line:WIDTH$.WIDTH$}").as_bytes());
                is_drawn = true;
            }
            if is_drawn {
                let _ = io::stderr().write_all(format!("\r{:WIDTH$}\r", "").as_bytes());
            }
        };
        Self(thread::Builder::new().spawn(draw).ok().map(|it| (stop, it)))
    }

    pub(super) fn is_live(&self) -> bool {
        self.0.is_some()
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// The stratum, its round, and the facts derived so far.
pub(super) fn describe(progress: &Progress, schema: &Schema) -> String {
    let position = progress.stratum.load(Relaxed);
    let Some(stratum) = schema.strata.get(position) else {
        return "indexing".into();
    };
    let names = stratum.relations.iter().map(|&it| schema.relations[it].name.as_str());
    format!(
        "stratum {}/{}, round {}, {} facts: {}",
        position + 1,
        schema.strata.len(),
        progress.round.load(Relaxed),
        progress.facts.load(Relaxed),
        names.collect::<Vec<_>>().join(", "),
    )
}
