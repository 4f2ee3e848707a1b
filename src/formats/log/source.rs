//! The bytes of a log as a stream of text.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{MAX_LOG_TOKEN_BYTES, Progress};
use crate::formats::encoding::declared_label;

const HEAD_BYTES: u64 = 1 << 16;

#[derive(Clone, Debug)]
pub(super) enum Source {
    File(PathBuf),
    Bytes(Arc<[u8]>),
}

pub(super) struct Text {
    /// Its beginning, which is also the beginning of `all`.
    pub(super) head: String,
    /// UTF-8, unless the file has bytes that its beginning gave no sign of.
    pub(super) all: Box<dyn BufRead>,
    /// Whether nothing but a guess says that it is in Windows-1252.
    pub(super) is_guessed: bool,
}

pub(super) fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorCode::Io,
        format!("cannot read the log: {error}"),
        "check the path, and that the file is whole",
    )
}

struct Counted<R> {
    inner: R,
    read: u64,
    size: u64,
    progress: Option<Arc<Progress>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.read += count as u64;
        if let Some(progress) = &self.progress {
            progress.set_log(self.read, self.size);
        }
        Ok(count)
    }
}

/// Ends a stream that goes on and on without a new line or tag, which a parser would keep whole.
struct Bounded<R> {
    inner: R,
    since_break: usize,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.since_break = if memchr::memchr3(b'\n', b'\r', b'<', &buffer[..count]).is_some() {
            0
        } else {
            self.since_break + count
        };
        if self.since_break > MAX_LOG_TOKEN_BYTES {
            return Err(std::io::Error::other(format!(
                "a line is longer than {} MB",
                MAX_LOG_TOKEN_BYTES >> 20
            )));
        }
        Ok(count)
    }
}

/// The first bytes, and the whole stream.
fn peeked(mut reader: impl Read + 'static) -> Result<(Vec<u8>, Box<dyn Read>), Error> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

impl Source {
    /// A pipe can be read only once, so it is kept.
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            std::io::stdin().read_to_end(&mut bytes).map_err(unreadable)?;
        } else {
            let mut file = std::fs::File::open(path).map_err(unreadable)?;
            if path.is_file() {
                return Ok(Self::File(path.to_owned()));
            }
            file.read_to_end(&mut bytes).map_err(unreadable)?;
        }
        Ok(Self::Bytes(bytes.into()))
    }

    pub(super) fn text(&self, progress: Option<Arc<Progress>>) -> Result<Text, Error> {
        let (inner, size): (Box<dyn Read>, u64) = match self {
            Self::Bytes(bytes) => (Box::new(Cursor::new(bytes.clone())), bytes.len() as u64),
            Self::File(path) => {
                let file = std::fs::File::open(path).map_err(unreadable)?;
                let size = file.metadata().map_err(unreadable)?.len();
                (Box::new(file), size)
            }
        };
        let (mut head, mut all) = peeked(Counted { inner, read: 0, size, progress })?;
        if head.starts_with(&[0x1f, 0x8b]) {
            (head, all) = peeked(flate2::read::MultiGzDecoder::new(all))?;
        }
        if head.starts_with(b"PK\x03\x04") {
            return Err(Error::new(
                ErrorCode::Unsupported,
                "the log is a ZIP archive, such as a workbook",
                "unpack it, or save the sheet as CSV",
            ));
        }
        let encoding = Some(encoding(&head)).filter(|&encoding| encoding != UTF_8);
        let is_guessed = encoding == Some(WINDOWS_1252)
            && declared_label(&head).is_none()
            && Encoding::for_bom(&head).is_none();
        let (head, all) = peeked(
            DecodeReaderBytesBuilder::new()
                .encoding(encoding)
                .utf8_passthru(true)
                .strip_bom(true)
                .bom_override(true)
                .build(all),
        )?;
        let all = BufReader::with_capacity(HEAD_BYTES as usize, Bounded { inner: all, since_break: 0 });
        Ok(Text { head: String::from_utf8_lossy(&head).into_owned(), all: Box::new(all), is_guessed })
    }
}

fn encoding(head: &[u8]) -> &'static Encoding {
    let declared = declared_label(head)
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .map(Encoding::output_encoding);
    // The head may end in the middle of a character.
    let is_whole = std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    let balance = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize - chunk.invalid().len() as isize
    };
    // A stray byte does not outweigh many characters.
    let is_utf8 = is_whole || head.utf8_chunks().map(balance).sum::<isize>() > 0;
    match head {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if is_utf8 && !head.is_ascii() => UTF_8,
        _ => declared.filter(|&own| is_utf8 || own != UTF_8).unwrap_or(if is_utf8 {
            UTF_8
        } else {
            WINDOWS_1252
        }),
    }
}
