//! The random programs of the even seeds.

// Random rules have variables that are used once, and relations that nothing reads.
#![allow(deprecated, unused_imports, clippy::clone_on_copy)]

mod adapter;

use adapter::*;

oracle::programs!(even);
