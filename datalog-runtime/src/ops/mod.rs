//! What generated code computes with.

/// Why a join ended early.
#[derive(Debug)]
pub enum Fault {
    /// The run was told to stop.
    Stopped,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("stopped")
    }
}
