//! Jobs of real processes, which talk over loopback.

mod failures;
mod generated;
mod job;
mod results;
mod tour;
