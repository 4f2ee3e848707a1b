//! Finds quoting mistakes in a CSV record that would make cells or rows disappear. The CSV parser itself
//! accepts any quoting.

use memchr::{memchr, memchr3};

use super::lines::is_line_end;

/// Positions are offsets in the record.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum QuoteFault {
    NeverClosed {
        opening: usize,
    },
    /// The closing quote is in the middle of a cell. Most likely it was meant to open that cell, and the
    /// first quote was never closed.
    ClosedInsideCell {
        opening: usize,
        closing: usize,
    },
}

/// The first fault in a record as the file spells it.
///
/// Text after a closing quote, as in `"Rush" order`, is no fault unless the quotes enclose a separator or a
/// line break, since nothing else can be lost.
pub(super) fn find_fault(record: &[u8], separator: u8) -> Option<QuoteFault> {
    let find_quote = |from: usize| memchr(b'"', &record[from..]).map(|offset| from + offset);
    let mut position = 0;
    while let Some(opening) = find_quote(position) {
        position = opening + 1;
        // In the middle of a cell, as in `5" disk`, a quote is an ordinary character.
        if opening > 0 && record[opening - 1] != separator {
            continue;
        }
        let closing = loop {
            let Some(quote) = find_quote(position) else { return Some(QuoteFault::NeverClosed { opening }) };
            position = quote + 1;
            if record.get(position) != Some(&b'"') {
                break quote;
            }
            position += 1;
        };
        let next =
            record[position..].iter().find(|&&byte| byte == separator || !matches!(byte, b' ' | b'\t'));
        let ends_cell = next.is_none_or(|&byte| byte == separator || is_line_end(byte));
        if !ends_cell && memchr3(separator, b'\n', b'\r', &record[opening..closing]).is_some() {
            return Some(QuoteFault::ClosedInsideCell { opening, closing });
        }
    }
    None
}

/// For each cell of a record, whether it begins with a quote. Past the last cell it yields `false`.
pub(super) fn quoted_cells(record: &[u8], separator: u8) -> impl Iterator<Item = bool> {
    let mut bytes = record.iter().copied().peekable();
    std::iter::repeat_with(move || {
        let is_quoted = bytes.peek() == Some(&b'"');
        // A doubled quote closes the quotes and opens them again.
        while bytes.next_if_eq(&b'"').is_some() {
            bytes.find(|&byte| byte == b'"');
        }
        bytes.find(|&byte| byte == separator);
        is_quoted
    })
}

/// Whether a record of several lines begins and ends with a line that is a whole row by itself.
///
/// Such a record arises when a stray opening quote is closed by a quote at the end of a later row's cell in
/// the same column. The result is valid CSV, but the rows between them become the text of one cell.
pub(super) fn may_hide_rows(record: &[u8], separator: u8, columns: usize) -> bool {
    let record = &record[..record.iter().rposition(|&byte| !is_line_end(byte)).map_or(0, |last| last + 1)];
    let is_row = |line: &[u8]| memchr::memchr_iter(separator, line).count() + 1 == columns;
    let (Some(first_end), Some(last_end)) =
        (memchr::memchr2(b'\n', b'\r', record), memchr::memrchr2(b'\n', b'\r', record))
    else {
        return false;
    };
    is_row(&record[..first_end]) && is_row(&record[last_end..])
}

#[cfg(test)]
mod tests {
    use super::QuoteFault::{ClosedInsideCell, NeverClosed};
    use super::find_fault;

    #[test]
    fn only_quotes_that_lose_cells_are_faults() {
        for (record, expected) in [
            ("a,\"b\nc\",\"\",\"d\"\"\"\n", None),
            ("5\" disk,a\"\"b\n", None),
            ("\"Rush\" order \"1,b\n", None),
            ("\"a,b\" ,c", None),
            ("\"", Some(NeverClosed { opening: 0 })),
            ("5\",\"b\"\"\n", Some(NeverClosed { opening: 3 })),
            ("a,\"b\nc,\"d\"\n", Some(ClosedInsideCell { opening: 2, closing: 7 })),
            ("\"a,\" b\"\n", Some(ClosedInsideCell { opening: 0, closing: 3 })),
        ] {
            assert_eq!(find_fault(record.as_bytes(), b','), expected, "{record:?}");
        }
    }
}
