//! ZIP archives, which hold a log or are a workbook.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::errors::{damaged, other_spreadsheet};
use super::has_log_extension;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_FILE_BYTES, MAX_WORKBOOK_BYTES};
use crate::base::text::{listed, shortened};

/// The memory that the strings and styles of a workbook can take for each byte of their XML.
const MEMORY_PER_SHARED_BYTE: usize = 5;

pub(super) struct Archive<'a, R> {
    zip: ZipArchive<R>,
    /// The name of each entry, with forward slashes.
    names: Vec<String>,
    budget: &'a Budget,
}

fn faulty(error: &ZipError, budget: &Budget) -> Error {
    damaged("ZIP archive", error, budget)
}

impl<'a, R: Read + Seek + 'a> Archive<'a, R> {
    pub(super) fn open(bytes: R, budget: &'a Budget) -> Result<Self, Error> {
        let zip = ZipArchive::new(bytes).map_err(|error| faulty(&error, budget))?;
        let names =
            zip.file_names().map(|name| name.map(|name| name.replace('\\', "/"))).collect::<Result<_, _>>();
        Ok(Self { names: names.map_err(|error| faulty(&error, budget))?, zip, budget })
    }

    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|other| other.eq_ignore_ascii_case(name))
    }

    pub(super) fn is_workbook(&self) -> bool {
        self.has("[Content_Types].xml")
            && self.names.iter().any(|name| name.to_lowercase().ends_with("workbook.xml"))
    }

    /// Fails if a workbook unpacks to too much. Its reader keeps all strings, and any one cell, in memory. The sizes
    /// that an archive states may be false, so each part is unpacked and counted.
    pub(super) fn check_workbook(mut self) -> Result<(), Error> {
        let (mut sheets, mut shared) = (0, 0);
        for (index, name) in self.names.iter().enumerate() {
            let is_sheet_or_picture = ["xl/worksheets/", "xl/media/", "xl/pivotCache/"]
                .iter()
                .any(|folder| name.starts_with(folder));
            let mut part =
                BufReader::new(self.zip.by_index(index).map_err(|error| faulty(&error, self.budget))?);
            loop {
                let count = part.fill_buf().map_err(|error| faulty(&error.into(), self.budget))?.len();
                if count == 0 {
                    break;
                }
                part.consume(count);
                *(if is_sheet_or_picture { &mut sheets } else { &mut shared }) += count;
                for (bytes, most, what) in
                    [(sheets, MAX_WORKBOOK_BYTES, "sheets"), (shared, MAX_FILE_BYTES, "strings and styles")]
                {
                    if bytes > most {
                        let message = format!("the workbook's {what} unpack to more than {} MB", most >> 20);
                        return Err(Error::new(ErrorCode::TooLarge, message, "save the sheet as CSV"));
                    }
                }
                self.budget.time_left()?;
                self.budget.hold(sheets + MEMORY_PER_SHARED_BYTE * shared)?;
            }
        }
        Ok(())
    }

    /// The only file, or else the only one that is named like a log.
    fn log_index(&self) -> Result<usize, Error> {
        if self.has("xl/workbook.bin") || (self.has("mimetype") && self.has("content.xml")) {
            return Err(other_spreadsheet());
        }
        let is_visible = |name: &str| {
            let file = name.rsplit('/').next().unwrap_or(name);
            !file.is_empty() && !file.starts_with('.') && !name.starts_with("__MACOSX/")
        };
        let files: Vec<usize> =
            (0..self.names.len()).filter(|&index| is_visible(&self.names[index])).collect();
        let logs: Vec<usize> =
            files.iter().copied().filter(|&index| has_log_extension(Path::new(&self.names[index]))).collect();
        let names = |indices: &[usize]| {
            listed(indices.iter().map(|&index| format!("`{}`", shortened(&self.names[index], 80))), 8)
        };
        let message = match (&files[..], &logs[..]) {
            ([only], _) | (_, [only]) => return Ok(*only),
            ([], _) => "the ZIP archive is empty".to_owned(),
            (_, []) => format!("no file of the ZIP archive is named like a log: {}", names(&files)),
            _ => format!("the ZIP archive holds several logs: {}", names(&logs)),
        };
        Err(Error::new(ErrorCode::Unsupported, message, "unpack it, and give the log itself"))
    }

    /// The log's bytes as a stream. The archive's own reader cannot be returned, since it borrows the archive.
    pub(super) fn into_log(mut self) -> Result<Box<dyn Read + 'a>, Error> {
        let (index, budget) = (self.log_index()?, self.budget);
        let entry = self.zip.by_index_raw(index).map_err(|error| faulty(&error, budget))?;
        let (method, length, checksum) = (entry.compression(), entry.compressed_size(), entry.crc32());
        let is_readable =
            !entry.encrypted() && matches!(method, CompressionMethod::Stored | CompressionMethod::Deflated);
        let Some(start) = entry.data_start().filter(|_| is_readable) else {
            return Err(Error::new(
                ErrorCode::Unsupported,
                "the ZIP archive is encrypted, or packed in another way than deflate",
                "unpack it, and give the log itself",
            ));
        };
        drop(entry);
        let mut bytes = self.zip.into_inner();
        bytes.seek(SeekFrom::Start(start)).map_err(|error| faulty(&error.into(), budget))?;
        let packed = bytes.take(length);
        let unpacked: Box<dyn Read> = if method == CompressionMethod::Stored {
            Box::new(packed)
        } else {
            Box::new(DeflateDecoder::new(packed))
        };
        Ok(Box::new(Checked { inner: CrcReader::new(unpacked), checksum }))
    }
}

/// Fails at the end of a stream whose checksum is wrong.
struct Checked<R> {
    inner: CrcReader<R>,
    checksum: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        if count == 0 && !buffer.is_empty() && self.inner.crc().sum() != self.checksum {
            return Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "its checksum in the ZIP archive is wrong",
            ));
        }
        Ok(count)
    }
}
