//! An estimate of the memory that a process's workers hold, for the limit on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Some bytes that count towards a total until this is dropped.
#[derive(Debug, Default)]
pub(crate) struct Charge {
    total: Arc<AtomicUsize>,
    bytes: usize,
}

impl Charge {
    /// Another one, towards the same total.
    pub(crate) fn another(&self, bytes: usize) -> Self {
        let mut charge = Self { total: Arc::clone(&self.total), bytes: 0 };
        charge.set(bytes);
        charge
    }

    pub(crate) fn set(&mut self, bytes: usize) {
        self.total.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
        self.bytes = bytes;
    }

    pub(crate) fn total(&self) -> usize {
        self.total.load(Relaxed)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.set(0);
    }
}
