//! Setting up the C allocator, which only the owner of the process may do.

/// Keeps large arrays in mappings of their own, which grow without a copy and go back to the system
/// when freed. Left alone, glibc soon moves them to its heap, where their holes add to the peak.
pub(super) fn map_large_arrays() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use std::ffi::c_int;

        const M_TRIM_THRESHOLD: c_int = -1;
        const M_MMAP_THRESHOLD: c_int = -3;

        // SAFETY: this is its signature in glibc. It takes the allocator's lock, and checks its values.
        unsafe extern "C" {
            safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        mallopt(M_MMAP_THRESHOLD, 128 << 10);
        mallopt(M_TRIM_THRESHOLD, 1 << 20);
    }
}
