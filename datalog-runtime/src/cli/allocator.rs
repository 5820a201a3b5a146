//! The memory of the process, which only its owner may tune or count.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::threads::lock;

/// Keeps large arrays in mappings of their own, which grow without a copy and go back to the system
/// when freed. Left alone, glibc soon moves them to its heap, where their holes add to the peak.
pub(super) fn map_large_arrays() {
    set_thresholds(128 << 10, 1 << 20);
}

/// Once the inputs alone take this much, those holes are a small share, and mapping each round's
/// tables anew costs more than they do.
pub(super) fn reuse_arrays_if_large() {
    const LARGE_PROCESS: u64 = 128 << 20;
    if resident_bytes() > LARGE_PROCESS {
        set_thresholds(4 << 20, 64 << 20);
    }
}

/// From how many bytes on an allocation is mapped apart, and the free top of the heap given back.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn set_thresholds(mapped: std::ffi::c_int, trimmed: std::ffi::c_int) {
    use std::ffi::c_int;

    const M_TRIM_THRESHOLD: c_int = -1;
    const M_MMAP_THRESHOLD: c_int = -3;

    // SAFETY: this is its signature in glibc. It takes the allocator's lock, and checks its values.
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
    mallopt(M_MMAP_THRESHOLD, mapped);
    mallopt(M_TRIM_THRESHOLD, trimmed);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn set_thresholds(_mapped: i32, _trimmed: i32) {}

/// The memory that the process uses, as the system counted it just now; 0 if it does not tell.
pub(super) fn resident_bytes() -> u64 {
    /// Asking takes some microseconds, and a run grows by a few megabytes at most in this time.
    const INTERVAL: Duration = Duration::from_millis(2);
    static LAST: Mutex<Option<(Instant, u64)>> = Mutex::new(None);
    let ask = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
        Some(line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
    };
    let mut last = lock(&LAST);
    last.take_if(|(time, _)| time.elapsed() > INTERVAL);
    last.get_or_insert_with(|| (Instant::now(), ask().unwrap_or(0))).1
}
