//! Reading one of several shares of a file, which between them have every row.
//!
//! Where every line is a row, a share is the file's first lines and then one range of its bytes. The
//! first lines decide the dialect and hold any header, so with them all shares are read alike; their
//! rows stand in every share. Where only a scan from the start can tell where rows begin, as with gzip
//! or quoted cells, a share is every so many blocks.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use super::load::Load;
use super::{Loaded, gzip, read_blocks};
use crate::io::lines::LONGEST_ROW;
use crate::io::{Directive, FileError, Port};
use crate::threads::Threads;

/// More lines than either the dialect or a header is looked for in.
const HEAD_LINES: u64 = 128;

/// One of `count` shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// From 0.
    pub number: usize,
    /// At least 1.
    pub count: usize,
}

impl Share {
    /// All rows.
    pub const WHOLE: Self = Self { number: 0, count: 1 };

    pub(super) fn has_block(self, block: usize) -> bool {
        block % self.count == self.number
    }

    pub(super) fn read(
        self,
        mut file: File,
        path: &Path,
        port: &Port,
        directive: Directive,
        threads: &Threads,
    ) -> Result<Loaded, FileError> {
        if self == Self::WHOLE {
            return read_blocks(&mut file, path, port, directive, threads, self);
        }
        let unreadable = |error| FileError::system(path, "read it in shares", &error);
        let head = head(&mut file).map_err(unreadable)?;
        let has_row_per_line = head.ends_with(b"\n")
            && !head.starts_with(&gzip::MAGIC)
            && Load::open(&head[..], path, port, directive)
                .is_ok_and(|load| load.has_row_per_line());
        if !has_row_per_line {
            file.rewind().map_err(unreadable)?;
            return read_blocks(&mut file, path, port, directive, threads, self);
        }
        let range = self.range(&mut file, head.len() as u64).map_err(unreadable)?;
        let mut source = head.chain((&file).take(range.end - range.start));
        let loaded = read_blocks(&mut source, path, port, directive, threads, Self::WHOLE);

        // Only a message needs to know how many lines were passed over.
        let skipped =
            std::cell::LazyCell::new(|| count_lines(&file, head.len() as u64..range.start));
        let true_line = |line| if line > HEAD_LINES { line + *skipped } else { line };
        let mut loaded = loaded.map_err(|error| error.renumbered(true_line))?;
        loaded.warnings.iter_mut().for_each(|warning| warning.renumber(true_line));
        Ok(loaded)
    }

    /// Its whole lines among those from `start` on. The file is left at the first.
    fn range(self, file: &mut File, start: u64) -> io::Result<Range<u64>> {
        let length = file.metadata()?.len().saturating_sub(start);
        let mut boundary = |number: usize| {
            let offset = u128::from(length) * number as u128 / self.count as u128;
            let before = file.seek(SeekFrom::Start(start + offset as u64 - 1))?;
            BufReader::new(&*file).skip_until(b'\n').map(|line| before + line as u64)
        };
        let range = boundary(self.number)?..boundary(self.number + 1)?;
        file.seek(SeekFrom::Start(range.start))?;
        Ok(range)
    }
}

/// The first lines. It must be a file that can be read more than once.
fn head(file: &mut File) -> io::Result<Vec<u8>> {
    file.rewind()?;
    let (mut source, mut head) = (BufReader::new(file.take(LONGEST_ROW as u64)), Vec::new());
    for _ in 0..HEAD_LINES {
        source.read_until(b'\n', &mut head)?;
    }
    if head.len() == LONGEST_ROW {
        head.clear();
    }
    Ok(head)
}

/// The lines that end in these bytes, as far as they can be read.
fn count_lines(mut file: &File, bytes: Range<u64>) -> u64 {
    let _ = file.seek(SeekFrom::Start(bytes.start));
    let mut source = BufReader::new(file.take(bytes.end - bytes.start));
    std::iter::from_fn(|| source.skip_until(b'\n').ok().filter(|&length| length > 0)).count() as u64
}
