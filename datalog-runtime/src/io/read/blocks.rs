//! Cutting a stream into blocks of whole rows, which threads can then parse apart.

use std::io::{self, Read};

use crate::io::lines::{LONGEST_ROW, LineEnd};

/// The usual size of a block: large enough to be one chunk of a store, small enough for a cache.
const BLOCK: usize = if cfg!(test) { 256 } else { 1 << 20 };

/// Whole rows of a stream.
pub(super) struct Block<'b> {
    pub(super) bytes: &'b [u8],
    pub(super) is_first: bool,
    pub(super) is_last: bool,
}

/// Why there is no next block.
pub(super) enum Stop {
    Unreadable(io::Error),
    /// A row does not end within [`LONGEST_ROW`] bytes.
    Endless,
}

/// A stream, and how far it has been cut.
pub(super) struct Blocks<R> {
    source: R,
    /// Read, but in no block yet.
    carried: Vec<u8>,
    is_drained: bool,
    taken: usize,
    is_finished: bool,
}

impl<R: Read> Blocks<R> {
    pub(super) fn open(mut source: R) -> io::Result<Self> {
        // Only a first LF tells that the CRs before it may be text.
        let (mut carried, mut is_drained, mut has_feed) = (Vec::new(), false, false);
        while !is_drained && !has_feed && carried.len() < LONGEST_ROW {
            let count = source.by_ref().take(BLOCK as u64).read_to_end(&mut carried)?;
            has_feed = memchr::memchr(b'\n', &carried[carried.len() - count..]).is_some();
            is_drained = count < BLOCK;
        }
        Ok(Self { source, carried, is_drained, taken: 0, is_finished: false })
    }

    /// The first lines of the stream. Call it before [`next`](Self::next).
    pub(super) fn head(&self) -> &[u8] {
        match self.is_drained {
            true => &self.carried,
            false => match LineEnd::Lf.whole_lines(&self.carried) {
                0 => &self.carried[..LineEnd::Any.whole_lines(&self.carried)],
                length => &self.carried[..length],
            },
        }
    }

    /// Whether more than one block is left.
    pub(super) fn is_large(&self) -> bool {
        !self.is_drained
    }

    /// Gives no more blocks.
    pub(super) fn finish(&mut self) {
        self.is_finished = true;
    }

    /// The next block with its number. `whole_rows` says how many leading bytes are whole rows.
    pub(super) fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
        whole_rows: impl Fn(&[u8], bool) -> usize,
    ) -> Option<(usize, Result<Block<'b>, Stop>)> {
        if self.is_finished {
            return None;
        }
        let number = self.taken;
        let length = self.fill(buffer, |bytes| whole_rows(bytes, number == 0));
        self.taken += 1;
        self.is_finished = self.is_drained || length.is_err();
        let block = length.map(|length| Block {
            bytes: &buffer[..length],
            is_first: number == 0,
            is_last: self.is_drained,
        });
        Some((number, block))
    }

    fn fill(
        &mut self,
        buffer: &mut Vec<u8>,
        whole_rows: impl Fn(&[u8]) -> usize,
    ) -> Result<usize, Stop> {
        let mut filled = self.carried.len();
        if filled >= buffer.len() {
            *buffer = std::mem::take(&mut self.carried);
        } else {
            buffer[..filled].copy_from_slice(&self.carried);
        }
        let mut wanted = filled.max(BLOCK);
        while !self.is_drained {
            if filled < wanted {
                buffer.resize(buffer.len().max(wanted), 0);
                match self.source.read(&mut buffer[filled..wanted]) {
                    Ok(0) => self.is_drained = true,
                    Ok(count) => filled += count,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(Stop::Unreadable(error)),
                }
                continue;
            }
            match whole_rows(&buffer[..filled]) {
                0 if filled >= LONGEST_ROW => return Err(Stop::Endless),
                0 => wanted = LONGEST_ROW.min(filled * 2),
                length => {
                    self.carried.clear();
                    self.carried.extend_from_slice(&buffer[length..filled]);
                    return Ok(length);
                }
            }
        }
        Ok(filled)
    }
}
