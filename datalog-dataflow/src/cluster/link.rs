//! Handing connections to Timely, which would panic when one breaks.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::{AllocatorBuilder, Hooks};

use super::control::halt;

/// The empty buffers that each end of a connection keeps. Left alone, Timely would keep all that the
/// inputs once filled.
const SPARE_BUFFERS: usize = 2;

/// What is told of a broken connection: the process at its other end.
pub(super) type OnLoss = Arc<dyn Fn(usize) + Send + Sync>;

/// Allocators for this many threads in each process. Their connections last as long as the process.
pub(super) fn allocators(
    streams: Vec<Option<TcpStream>>,
    threads: usize,
    on_loss: &OnLoss,
) -> io::Result<Vec<AllocatorBuilder>> {
    let number = streams.iter().position(Option::is_none).unwrap_or(0);
    let mut hooks = Hooks::default();
    hooks.refill.limit = Some(SPARE_BUFFERS);
    let link = |(stream, peer): (Option<_>, _)| {
        Some(Link { stream: stream?, peer, on_loss: Arc::clone(on_loss) })
    };
    let links = streams.into_iter().zip(0..).map(link).collect();
    let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
    let (builders, guard) =
        initialize_networking_from_sockets(local, links, number, threads, hooks)?;
    // Dropping it would wait for every other process to end.
    std::mem::forget(guard);
    Ok(builders.into_iter().map(AllocatorBuilder::Tcp).collect())
}

struct Link {
    stream: TcpStream,
    peer: usize,
    on_loss: OnLoss,
}

impl Link {
    /// After a failure the calling thread has nothing left to do, and sleeps until the process ends.
    fn or_halt<T>(&self, outcome: Option<T>) -> io::Result<T> {
        if let Some(value) = outcome {
            return Ok(value);
        }
        (self.on_loss)(self.peer);
        halt()
    }

    /// Moves at least one byte.
    fn transfer(
        &self,
        mut attempt: impl FnMut(&TcpStream) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match attempt(&self.stream) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => return self.or_halt(outcome.ok().filter(|&bytes| bytes > 0)),
            }
        }
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(|mut stream| stream.read(buffer))
    }
}

impl Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(|mut stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self {
            stream: self.stream.try_clone()?,
            peer: self.peer,
            on_loss: Arc::clone(&self.on_loss),
        })
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.stream.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.or_halt(self.stream.shutdown(how).ok())
    }
}
