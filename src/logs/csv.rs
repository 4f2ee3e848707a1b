//! Reads CSV: finds its header and separator, and hands on its rows.

use super::cells::{DecimalMark, Locale};
use super::columns::{Header, Names};
use super::lines::is_line_end;
use super::records::Records;
use super::source::{Reopen, Text};
use super::times::DateOrder;
use super::{LogColumns, MAX_LINES_ABOVE_HEADER, ReadContext, Visitor, table};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::note::{Note, NoteCode};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub(super) fn read<'a>(
    first: Text<'a>,
    reopen: Reopen<'a>,
    reading: &mut ReadContext<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let budget = reading.budget;
    let (header, separator) = find_header(&first, reading.columns, budget)?;
    // Files with another separator often come from locales that write a decimal comma.
    let has_decimal_points = separator == b',';
    let is_american = has_decimal_points && (first.head.contains(" AM") || first.head.contains(" PM"));
    let order = if is_american { DateOrder::MonthFirst } else { DateOrder::DayFirst };
    let locale = Locale::new(has_decimal_points.then_some(DecimalMark::Point), order);
    let (mut unread, mut suspect_line) = (Some(first), None);
    let mut rows = |_: &[bool], add: table::AddRow<'_>| {
        let text = unread.take().map_or_else(reopen, Ok)?;
        let mut records = Records::new(text.all, separator, text.lines);
        records.skip_to(header.line)?;
        while records.advance(budget)? {
            let row = records.row();
            if suspect_line.is_none() && records.may_hide_rows(header.names.len()) {
                suspect_line = Some(row.line);
            }
            if !row.is_blank_from(header.names.len()) {
                return Err(records.locate(Error::new(
                    ErrorCode::Malformed,
                    format!("this row has {} cells, and the header {}", row.len(), header.names.len()),
                    "put a cell that holds the separator in double quotes",
                )));
            }
            if row.line != header.line {
                add(row).map_err(|error| records.locate(error))?;
            }
        }
        Ok(())
    };
    table::read(&header, &mut rows, locale, reading, visit)?;
    if let Some(line) = suspect_line {
        let message = format!(
            "the row in line {line} of the log has a quoted cell whose lines look like rows, and were read as text; if they are rows, close or remove the quote"
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogQuotes, message));
    }
    Ok(())
}

/// The column names of a line with faulty quotes, found by splitting it and dropping all quotes.
fn names_without_quotes(line: &str, separator: u8) -> Vec<String> {
    line.split(char::from(separator)).map(|name| name.replace('"', "").trim().to_owned()).collect()
}

fn find_header(text: &Text<'_>, given: &LogColumns, budget: &Budget) -> Result<(Header, u8), Error> {
    let mut widest = (0, "", Names::new(Vec::new()));
    let (mut rest, mut lines) = (text.head.as_bytes(), text.lines);
    let mut tried = 0;
    for head_line in text.head.split_inclusive(['\n', '\r']) {
        let (from_here, lines_above) = (rest, lines);
        rest = &rest[head_line.len()..];
        lines.advance(head_line.as_bytes());
        if head_line.bytes().all(is_line_end) {
            continue;
        }
        for separator in SEPARATORS {
            // A name may have a line break, so the record can go on beyond this line.
            let mut records = Records::new(from_here, separator, lines_above);
            let mut next_cells = || -> Result<Vec<String>, Error> {
                while records.advance(budget)? {
                    if !records.row().is_blank_from(0) || records.row().line == lines_above.line() {
                        return Ok(records.row().trimmed_cells());
                    }
                }
                Ok(Vec::new())
            };
            let (names, fault) = match next_cells() {
                Ok(names) => (Names::new(names), None),
                Err(limit) if limit.code() == ErrorCode::Limit => return Err(limit),
                Err(fault) => (Names::new(names_without_quotes(head_line, separator)), Some(fault)),
            };
            if names.is_header(given) {
                let header =
                    names.into_header(given, lines_above.line(), next_cells().unwrap_or_default())?;
                return fault.map_or(Ok((header, separator)), Err);
            }
            if names.filled() > widest.2.filled() {
                widest = (lines_above.line(), head_line, names);
            }
        }
        tried += 1;
        if tried == MAX_LINES_ABOVE_HEADER {
            break;
        }
    }
    let (line, excerpt, names) = widest;
    let error = names.missing(given);
    Err(if names.filled() == 0 { error } else { error.in_line(line, excerpt) })
}
