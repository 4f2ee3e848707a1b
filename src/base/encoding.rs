//! From bytes to text and back: gzip, byte-order marks and declared encodings.

use std::io::{Read, Write};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::MAX_FILE_BYTES;
use crate::base::note::{Note, NoteCode};

pub(crate) const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// How a text was stored, so that it can be stored the same way again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Storage {
    encoding: &'static Encoding,
    has_bom: bool,
    is_gzipped: bool,
}

impl Default for Storage {
    fn default() -> Self {
        Self { encoding: UTF_8, has_bom: false, is_gzipped: false }
    }
}

pub(crate) struct Decoded {
    pub(crate) text: String,
    pub(crate) storage: Storage,
    pub(crate) note: Option<Note>,
}

pub(crate) fn check_size(bytes: u64) -> Result<(), Error> {
    if bytes <= MAX_FILE_BYTES as u64 {
        return Ok(());
    }
    let message = format!("the file is larger than {} MB", MAX_FILE_BYTES >> 20);
    Err(Error::new(ErrorCode::TooLarge, message, "check that it is the model and not an event log"))
}

fn unreadable(message: impl Into<String>) -> Error {
    Error::new(ErrorCode::Encoding, message, "save the file again as plain UTF-8")
}

pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Decoded, Error> {
    let is_gzipped = bytes.starts_with(&GZIP_MAGIC);
    if is_gzipped {
        let mut plain = Vec::new();
        let mut reader = flate2::read::MultiGzDecoder::new(&bytes[..]).take(MAX_FILE_BYTES as u64 + 1);
        reader
            .read_to_end(&mut plain)
            .map_err(|error| unreadable(format!("the gzip data is damaged: {error}")))?;
        bytes = plain;
    }
    check_size(bytes.len() as u64)?;
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(unreadable("the file is in UTF-32"));
    }
    let bom = Encoding::for_bom(&bytes);
    let (encoding, note) = match bom {
        Some((encoding, length)) => {
            bytes.drain(..length);
            (encoding, None)
        }
        None => unmarked_encoding(&bytes)?,
    };
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).ok()
    } else {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(Into::into)
    };
    let text = text.ok_or_else(|| unreadable(format!("the bytes are not valid {}", encoding.name())))?;
    Ok(Decoded { text, storage: Storage { encoding, has_bom: bom.is_some(), is_gzipped }, note })
}

/// The encoding of a file without a byte-order mark. Editors convert files and leave the XML declaration as it was,
/// so the bytes decide where the two disagree.
fn unmarked_encoding(bytes: &[u8]) -> Result<(&'static Encoding, Option<Note>), Error> {
    // A document starts with an ASCII character, which has one zero byte in UTF-16.
    match bytes {
        [1..=255, 0, ..] => return Ok((UTF_16LE, None)),
        [0, 1..=255, ..] => return Ok((UTF_16BE, None)),
        _ => {}
    }
    let label = declared_label(bytes);
    let declared = label.and_then(|label| Encoding::for_label(label.as_bytes()));
    let legacy = declared.filter(|encoding| encoding.output_encoding() != UTF_8);
    let guessed = |encoding: &'static Encoding, why: &str| {
        let message = format!("the file was read as {}, because {why}", encoding.name());
        Ok((encoding, Some(Note::new(NoteCode::GuessedEncoding, message))))
    };
    if bytes.is_ascii() {
        return Ok((legacy.unwrap_or(UTF_8), None));
    }
    match (std::str::from_utf8(bytes).is_ok(), legacy, label) {
        (true, None, _) => Ok((UTF_8, None)),
        (true, Some(_), _) => guessed(UTF_8, "its bytes are that, whatever it declares"),
        (false, Some(encoding), _) => Ok((encoding, None)),
        (false, None, Some(label)) if declared.is_none() => {
            Err(unreadable(format!("the encoding `{label}` is unknown")))
        }
        (false, None, _) => guessed(WINDOWS_1252, "its bytes are not valid UTF-8"),
    }
}

pub(crate) fn declared_label(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = std::str::from_utf8(&declaration[..memchr::memchr(b'>', declaration)?]).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

impl Storage {
    /// The name of the encoding, or `None` if the file is gzipped.
    pub(crate) fn text_encoding(self) -> Option<&'static str> {
        (!self.is_gzipped).then(|| self.encoding.name())
    }

    /// Stores `text` as the original was stored. Characters that the encoding lacks become XML character
    /// references.
    pub(crate) fn encode(self, text: &str) -> Result<Vec<u8>, Error> {
        let text = if self.has_bom { format!("\u{feff}{text}") } else { text.to_owned() };
        let bytes = match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(&text).0.into_owned(),
        };
        if !self.is_gzipped {
            return Ok(bytes);
        }
        let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        zipper
            .write_all(&bytes)
            .and_then(|()| zipper.finish())
            .map_err(|error| unreadable(format!("cannot compress: {error}")))
    }
}
