//! The records of a CSV file, one at a time, each with its line and with checked quotes.

use std::borrow::Cow;
use std::io::BufRead;

use csv_core::ReadRecordResult;

use super::lines::{LineCounter, is_line_end, skip_while};
use super::quotes::{QuoteFault, find_fault};
use super::source::{EXCERPT_BYTES, unreadable};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_LOG_TOKEN_BYTES};

const QUOTE_REMEDY: &str =
    "close the quote where its cell ends, or remove it; inside quotes, write a quote as \"\"";

pub(super) struct Records<R> {
    text: R,
    parser: csv_core::Reader,
    separator: u8,
    /// The line count up to the start of `record`.
    lines: LineCounter,
    record: Record,
}

#[derive(Default)]
pub(super) struct Record {
    /// The line in which it begins.
    pub(super) line: usize,
    /// The record's bytes as they are in the file, including the line end.
    pub(super) raw: Vec<u8>,
    /// The cells without their quotes, one after another.
    content: Vec<u8>,
    /// Where each cell ends in `content`. Only the first `length` entries count.
    ends: Vec<usize>,
    length: usize,
}

/// A cell as text. Bytes that are no UTF-8 can come after the part of the file that decided the encoding.
pub(super) fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

impl Record {
    pub(super) fn len(&self) -> usize {
        self.length
    }

    pub(super) fn get(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends[..self.length].get(index)?;
        self.content.get(index.checked_sub(1).map_or(0, |previous| self.ends[previous])..end)
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.length).filter_map(|index| self.get(index))
    }

    pub(super) fn trimmed_cells(&self) -> Vec<String> {
        self.cells().map(|cell| decoded(cell).trim().to_owned()).collect()
    }

    pub(super) fn locate(&self, error: Error) -> Error {
        error.in_line(self.line, &self.excerpt(0))
    }

    fn excerpt(&self, start: usize) -> Cow<'_, str> {
        let rest = &self.raw[start..];
        let line = rest.split(|&byte| is_line_end(byte)).next().unwrap_or(rest);
        if line.len() > EXCERPT_BYTES {
            String::from_utf8_lossy(&line[..EXCERPT_BYTES])
        } else {
            decoded(line)
        }
    }

    fn held_bytes(&self) -> usize {
        self.raw.len() + self.content.len() + size_of_val(self.ends.as_slice())
    }
}

impl<R: BufRead> Records<R> {
    /// `lines` has counted what comes before `text`.
    pub(super) fn new(text: R, separator: u8, lines: LineCounter) -> Self {
        let parser = csv_core::ReaderBuilder::new().delimiter(separator).build();
        Self { text, parser, separator, lines, record: Record::default() }
    }

    /// Skips the lines above `line` without parsing them, since a title may have any quotes.
    pub(super) fn skip_to(&mut self, line: usize) -> Result<(), Error> {
        while self.lines.line() < line {
            let Some(&byte) = self.text.fill_buf().map_err(unreadable)?.first() else { break };
            self.lines.advance(&[byte]);
            self.text.consume(1);
        }
        Ok(())
    }

    pub(super) fn read(&mut self, budget: &Budget) -> Result<Option<&Record>, Error> {
        let Self { text, parser, lines, record, .. } = self;
        lines.advance(&record.raw);
        record.raw.clear();
        // Empty lines are no part of a record, so any number of them is fine.
        skip_while(text, is_line_end, |skipped| lines.advance(skipped)).map_err(unreadable)?;
        (record.line, record.length) = (lines.line(), 0);
        let mut filled = 0;
        loop {
            let input = text.fill_buf().map_err(unreadable)?;
            let (result, consumed, written, ended) =
                parser.read_record(input, &mut record.content[filled..], &mut record.ends[record.length..]);
            record.raw.extend_from_slice(&input[..consumed]);
            text.consume(consumed);
            filled += written;
            record.length += ended;
            if record.raw.len() > MAX_LOG_TOKEN_BYTES {
                return Err(self.too_long());
            }
            match result {
                ReadRecordResult::Record => break,
                ReadRecordResult::End => return Ok(None),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => grow(&mut record.content),
                ReadRecordResult::OutputEndsFull => grow(&mut record.ends),
            }
            budget.hold(record.held_bytes())?;
        }
        match find_fault(&self.record.raw, self.separator) {
            None => Ok(Some(&self.record)),
            Some(fault) => Err(self.badly_quoted(&fault, "is never closed")),
        }
    }

    fn too_long(&self) -> Error {
        let megabytes = MAX_LOG_TOKEN_BYTES >> 20;
        match find_fault(&self.record.raw, self.separator) {
            Some(fault) => self.badly_quoted(&fault, &format!("is not closed within {megabytes} MB")),
            None => self.record.locate(Error::new(
                ErrorCode::TooLarge,
                format!("this row is longer than {megabytes} MB"),
                "check that the file is an event log, and shorten or remove the row",
            )),
        }
    }

    fn badly_quoted(&self, fault: &QuoteFault, if_open: &str) -> Error {
        let raw = &self.record.raw;
        let (opening, message) = match *fault {
            QuoteFault::NeverClosed { opening } => (opening, format!("this quote {if_open}")),
            QuoteFault::ClosedInsideCell { opening, closing } => {
                let line = self.lines.line_after(&raw[..closing]);
                (opening, format!("this quote is closed only in the middle of a cell, in line {line}"))
            }
        };
        let line_start = raw[..opening].iter().rposition(|&byte| is_line_end(byte)).map_or(0, |end| end + 1);
        let column = 1 + decoded(&raw[line_start..opening]).chars().count();
        Error::new(ErrorCode::Malformed, message, QUOTE_REMEDY).at_line_and_column(
            self.lines.line_after(&raw[..opening]),
            column,
            &self.record.excerpt(opening),
        )
    }
}

fn grow<T: Copy + Default>(buffer: &mut Vec<T>) {
    buffer.resize(buffer.len() + buffer.len() / 2 + 64, T::default());
}
