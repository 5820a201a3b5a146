//! Reading one stream: threads take blocks in turn, parse them apart, and hand them back in order.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::Mutex;

use encoding_rs::{Encoding, UTF_8};

use super::batch::{Batch, Builder, Remark};
use super::blocks::{Block, Blocks, Stop};
use super::decode::{self, Text};
use super::delimited::Delimited;
use super::{Loaded, Share, guess, json};
use crate::io::format::Class;
use crate::io::lines::{LONGEST_ROW, LineEnd};
use crate::io::port::Syntax;
use crate::io::{Directive, FileError, Port, Warning};
use crate::threads::{into_inner, lock};

/// A stream that is being read.
pub(super) struct Load<'p, R> {
    blocks: Mutex<Blocks<Text<R>>>,
    parser: Parser<'p>,
    queue: Mutex<Queue>,
    path: &'p Path,
}

struct Parser<'p> {
    port: &'p Port<'p>,
    encoding: &'static Encoding,
    grammar: Grammar<'p>,
}

enum Grammar<'p> {
    Delimited(Delimited<'p>),
    JsonLines,
    JsonArray,
}

/// A block's outcome. Its lines count from 0, since those before it may not be counted yet.
enum Parsed {
    Rows { batch: Batch, lines: u64, warnings: Vec<(u64, String)> },
    Flawed(u64, String),
    Stopped(Stop),
}

/// Parsed blocks that wait for their turn, and the result of those that have had it.
#[derive(Default)]
struct Queue {
    waiting: BTreeMap<usize, Parsed>,
    turn: usize,
    lines: u64,
    loaded: Loaded,
    error: Option<FileError>,
}

impl<'p, R: Read> Load<'p, R> {
    pub(super) fn open(
        source: R,
        path: &'p Path,
        port: &'p Port<'p>,
        directive: Directive,
    ) -> Result<Self, FileError> {
        let unreadable = |error| FileError::system(path, "read it", &error);
        let text = Text::open(source, directive.get("encoding")).map_err(unreadable)?;
        let encoding = text.encoding;
        let blocks = Blocks::open(text).map_err(unreadable)?;
        let grammar = match directive.syntax() {
            Syntax::Delimited => {
                let dialect = guess::dialect(blocks.head(), port, directive)
                    .map_err(|message| FileError::content(path, Some(1), message))?;
                Grammar::Delimited(Delimited::new(port, directive, dialect))
            }
            Syntax::JsonLines => Grammar::JsonLines,
            Syntax::JsonArray => Grammar::JsonArray,
        };
        Ok(Self {
            blocks: Mutex::new(blocks),
            parser: Parser { port, encoding, grammar },
            queue: Mutex::default(),
            path,
        })
    }

    /// Whether more threads would help. Records are numbered as they are parsed, so they get one.
    pub(super) fn is_worth_sharing(&self) -> bool {
        let mut classes = self.parser.port.columns.iter().map(|column| &column.format.class);
        lock(&self.blocks).is_large() && !classes.any(|class| matches!(class, Class::Record(_)))
    }

    /// Whether a row starts after each LF of the undecoded text, and nowhere else.
    pub(super) fn has_row_per_line(&self) -> bool {
        self.parser.encoding == UTF_8
            && match &self.parser.grammar {
                Grammar::Delimited(Delimited { dialect, .. }) => {
                    !dialect.quotes && dialect.line_end == LineEnd::Lf
                }
                Grammar::JsonLines => true,
                Grammar::JsonArray => false,
            }
    }

    /// Parses a share's blocks until none is left. Any number of threads may call it.
    pub(super) fn work(&self, share: Share, is_alone: bool) {
        let (mut buffer, mut builder) = (Vec::new(), Builder::new(&self.parser.port.columns));
        let whole_rows = |bytes: &[u8], is_first| self.parser.whole_rows(bytes, is_first);
        loop {
            let Some((number, block)) = lock(&self.blocks).next(&mut buffer, whole_rows) else {
                return;
            };
            let mut parsed = match block {
                Ok(block) if share.has_block(number) => self.parser.parse(&block, &mut builder),
                Ok(block) => {
                    let lines = self.parser.line_end().count(block.bytes);
                    Parsed::Rows { batch: builder.take(), lines, warnings: Vec::new() }
                }
                Err(stop) => Parsed::Stopped(stop),
            };
            match &mut parsed {
                Parsed::Rows { .. } if is_alone => {}
                Parsed::Rows { batch, .. } => batch.look_up(&self.parser.port.columns),
                _ => lock(&self.blocks).finish(),
            }
            lock(&self.queue).accept(number, parsed, self.parser.port, self.path);
        }
    }

    /// The rows, or the first error in the order of the file.
    pub(super) fn finish(self) -> Result<Loaded, FileError> {
        let queue = into_inner(self.queue);
        queue.error.map_or(Ok(queue.loaded), Err)
    }
}

impl Parser<'_> {
    fn line_end(&self) -> LineEnd {
        match &self.grammar {
            Grammar::Delimited(delimited) => delimited.dialect.line_end,
            Grammar::JsonLines | Grammar::JsonArray => LineEnd::Any,
        }
    }

    fn whole_rows(&self, bytes: &[u8], is_first: bool) -> usize {
        match &self.grammar {
            Grammar::Delimited(delimited) => delimited.dialect.whole_rows(bytes),
            Grammar::JsonLines => self.line_end().whole_lines(bytes),
            Grammar::JsonArray => json::whole_items(bytes, is_first),
        }
    }

    fn parse(&self, block: &Block, builder: &mut Builder) -> Parsed {
        let locate =
            |remark: Remark| (self.line_end().count(&block.bytes[..remark.offset]), remark.message);
        match self.read(block, builder).map_err(locate) {
            Ok(lines) => Parsed::Rows {
                batch: builder.take(),
                lines,
                warnings: builder.warnings.drain(..).map(locate).collect(),
            },
            Err((line, mut message)) => {
                // What was doubtful above, such as the order of the columns, may be the cause.
                for warning in builder.warnings.drain(..) {
                    message = format!("{message}\nnote: {}", warning.message);
                }
                Parsed::Flawed(line, message)
            }
        }
    }

    fn read(&self, block: &Block, builder: &mut Builder) -> Result<u64, Remark> {
        let text = simdutf8::compat::from_utf8(block.bytes);
        let text = text.map_err(|error| self.undecodable(block, error.valid_up_to()))?;
        match &self.grammar {
            Grammar::Delimited(delimited) => return delimited.read(text, block.is_first, builder),
            Grammar::JsonLines => json::read_lines(text, builder)?,
            Grammar::JsonArray => json::read_array(text, block, builder)?,
        }
        Ok(self.line_end().count(block.bytes))
    }

    fn undecodable(&self, block: &Block, offset: usize) -> Remark {
        let message = match decode::foreign(block.bytes).filter(|_| block.is_first) {
            Some(kind) => format!("this is not text but seems to be {kind}; export or unpack it"),
            None if self.encoding == UTF_8 => format!(
                "the byte 0x{:02X} is not UTF-8; for a legacy code page, set the `encoding` \
                 option, as in `encoding=\"windows-1252\"`",
                block.bytes[offset]
            ),
            None => {
                let name = self.encoding.name();
                format!("this line is not valid {name}; check the file and the `encoding` option")
            }
        };
        Remark { offset, message }
    }
}

impl Queue {
    fn accept(&mut self, number: usize, parsed: Parsed, port: &Port, path: &Path) {
        self.waiting.insert(number, parsed);
        while self.error.is_none()
            && let Some(parsed) = self.waiting.remove(&self.turn)
        {
            self.turn += 1;
            self.error = self.commit(parsed, port, path).err();
        }
    }

    fn commit(&mut self, parsed: Parsed, port: &Port, path: &Path) -> Result<(), FileError> {
        let first = self.lines + 1;
        let at = |line, message| FileError::content(path, Some(first + line), message);
        match parsed {
            Parsed::Rows { batch, lines, warnings } => {
                let words = batch.settle(&port.columns).map_err(|message| at(0, message))?;
                self.loaded.chunks.extend(Some(words).filter(|words| !words.is_empty()));
                self.lines += lines;
                for (line, message) in warnings {
                    if self.loaded.warnings.iter().all(|earlier| earlier.message() != message) {
                        let warning = Warning::new(path, Some(first + line), message);
                        self.loaded.warnings.push(warning);
                    }
                }
                Ok(())
            }
            Parsed::Flawed(line, message) => Err(at(line, message)),
            Parsed::Stopped(Stop::Unreadable(error)) => {
                Err(FileError::system(path, "read it", &error))
            }
            Parsed::Stopped(Stop::Endless) => Err(at(
                0,
                format!(
                    "this row is longer than the limit of {} MiB; a line end or a closing \
                     quotation mark may be missing",
                    LONGEST_ROW >> 20
                ),
            )),
        }
    }
}
