//! From a file's bytes to UTF-8: gzip, byte-order marks, UTF-16 and code pages.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::gzip::{self, Gzip};

/// How many leading bytes decide the encoding.
const HEAD: usize = 4096;
/// Stands for bytes that the encoding lacks. It is not UTF-8, so it is reported with its line.
const MALFORMED: u8 = 0xff;

/// A source whose first bytes were taken out to look at.
type Peeked<R> = Chain<Cursor<Vec<u8>>, R>;

/// A source's text, as UTF-8 that is not yet validated.
pub(super) struct Text<R> {
    bytes: BufReader<Peeked<Unpacked<R>>>,
    /// `None` for UTF-8, and once the source has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
    pub(super) encoding: &'static Encoding,
}

enum Unpacked<R> {
    Plain(Peeked<R>),
    Gzip(Box<Gzip<Peeked<R>>>),
}

impl<R: Read> Text<R> {
    /// What the bytes say of themselves counts for more than the `declared` encoding.
    pub(super) fn open(source: R, declared: Option<&str>) -> io::Result<Self> {
        let source = peek(source, gzip::MAGIC.len())?;
        let mut bytes = match *source.get_ref().0.get_ref() == gzip::MAGIC {
            true => peek(Unpacked::Gzip(Gzip::new(source).into()), HEAD)?,
            false => peek(Unpacked::Plain(source), HEAD)?,
        };
        let declared = declared.and_then(|label| Encoding::for_label(label.as_bytes()));
        let head = bytes.get_mut().0;
        if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = head.get_ref()[..] {
            let cause = "it is in UTF-32; save it as UTF-8 or UTF-16";
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        let (encoding, mark) = marked(head.get_ref()).unwrap_or((declared.unwrap_or(UTF_8), 0));
        head.set_position(mark as u64);
        Ok(Self {
            bytes: BufReader::new(bytes),
            decoder: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
            decoded: Cursor::default(),
            encoding,
        })
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let Some(decoder) = &mut self.decoder else {
            return Ok(());
        };
        let bytes = self.bytes.fill_buf()?;
        let (is_last, text) = (bytes.is_empty(), self.decoded.get_mut());
        text.resize(bytes.len() + 16, 0);
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(bytes, text, is_last);
        text.truncate(written);
        if let DecoderResult::Malformed(..) = result {
            text.push(MALFORMED);
        }
        self.bytes.consume(read);
        self.decoded.set_position(0);
        if is_last {
            self.decoder = None;
        }
        Ok(())
    }
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.encoding == UTF_8 {
            return self.bytes.read(buffer);
        }
        while self.decoded.fill_buf()?.is_empty() && self.decoder.is_some() {
            self.decode_more()?;
        }
        self.decoded.read(buffer)
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(source) => source.read(buffer),
            Self::Gzip(source) => source.read(buffer),
        }
    }
}

fn peek<R: Read>(mut source: R, length: usize) -> io::Result<Peeked<R>> {
    let mut head = Vec::with_capacity(length);
    source.by_ref().take(length as u64).read_to_end(&mut head)?;
    Ok(Cursor::new(head).chain(source))
}

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
///
/// Without a mark, UTF-16 shows by a zero byte in each of the first two units and in a line end.
pub(crate) fn marked(start: &[u8]) -> Option<(&'static Encoding, usize)> {
    let head = &start[..start.len().min(HEAD)];
    Encoding::for_bom(head).or_else(|| {
        let (encoding, line_end) = match head {
            [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, b"\n\0"),
            [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, b"\0\n"),
            _ => return None,
        };
        let mut line_ends = head.chunks(2).filter(|unit| unit.contains(&b'\n'));
        let agrees = line_ends.next_back().is_none_or(|unit| unit == line_end);
        agrees.then_some((encoding, 0))
    })
}

/// What a file is, if it starts like a well-known kind that holds no rows of text.
pub(super) fn foreign(start: &[u8]) -> Option<&'static str> {
    let kinds: [(&[u8], _); 8] = [
        (b"PK\x03\x04", "a zip archive or a spreadsheet"),
        (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
        (b"SQLite format 3\0", "an SQLite database"),
        (b"PAR1", "a Parquet file"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
        (b"\xfd7zXZ", "compressed with xz"),
        (b"BZh91AY", "compressed with bzip2"),
        (&gzip::MAGIC, "compressed twice"),
    ];
    let found = kinds.iter().find(|kind| start.starts_with(kind.0));
    found.map(|kind| kind.1)
}
