//! Line numbers in a stream whose lines end in LF, CRLF or CR.

use std::io::{self, BufRead};

#[derive(Clone, Copy, Default)]
pub(super) struct LineCounter {
    ended: usize,
    /// Whether the last byte was a CR. It is remembered because a CRLF may be split between two calls.
    is_after_return: bool,
}

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

impl LineCounter {
    /// The number of the line that the next byte is in, counted from 1.
    pub(super) fn line(self) -> usize {
        self.ended + 1
    }

    pub(super) fn advance(&mut self, bytes: &[u8]) {
        let first_end = memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
        self.is_after_return &= first_end == 0;
        for &byte in &bytes[first_end..] {
            self.ended += usize::from(byte == b'\r' || (byte == b'\n' && !self.is_after_return));
            self.is_after_return = byte == b'\r';
        }
    }

    /// Counts a line that is not empty, and whose first line end is `end`.
    pub(super) fn end_line(&mut self, end: u8) {
        self.ended += 1;
        self.is_after_return = end == b'\r';
    }

    /// The line that comes after `bytes`.
    pub(super) fn line_after(mut self, bytes: &[u8]) -> usize {
        self.advance(bytes);
        self.line()
    }
}

/// Consumes the leading bytes for which `skipped` is true, and passes them to `visit` in chunks.
pub(super) fn skip_while(
    text: &mut impl BufRead,
    skipped: impl Fn(u8) -> bool,
    mut visit: impl FnMut(&[u8]),
) -> io::Result<()> {
    loop {
        let available = text.fill_buf()?;
        if available.first().is_none_or(|&byte| !skipped(byte)) {
            return Ok(());
        }
        let count = available.iter().position(|&byte| !skipped(byte)).unwrap_or(available.len());
        let may_go_on = count == available.len();
        visit(&available[..count]);
        text.consume(count);
        if !may_go_on {
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::LineCounter;

    #[test]
    fn every_line_end_counts_once_wherever_the_stream_is_split() {
        let text = b"a\r\nb\rc\n\r\n\rd\ne";
        for split in 0..=text.len() {
            let mut lines = LineCounter::default();
            lines.advance(&text[..split]);
            assert_eq!(lines.line_after(&text[split..]), 7, "{split}");
        }
    }
}
