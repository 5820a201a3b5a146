//! Writing one relation to one stream.

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::sorted::{Keys, MANY, Sorted};
use super::style::Style;
use crate::io::lines::LONGEST_ROW;
use crate::io::read::marked;
use crate::io::{FileError, Port};
use crate::store::Store;
use crate::threads::Threads;

/// About how many bytes a thread spells before they are written.
const PIECE: usize = 1 << 18;

/// A relation that is about to be written.
pub(super) struct Rows<'a> {
    pub(super) port: &'a Port<'a>,
    pub(super) store: &'a Store,
    pub(super) style: Style,
    pub(super) threads: &'a Threads,
}

enum Failure {
    /// A value would not read back.
    Unfit(String),
    System(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::System(error)
    }
}

impl Rows<'_> {
    /// `path` is for messages.
    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        compress: bool,
        path: &Path,
    ) -> Result<(), FileError> {
        let outcome = if compress {
            let mut packer = GzEncoder::new(&mut *out, Compression::default());
            (self.write_plain(&mut packer)).and_then(|()| Ok(packer.try_finish()?))
        } else {
            self.write_plain(out)
        };
        let action = format!("write `{}`", self.port.name);
        (outcome.and_then(|()| Ok(out.flush()?))).map_err(|failure| match failure {
            Failure::Unfit(why) => {
                FileError::content(path, None, format!("cannot {action}: {why}"))
            }
            Failure::System(error) => FileError::system(path, &action, &error),
        })
    }

    fn write_plain(&self, out: &mut dyn Write) -> Result<(), Failure> {
        let threads = self.threads.if_worth(self.store.len() >= MANY);
        let sorted = Sorted::new(self.store, &self.port.columns, &self.style, threads);
        let sorted = sorted.map_err(Failure::Unfit)?;
        out.write_all(self.style.opening.as_bytes())?;
        // The pieces are the same on any number of threads, and so is what gzip makes of them.
        let rows = PIECE.div_ceil(sorted.columns.iter().map(Keys::longest).sum::<usize>() + 1);
        let mut pieces = sorted.keys.chunks(rows * sorted.width).enumerate();
        while pieces.len() > 0 {
            let wave = pieces.by_ref().take(threads.count() * 4);
            for text in threads.map(wave, |(number, keys)| self.spell(&sorted, keys, number == 0)) {
                out.write_all(text.map_err(Failure::Unfit)?.as_bytes())?;
            }
        }
        Ok(out.write_all(self.style.closing.as_bytes())?)
    }

    fn spell(&self, sorted: &Sorted, keys: &[u32], is_first: bool) -> Result<String, String> {
        let (style, mut text) = (&self.style, String::new());
        for (number, row) in keys.chunks_exact(sorted.width).enumerate() {
            let start = text.len();
            if number > 0 || !is_first {
                text.push_str(style.between_rows);
            }
            for ((lead, column), &key) in style.leads.iter().zip(&sorted.columns).zip(row) {
                text.push_str(lead);
                column.write(key, &mut text);
            }
            text.push_str(style.row_end);
            // The margin is for the brackets and the comma of a JSON array.
            if text.len() - start > LONGEST_ROW - 4 {
                let limit = LONGEST_ROW >> 20;
                return Err(format!("a row is longer than the limit of {limit} MiB"));
            }
        }
        if is_first && style.opening.is_empty() && marked(text.as_bytes()).is_some() {
            return Err("the first row would be taken for a byte-order mark or for UTF-16; \
                set `rfc4180=true` or `headers=true` on the `.output`"
                .into());
        }
        Ok(text)
    }
}
