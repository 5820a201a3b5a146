//! Where lines end.

/// No row may be longer than this, so that memory stays bounded whatever the file holds.
pub(crate) const LONGEST_ROW: usize = 16 << 20;

/// What ends the lines of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineEnd {
    /// LF, with any CRs just before it. Elsewhere a CR is text.
    Lf,
    /// LF, CRLF or CR.
    Any,
}

impl LineEnd {
    /// Whether a line starts after this byte.
    pub(crate) fn is_at(self, byte: u8) -> bool {
        byte == b'\n' || byte == b'\r' && self == Self::Any
    }

    /// How many leading bytes are whole lines. A final CR may be half of a line end, so it waits.
    pub(crate) fn whole_lines(self, bytes: &[u8]) -> usize {
        let last = match self {
            Self::Lf => memchr::memrchr(b'\n', bytes),
            Self::Any => memchr::memrchr2(b'\n', b'\r', bytes.strip_suffix(b"\r").unwrap_or(bytes)),
        };
        last.map_or(0, |end| end + 1)
    }

    /// The first line, and what follows its end.
    pub(crate) fn split(self, text: &str) -> (&str, &str) {
        let end = match self {
            Self::Lf => memchr::memchr(b'\n', text.as_bytes()),
            Self::Any => memchr::memchr2(b'\n', b'\r', text.as_bytes()),
        };
        let (line, rest) = text.split_at(end.unwrap_or(text.len()));
        let rest = rest.strip_prefix('\r').unwrap_or(rest);
        (line.trim_end_matches('\r'), rest.strip_prefix('\n').unwrap_or(rest))
    }

    /// How many lines end in these bytes.
    pub(crate) fn count(self, bytes: &[u8]) -> u64 {
        let returns = if self == Self::Any { lone_returns(bytes).count() } else { 0 };
        (returns + memchr::memchr_iter(b'\n', bytes).count()) as u64
    }
}

/// The positions of the CRs that no LF follows.
pub(crate) fn lone_returns(bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n'))
}
