//! The oracle's random programs and their histories, on one worker and on two.

// Random rules have variables that are used once, and relations that nothing reads. A slice of
// the seeds needs only part of the adapter.
#![allow(deprecated, dead_code, unused_imports, clippy::clone_on_copy)]

#[path = "../../random/tests/adapter/mod.rs"]
mod adapter;

use adapter::*;

oracle::programs!(dataflow);
