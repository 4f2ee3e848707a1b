//! The bytes of a log, unpacked, and what kind of content they are.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::MAX_LINES_ABOVE_HEADER;
use super::archive::Archive;
use super::errors::{other_spreadsheet, unreadable};
use super::lines::{LineCounter, is_line_end};
use crate::base::encoding::declared_label;
use crate::base::error::{Error, ErrorCode};
use crate::base::input::{is_regular_file, read_pipe};
use crate::base::limits::{Budget, MAX_FILE_BYTES, MAX_LOG_TOKEN_BYTES, Progress, Stop};

const HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(super) enum Source {
    File(PathBuf),
    /// Not `Arc<[u8]>`, which could be made from a `Vec` only by copying it.
    Bytes(Arc<Vec<u8>>),
}

/// The text from its first line that is not blank.
pub(super) struct Text<'a> {
    /// A copy of the first bytes of `all`, from which the format and the header are detected.
    pub(super) head: String,
    /// UTF-8, except that invalid bytes may follow the head, from which the encoding was detected.
    pub(super) all: BufReader<Box<dyn Read + 'a>>,
    /// The count of the blank lines that were skipped before the text.
    pub(super) lines: LineCounter,
    /// Whether it is read as Windows-1252 only because it is not valid UTF-8.
    pub(super) is_encoding_guessed: bool,
}

pub(super) enum Content<'a> {
    Text(Text<'a>),
    Workbook(Source),
    Parquet(Source),
}

pub(super) trait ReadAndSeek: Read + Seek {}

impl<R: Read + Seek> ReadAndSeek for R {}

pub(super) type Seekable<'a> = Box<dyn ReadAndSeek + 'a>;

/// Opens the same text once more.
pub(super) type Reopen<'a> = &'a dyn Fn() -> Result<Text<'a>, Error>;

struct ProgressReader<R> {
    inner: R,
    read: u64,
    size: u64,
    progress: Option<Arc<Progress>>,
}

impl<R: Read> Read for ProgressReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.read += count as u64;
        if let Some(progress) = &self.progress {
            progress.set_log(self.read, self.size);
        }
        Ok(count)
    }
}

impl<R: Seek> Seek for ProgressReader<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.read = self.inner.seek(position)?;
        Ok(self.read)
    }
}

/// Checks the time limit and cancellation on each read, so that every loop over the stream sees them.
struct TimedReader<'a, R> {
    inner: R,
    budget: &'a Budget,
}

impl<R: Read> Read for TimedReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.budget.time_left().map_err(io::Error::other)?;
        self.inner.read(buffer)
    }
}

impl<R: Seek> Seek for TimedReader<'_, R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.inner.seek(position)
    }
}

fn fill_head(head: &mut Vec<u8>, reader: &mut impl Read) -> Result<(), Error> {
    reader.take((HEAD_BYTES - head.len()) as u64).read_to_end(head).map(drop).map_err(unreadable)
}

/// The first bytes, and the whole stream.
fn peeked<'a>(mut reader: impl Read + 'a) -> Result<(Vec<u8>, Box<dyn Read + 'a>), Error> {
    let mut head = Vec::new();
    fill_head(&mut head, &mut reader)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

/// The first bytes after any blank lines, which `lines` counts.
fn head_after_blank_lines(reader: &mut impl Read, lines: &mut LineCounter) -> Result<Vec<u8>, Error> {
    let mut head = Vec::new();
    loop {
        fill_head(&mut head, reader)?;
        let blank = &head[..head.len() - head.trim_ascii_start().len()];
        // The first line that is not blank keeps its tabs, which may be separators.
        let skipped = match blank.iter().rposition(|&byte| is_line_end(byte)) {
            Some(last_end) => last_end + 1,
            None if blank.len() == HEAD_BYTES => HEAD_BYTES,
            None => return Ok(head),
        };
        lines.advance(&head[..skipped]);
        head.drain(..skipped);
    }
}

impl Source {
    /// Opens the log at `path`. A pipe can be read only once, so its bytes are kept in memory.
    pub(super) fn open(path: &Path, budget: &Budget) -> Result<Self, Error> {
        if is_regular_file(path) {
            std::fs::File::open(path).map_err(unreadable)?;
            return Ok(Self::File(path.to_owned()));
        }
        let too_large = |stop: Stop| {
            Error::new(
                ErrorCode::Limit,
                format!("a log from a pipe is kept in memory, and {stop}"),
                "save the log to a file, pipe it gzipped, or raise the limit",
            )
        };
        let bytes = read_pipe(path, budget, |length| budget.hold(length).map_err(too_large), unreadable)?;
        Ok(Self::Bytes(Arc::new(bytes)))
    }

    pub(super) fn size(&self) -> Result<u64, Error> {
        match self {
            Self::Bytes(bytes) => Ok(bytes.len() as u64),
            Self::File(path) => Ok(path.metadata().map_err(unreadable)?.len()),
        }
    }

    /// The bytes as they are stored.
    pub(super) fn bytes<'a>(
        &'a self,
        progress: Option<Arc<Progress>>,
        budget: &'a Budget,
    ) -> Result<Seekable<'a>, Error> {
        let inner: Seekable<'_> = match self {
            Self::Bytes(bytes) => Box::new(Cursor::new(bytes.as_slice())),
            Self::File(path) => Box::new(std::fs::File::open(path).map_err(unreadable)?),
        };
        Ok(Box::new(TimedReader {
            inner: ProgressReader { inner, read: 0, size: self.size()?, progress },
            budget,
        }))
    }

    pub(super) fn content<'a>(
        &'a self,
        progress: Option<Arc<Progress>>,
        budget: &'a Budget,
    ) -> Result<Content<'a>, Error> {
        let (mut head, mut all) = peeked(self.bytes(progress.clone(), budget)?)?;
        if is_parquet(&head) {
            return Ok(Content::Parquet(self.clone()));
        }
        // Unpacking can read a lot and yield nothing, or the reverse, so both its input and its output are timed.
        if is_zip(&head) {
            let archive = Archive::open(self.bytes(progress, budget)?, budget)?;
            if archive.is_workbook() {
                return archive.check_workbook().map(|()| Content::Workbook(self.clone()));
            }
            (head, all) = peeked(TimedReader { inner: archive.into_log()?, budget })?;
        }
        if head.starts_with(&[0x1f, 0x8b]) {
            (head, all) = peeked(TimedReader { inner: flate2::read::MultiGzDecoder::new(all), budget })?;
        }
        if is_parquet(&head) {
            return Ok(Content::Parquet(Self::unpacked(all, budget)?));
        }
        if is_zip(&head) {
            let inner = Self::unpacked(all, budget)?;
            let archive = Archive::open(inner.bytes(None, budget)?, budget)?;
            if !archive.is_workbook() {
                return Err(unsupported(
                    "a ZIP archive inside another archive",
                    "unpack it, and give the log itself",
                ));
            }
            archive.check_workbook()?;
            return Ok(Content::Workbook(inner));
        }
        match head[..] {
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(other_spreadsheet()),
            _ if head.starts_with(b"SQLite format 3\0") => Err(unsupported(
                "an SQLite database, as object-centric logs are",
                "export a table with one case for each event as CSV",
            )),
            _ => Text::decode(&head, all, budget).map(Content::Text),
        }
    }

    /// Keeps in memory what must be read out of order.
    fn unpacked(stream: impl Read, budget: &Budget) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let most = MAX_FILE_BYTES.min(budget.max_bytes());
        stream.take(most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        budget.hold(bytes.len())?;
        if bytes.len() > most {
            let message = format!("the log is packed twice, and unpacks to more than {} MB", most >> 20);
            return Err(Error::new(ErrorCode::TooLarge, message, "unpack it, and give the log itself"));
        }
        Ok(Self::Bytes(Arc::new(bytes)))
    }
}

#[cfg(feature = "cli")]
pub(crate) fn is_zip_or_parquet(head: &[u8]) -> bool {
    is_zip(head) || is_parquet(head)
}

fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// The mark is followed by binary data, which tells it from a column named `PAR1`.
fn is_parquet(head: &[u8]) -> bool {
    matches!(head, [b'P', b'A', b'R', b'1', next, ..] if !next.is_ascii_graphic() && !next.is_ascii_whitespace())
}

fn unsupported(what: &str, remedy: &str) -> Error {
    Error::new(ErrorCode::Unsupported, format!("the log is {what}"), remedy)
}

/// Lengthens the `head` of a table until it has all lines that can be its header or its first row.
fn extend_to_whole_lines(head: &mut Vec<u8>, reader: &mut impl Read, budget: &Budget) -> Result<(), Error> {
    let most = MAX_LOG_TOKEN_BYTES.min(budget.max_bytes());
    let has_enough = |head: &[u8]| {
        let mut line_ends = memchr::memchr2_iter(b'\n', b'\r', head);
        head.trim_ascii_start().starts_with(b"<") || line_ends.nth(2 * (MAX_LINES_ABOVE_HEADER + 1)).is_some()
    };
    while head.len() < most && !has_enough(head) {
        if reader.take(head.len() as u64).read_to_end(head).map_err(unreadable)? == 0 {
            break;
        }
    }
    Ok(())
}

impl<'a> Text<'a> {
    fn decode(head: &[u8], all: Box<dyn Read + 'a>, budget: &Budget) -> Result<Self, Error> {
        let encoding = Some(encoding(head)).filter(|&encoding| encoding != UTF_8);
        let is_encoding_guessed = encoding == Some(WINDOWS_1252)
            && declared_label(head).is_none()
            && Encoding::for_bom(head).is_none();
        let mut decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .bom_override(true)
            .build(all);
        let mut lines = LineCounter::default();
        let mut head = head_after_blank_lines(&mut decoded, &mut lines)?;
        extend_to_whole_lines(&mut head, &mut decoded, budget)?;
        Ok(Self {
            head: String::from_utf8_lossy(&head).into_owned(),
            all: BufReader::with_capacity(HEAD_BYTES, Box::new(Cursor::new(head).chain(decoded))),
            lines,
            is_encoding_guessed,
        })
    }
}

fn encoding(head: &[u8]) -> &'static Encoding {
    let declared = declared_label(head)
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .map(Encoding::output_encoding);
    // The head may end in the middle of a character.
    let is_valid = std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    let balance = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize - chunk.invalid().len() as isize
    };
    // A few invalid bytes among more valid non-ASCII characters still count as UTF-8.
    let is_utf8 = is_valid || head.utf8_chunks().map(balance).sum::<isize>() > 0;
    match head {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if is_utf8 && !head.is_ascii() => UTF_8,
        _ => declared.filter(|&encoding| is_utf8 || encoding != UTF_8).unwrap_or(if is_utf8 {
            UTF_8
        } else {
            WINDOWS_1252
        }),
    }
}
