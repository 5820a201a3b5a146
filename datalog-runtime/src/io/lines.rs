//! Lines, which end in LF, CRLF or CR.

/// No row may be longer than this, so that memory stays bounded whatever the file holds.
pub(crate) const LONGEST_ROW: usize = 16 << 20;

/// How many leading bytes are whole lines. A final CR may be half of a line end, so it waits.
pub(crate) fn whole_lines(bytes: &[u8]) -> usize {
    let settled = bytes.strip_suffix(b"\r").unwrap_or(bytes);
    memchr::memrchr2(b'\n', b'\r', settled).map_or(0, |end| end + 1)
}

/// The first line, and what follows its LF, CRLF or CR.
pub(crate) fn split_line(text: &str) -> (&str, &str) {
    let end = memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
    let (line, rest) = text.split_at(end);
    let rest = rest.strip_prefix('\r').unwrap_or(rest);
    (line, rest.strip_prefix('\n').unwrap_or(rest))
}

/// How many lines end in these bytes.
pub(crate) fn line_ends(bytes: &[u8]) -> u64 {
    let lone = |&at: &usize| bytes.get(at + 1) != Some(&b'\n');
    let returns = memchr::memchr_iter(b'\r', bytes).filter(lone).count();
    (returns + memchr::memchr_iter(b'\n', bytes).count()) as u64
}
