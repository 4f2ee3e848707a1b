//! The records of a CSV file, one at a time, each with its line and with checked quotes.

use std::borrow::Cow;
use std::io::BufRead;

use csv_core::ReadRecordResult;

use super::errors::{EXCERPT_BYTES, row_too_long, unreadable};
use super::lines::{LineCounter, is_line_end, skip_while};
use super::quotes::{QuoteFault, find_fault, may_hide_rows, quoted_cells};
use super::row::{Row, Spelling};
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
    row: Row,
}

/// A record that the CSV parser has read.
#[derive(Default)]
struct Record {
    /// The record's bytes as they are in the file, including the line end.
    raw: Vec<u8>,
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
    fn fill(&self, row: &mut Row, separator: u8) {
        let mut start = 0;
        for (&end, is_quoted) in self.ends[..self.length].iter().zip(quoted_cells(&self.raw, separator)) {
            let cell = decoded(&self.content[start..end]);
            start = end;
            // The parser takes quotes for text if a space comes before them, as in `1, "gold"`.
            let inside = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            match inside {
                _ if is_quoted => row.push(&cell, Spelling::Exact),
                Some(inside) => row.push(inside.replace("\"\"", "\""), Spelling::Exact),
                None => row.push(&cell, Spelling::Loose),
            }
        }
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
        Self { text, parser, separator, lines, record: Record::default(), row: Row::default() }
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

    /// The row that was read last.
    pub(super) fn row(&self) -> &Row {
        &self.row
    }

    /// Places an error at the row that was read last.
    pub(super) fn locate(&self, error: Error) -> Error {
        if self.record.raw.is_empty() {
            self.row.locate(error)
        } else {
            error.in_line(self.row.line, &self.record.excerpt(0))
        }
    }

    /// Whether the quotes of the last row may enclose other rows of so many columns.
    pub(super) fn may_hide_rows(&self, columns: usize) -> bool {
        !self.record.raw.is_empty() && may_hide_rows(&self.record.raw, self.separator, columns)
    }

    /// Reads the next row, and returns whether there was one.
    pub(super) fn advance(&mut self, budget: &Budget) -> Result<bool, Error> {
        let Self { text, parser, lines, record, row, separator } = self;
        lines.advance(&record.raw);
        record.raw.clear();
        // Empty lines are no part of a record, so any number of them is fine.
        skip_while(text, is_line_end, |skipped| lines.advance(skipped)).map_err(unreadable)?;
        // Nearly all rows are one line with plain quotes or none, and can be split several times faster.
        let buffered = text.fill_buf().map_err(unreadable)?;
        if let Some(end) = memchr::memchr2(b'\n', b'\r', buffered)
            && let Ok(line) = std::str::from_utf8(&buffered[..end])
            && row.split(lines.line(), line, *separator)
        {
            lines.end_line(buffered[end]);
            text.consume(end + 1);
            return Ok(true);
        }
        row.begin(lines.line());
        record.length = 0;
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
                ReadRecordResult::End => return Ok(false),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => grow(&mut record.content),
                ReadRecordResult::OutputEndsFull => grow(&mut record.ends),
            }
            budget.hold(record.held_bytes())?;
        }
        match find_fault(&self.record.raw, self.separator) {
            None => {
                budget.hold(self.record.held_bytes() + Row::bytes_for(self.record.length))?;
                self.record.fill(&mut self.row, self.separator);
                Ok(true)
            }
            Some(fault) => Err(self.badly_quoted(&fault, "is never closed")),
        }
    }

    fn too_long(&self) -> Error {
        let megabytes = MAX_LOG_TOKEN_BYTES >> 20;
        match find_fault(&self.record.raw, self.separator) {
            Some(fault) => self.badly_quoted(&fault, &format!("is not closed within {megabytes} MB")),
            None => self.locate(row_too_long()),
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
