//! The bytes of a log as a stream of text.

use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::lines::{LineCounter, is_line_end};
use crate::base::encoding::declared_label;
use crate::base::error::{Error, ErrorCode};
use crate::base::input::{is_regular_file, read_pipe};
use crate::base::limits::{Budget, Progress, Stop};

const HEAD_BYTES: usize = 1 << 16;
/// How much of a line is kept for an error, which shows less.
pub(super) const EXCERPT_BYTES: usize = 1 << 10;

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

/// Opens the same text once more.
pub(super) type Reopen<'a> = &'a dyn Fn() -> Result<Text<'a>, Error>;

/// If `error` wraps a `Stop` from the budget, that stop as an `Error`.
pub(super) fn reached_limit(error: &io::Error) -> Option<Error> {
    error.get_ref()?.downcast_ref::<Stop>().cloned().map(Error::from)
}

pub(super) fn unreadable(error: io::Error) -> Error {
    if let Some(limit) = reached_limit(&error) {
        return limit;
    }
    Error::new(
        ErrorCode::Io,
        format!("cannot read the log: {error}"),
        "check the path, and that the file is whole",
    )
}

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

    pub(super) fn text<'a>(
        &'a self,
        progress: Option<Arc<Progress>>,
        budget: &'a Budget,
    ) -> Result<Text<'a>, Error> {
        let (inner, size): (Box<dyn Read>, u64) = match self {
            Self::Bytes(bytes) => (Box::new(bytes.as_slice()), bytes.len() as u64),
            Self::File(path) => {
                let file = std::fs::File::open(path).map_err(unreadable)?;
                let size = file.metadata().map_err(unreadable)?.len();
                (Box::new(file), size)
            }
        };
        let (mut head, mut all) =
            peeked(TimedReader { inner: ProgressReader { inner, read: 0, size, progress }, budget })?;
        if head.starts_with(&[0x1f, 0x8b]) {
            // Gzip can read a lot and yield nothing, or the reverse, so both its input and its output are timed.
            (head, all) = peeked(TimedReader { inner: flate2::read::MultiGzDecoder::new(all), budget })?;
        }
        if head.starts_with(b"PK\x03\x04") {
            return Err(Error::new(
                ErrorCode::Unsupported,
                "the log is a ZIP archive, such as a workbook",
                "unpack it, or save the sheet as CSV",
            ));
        }
        let encoding = Some(encoding(&head)).filter(|&encoding| encoding != UTF_8);
        let is_encoding_guessed = encoding == Some(WINDOWS_1252)
            && declared_label(&head).is_none()
            && Encoding::for_bom(&head).is_none();
        let mut decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .bom_override(true)
            .build(all);
        let mut lines = LineCounter::default();
        let head = head_after_blank_lines(&mut decoded, &mut lines)?;
        Ok(Text {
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
