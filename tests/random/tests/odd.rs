//! The random programs of the odd seeds.

// Random rules have variables that are used once, and relations that nothing reads. A slice of
// the seeds needs only part of the adapter.
#![allow(deprecated, dead_code, unused_imports, clippy::clone_on_copy)]

mod adapter;

use adapter::*;

oracle::programs!(odd);
