//! Ctrl-C and failed allocations, which only the owner of the process may handle.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::Options;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static CATCHES_ALL: AtomicBool = AtomicBool::new(false);

/// While this lives, the first Ctrl-C stops a run with an error, and only the second ends the process.
/// On systems other than Unix the first does.
pub struct Interrupts {
    #[cfg(unix)]
    previous: unix::Disposition,
}

impl Interrupts {
    /// Starts to catch them, for runs with these options.
    pub fn catch(options: &mut Options) -> Self {
        Self::start(options, false)
    }

    /// Like [`catch`](Self::catch), for a process that has too much to lose: no Ctrl-C ends it.
    pub fn catch_all(options: &mut Options) -> Self {
        Self::start(options, true)
    }

    fn start(options: &mut Options, catches_all: bool) -> Self {
        CATCHES_ALL.store(catches_all, Relaxed);
        IS_INTERRUPTED.store(false, Relaxed);
        options.interrupt = Some(&IS_INTERRUPTED);
        Self {
            #[cfg(unix)]
            previous: unix::catch_interrupt(),
        }
    }

    /// Whether there was one since they were last caught.
    pub fn has_caught() -> bool {
        IS_INTERRUPTED.load(Relaxed)
    }
}

impl Drop for Interrupts {
    fn drop(&mut self) {
        #[cfg(unix)]
        unix::restore_interrupt(self.previous);
    }
}

/// Adds advice to the abort with which Rust answers a failed allocation. Stable Rust has no hook for it.
pub(super) fn advise_on_failed_allocation() {
    #[cfg(unix)]
    unix::catch_abort();
}

#[cfg(unix)]
mod unix {
    use std::ffi::{c_int, c_void};
    use std::io::{Error, ErrorKind};

    use super::{CATCHES_ALL, IS_INTERRUPTED, Relaxed};

    /// What a signal does: a handler's address, or one of the two below.
    pub(super) type Disposition = usize;
    const DEFAULT: Disposition = 0;
    const IGNORE: Disposition = 1;

    const SIGINT: c_int = 2;
    const SIGABRT: c_int = 6;
    const STDERR: c_int = 2;

    const ADVICE: &str = "error: out of memory; with `--max-memory SIZE` (or `Options::max_memory`) the \
        run stops in time, and names the rule and the largest relations\n";

    unsafe extern "C" {
        fn signal(signal: c_int, disposition: Disposition) -> Disposition;
        fn write(file: c_int, bytes: *const c_void, length: usize) -> isize;
    }

    fn set(number: c_int, disposition: Disposition) -> Disposition {
        // SAFETY: a disposition is a constant, one that `signal` returned, or a handler below. Those
        // only use an atomic, `errno`, `signal` and `write`, all of which a handler may.
        unsafe { signal(number, disposition) }
    }

    pub(super) fn catch_interrupt() -> Disposition {
        extern "C" fn on_interrupt(_: c_int) {
            IS_INTERRUPTED.store(true, Relaxed);
            if !CATCHES_ALL.load(Relaxed) {
                set(SIGINT, DEFAULT);
            }
        }
        let previous = set(SIGINT, on_interrupt as extern "C" fn(c_int) as Disposition);
        // A shell's background job ignores Ctrl-C, which is meant for another.
        if previous == IGNORE {
            set(SIGINT, IGNORE);
        }
        previous
    }

    pub(super) fn restore_interrupt(previous: Disposition) {
        set(SIGINT, previous);
    }

    pub(super) fn catch_abort() {
        extern "C" fn on_abort(_: c_int) {
            set(SIGABRT, DEFAULT);
            if Error::last_os_error().kind() == ErrorKind::OutOfMemory {
                // SAFETY: the pointer and the length are those of one string.
                unsafe { write(STDERR, ADVICE.as_ptr().cast(), ADVICE.len()) };
            }
            // An abort would go on by itself, but a signal from outside would not.
            std::process::abort();
        }
        let previous = set(SIGABRT, on_abort as extern "C" fn(c_int) as Disposition);
        if previous != DEFAULT {
            set(SIGABRT, previous);
        }
    }
}
