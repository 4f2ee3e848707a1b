//! The tokens of guards and properties: names, numbers and strings.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::MAX_DIGITS;
use crate::base::number::Number;
use crate::base::text::is_hidden;

pub(super) fn syntax_error(span: Range<usize>, message: impl Into<String>, remedy: &str) -> Error {
    Error::new(ErrorCode::Syntax, message, remedy).at(span)
}

pub(crate) fn is_name_char(c: char) -> bool {
    let combining_accent = matches!(c, '\u{300}'..='\u{36f}');
    c.is_alphanumeric() || matches!(c, '$' | '_' | ':' | '#' | '@') || combining_accent
}

/// Undoes ProM's escapes: `a$3Ab` is `a:b`.
pub(crate) fn decode_name(name: &str) -> Cow<'_, str> {
    if !name.contains('$') {
        return Cow::Borrowed(name);
    }
    let mut decoded = Vec::new();
    let mut rest = name.as_bytes();
    while let Some((&byte, tail)) = rest.split_first() {
        let digit = |at: usize| {
            tail.get(at).filter(|d| !d.is_ascii_lowercase()).and_then(|&d| char::from(d).to_digit(16))
        };
        let (byte, tail) = match (byte, digit(0), digit(1)) {
            (b'$', Some(high), Some(low)) => ((high * 16 + low) as u8, &tail[2..]),
            _ => (byte, tail),
        };
        decoded.push(byte);
        rest = tail;
    }
    String::from_utf8(decoded).map_or(Cow::Borrowed(name), Cow::Owned)
}

/// Spells any name so that it reads back as one name, with ProM's escapes.
pub(crate) fn encode_name(name: &str) -> Cow<'_, str> {
    escape_name(name, is_name_char)
}

/// Like [`encode_name`], for ProM's grammar, which knows the letters of fewer scripts.
pub(crate) fn encode_name_for_prom(name: &str) -> Cow<'_, str> {
    escape_name(name, |c| {
        let is_known = matches!(c, '\u{c0}'..='\u{1fff}' | '\u{3040}'..='\u{318f}' | '\u{3400}'..='\u{3d2d}' | '\u{4e00}'..='\u{9fff}' | '\u{f900}'..='\u{faff}');
        is_name_char(c) && (c.is_ascii() || is_known)
    })
}

fn escape_name(name: &str, is_allowed: impl Fn(char) -> bool) -> Cow<'_, str> {
    let is_keyword = ["true", "false", "null", "not"].iter().any(|word| name.eq_ignore_ascii_case(word));
    let looks_escaped = decode_name(name) != name;
    let needs_no_escape = |at: usize, c: char| {
        let cannot_start = c.is_ascii_digit() || matches!(c, '@' | '#' | ':') || is_keyword;
        is_allowed(c) && !(c == '$' && looks_escaped) && !(at == 0 && cannot_start)
    };
    if name.char_indices().all(|(at, c)| needs_no_escape(at, c)) {
        return Cow::Borrowed(name);
    }
    let mut encoded = String::new();
    for (at, c) in name.char_indices() {
        if needs_no_escape(at, c) {
            encoded.push(c);
        } else {
            for byte in c.to_string().bytes() {
                _ = write!(encoded, "${byte:02X}");
            }
        }
    }
    Cow::Owned(encoded)
}

/// A string literal that reads back as `text`.
pub(crate) fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for c in text.chars() {
        match c {
            '\t' => literal += "\\t",
            '\n' => literal += "\\n",
            '\r' => literal += "\\r",
            '"' | '\\' => literal.extend(['\\', c]),
            _ if is_hidden(c) => _ = write!(literal, "\\u{:04x}", u32::from(c)),
            _ => literal.push(c),
        }
    }
    literal + "\""
}

/// A position in the text. It skips whitespace, so it is always at the start of a token or at the end.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'t> {
    text: &'t str,
    pub(super) at: usize,
    /// The end of the last token that was consumed.
    pub(super) previous_end: usize,
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let mut scanner = Self { text, at: 0, previous_end: 0 };
        scanner.advance(0);
        scanner
    }

    pub(super) fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn advance(&mut self, bytes: usize) {
        self.previous_end = self.at + bytes;
        self.at = self.text.len() - self.text[self.previous_end..].trim_start().len();
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.advance(symbol.len());
        }
        found
    }

    /// The name that starts here; empty if none does.
    pub(super) fn word(&self) -> &'t str {
        let rest = self.rest();
        &rest[..rest.find(|c| !is_name_char(c)).unwrap_or(rest.len())]
    }

    /// The span of the next word or character, to point at in an error.
    pub(super) fn next_span(&self) -> Range<usize> {
        self.at..self.at + self.word().len().max(self.peek().map_or(0, char::len_utf8))
    }

    /// A number as Java writes it.
    pub(super) fn number(&mut self) -> Result<Number, Error> {
        let rest = self.rest();
        let mut end = rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len());
        if rest[end..].starts_with(['e', 'E']) {
            end += 1 + usize::from(rest[end + 1..].starts_with(['+', '-']));
            end += rest[end..].bytes().take_while(u8::is_ascii_digit).count();
        }
        let suffix_end = end + usize::from(rest[end..].starts_with(['l', 'L', 'f', 'F', 'd', 'D']));
        let stray_length = rest[suffix_end..].find(|c| !is_name_char(c)).unwrap_or(rest.len() - suffix_end);
        if stray_length == 0
            && let Some(number) = Number::parse(&rest[..end])
        {
            self.advance(suffix_end);
            return Ok(number);
        }
        let remedy = format!("write numbers as 12, 0.5 or 1.5E-4, with at most {MAX_DIGITS} digits");
        let span = self.at..self.at + suffix_end + stray_length;
        let is_well_formed = stray_length == 0 && rest[..end].parse::<f64>().is_ok();
        Err(if is_well_formed {
            Error::new(ErrorCode::TooLarge, "this number has too many digits", remedy).at(span)
        } else {
            syntax_error(span, "this is not a number", &remedy)
        })
    }

    /// A string in single or double quotes, with Java's escapes. The scanner must be at the opening quote.
    pub(super) fn string(&mut self) -> Result<Cow<'t, str>, Error> {
        let rest = self.rest();
        let mut chars = rest.char_indices();
        let quote = chars.next().map(|(_, c)| c);
        let mut escaped = false;
        while let Some((at, c)) = chars.next() {
            if c == '\\' {
                escaped = true;
                chars.next();
            } else if Some(c) == quote {
                self.advance(at + 1);
                return Ok(if escaped {
                    Cow::Owned(unescape(&rest[1..at]))
                } else {
                    Cow::Borrowed(&rest[1..at])
                });
            }
        }
        Err(syntax_error(self.at..self.text.len(), "this string never ends", "add the closing quote"))
    }
}

/// The string literal that `text` begins with, and its length in bytes. `None` if it never ends.
pub(crate) fn string_at_start(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let mut scanner = Scanner::new(text);
    Some((scanner.string().ok()?, scanner.previous_end))
}

/// Decodes through UTF-16, because Java writes a character beyond U+FFFF as two `\u` escapes.
fn unescape(body: &str) -> String {
    let mut units = Vec::<u16>::new();
    let mut chars = body.chars();
    while let Some(mut c) = chars.next() {
        if c == '\\' {
            let code =
                chars.as_str().strip_prefix('u').and_then(|hex| u16::from_str_radix(hex.get(..4)?, 16).ok());
            if let Some(code) = code {
                units.push(code);
                chars.nth(4);
                continue;
            }
            let known = [('n', '\n'), ('t', '\t'), ('r', '\r'), ('"', '"'), ('\'', '\''), ('\\', '\\')];
            if let Some((_, meant)) =
                known.into_iter().find(|(letter, _)| chars.as_str().starts_with(*letter))
            {
                c = meant;
                chars.next();
            }
        }
        units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_and_string_reads_back() {
        for name in ["a b", "org:group", "1st", "true", "a$3Ab", "größe", "x\u{1b}\"\\", "@p"] {
            let encoded = encode_name(name);
            assert_eq!(Scanner::new(&encoded).word(), encoded);
            assert_eq!(decode_name(&encoded), name);
            assert_eq!(Scanner::new(&quoted(name)).string().unwrap(), name);
        }
    }
}
