//! One row of a table, whatever the format of its file.

use std::fmt::{Display, Write};
use std::ops::Range;

use super::errors::EXCERPT_BYTES;
use crate::base::error::Error;
use crate::base::text::shortened;

/// How far a cell can be taken at its word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    /// Text without quotes. Spaces around it do not count, and it may be a word for no value.
    Loose,
    /// Text in quotes, or of a format that has types.
    Exact,
    /// A number of a format that has types. Its decimal mark is a point.
    Number,
}

#[derive(Default)]
pub(super) struct Row {
    /// The line in which it begins, or its number in a sheet.
    pub(super) line: usize,
    text: String,
    cells: Vec<(Range<u32>, Spelling)>,
}

/// Exports of fixed width pad their cells with spaces or NUL.
#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [first, .., last] if *first > b' ' && *last > b' ' => cell,
        _ => cell.trim_matches(|c: char| c == '\0' || c.is_ascii_whitespace()),
    }
}

impl Row {
    pub(super) fn bytes_for(cells: usize) -> usize {
        cells * size_of::<(Range<u32>, Spelling)>()
    }

    /// Empties the row.
    pub(super) fn begin(&mut self, line: usize) {
        self.line = line;
        self.text.clear();
        self.cells.clear();
    }

    pub(super) fn push(&mut self, cell: impl Display, spelling: Spelling) {
        if !self.cells.is_empty() {
            self.text.push(',');
        }
        let start = self.text.len() as u32;
        _ = write!(self.text, "{cell}");
        self.cells.push((start..self.text.len() as u32, spelling));
    }

    pub(super) fn push_empty(&mut self) {
        self.cells.push((0..0, Spelling::Loose));
    }

    /// Makes this the row of one line of CSV. Fails unless each quote begins or ends a cell.
    pub(super) fn split(&mut self, line: usize, text: &str, separator: u8) -> bool {
        self.begin(line);
        self.text.push_str(text);
        let bytes = text.as_bytes();
        let mut start = 0;
        loop {
            let rest = &bytes[start..];
            let end = if let [b'"', inside @ ..] = rest {
                let Some(length) = inside.iter().position(|&byte| byte == b'"') else { return false };
                self.cells.push((start as u32 + 1..(start + 1 + length) as u32, Spelling::Exact));
                start + length + 2
            } else {
                let length = rest.iter().position(|&byte| byte == separator || byte == b'"');
                let end = start + length.unwrap_or(rest.len());
                self.cells.push((start as u32..end as u32, Spelling::Loose));
                end
            };
            match bytes.get(end) {
                None => return true,
                Some(&byte) if byte == separator => start = end + 1,
                Some(_) => return false,
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn locate(&self, error: Error) -> Error {
        error.in_line(self.line, &shortened(&self.text, EXCERPT_BYTES))
    }

    /// `None` if the cell is empty or missing.
    #[inline]
    pub(super) fn get(&self, position: usize) -> Option<(&str, Spelling)> {
        let (range, spelling) = self.cells.get(position).filter(|(range, _)| !range.is_empty())?;
        Some((&self.text[range.start as usize..range.end as usize], *spelling))
    }

    #[inline]
    pub(super) fn trimmed(&self, position: usize) -> &str {
        self.get(position).map_or("", |(cell, _)| trim(cell))
    }

    pub(super) fn trimmed_cells(&self) -> Vec<String> {
        (0..self.len()).map(|position| self.trimmed(position).trim().to_owned()).collect()
    }

    /// Whether no cell from this position on has any text.
    pub(super) fn is_blank_from(&self, position: usize) -> bool {
        (position..self.len()).all(|position| self.trimmed(position).is_empty())
    }
}
