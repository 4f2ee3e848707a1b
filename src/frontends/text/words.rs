//! Comments, statements, names and keywords.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::error::{Error, ErrorCode};
use crate::syntax::{is_name_char, quoted, string_at_start};

/// The words that begin a clause of a transition, and so end its guard.
pub(super) const CLAUSES_AFTER_GUARD: [&str; 3] = ["writes", "unless", "resets"];

/// A name that is one of these needs quotes.
const KEYWORDS: [&str; 9] = ["as", "if", "writes", "unless", "resets", "silent", "capacity", "sinks", "none"];

pub(super) fn syntax_error(
    span: Range<usize>,
    message: impl Into<String>,
    remedy: impl Into<String>,
) -> Error {
    Error::new(ErrorCode::Syntax, message, remedy).at(span)
}

fn is_word_char(c: char) -> bool {
    is_name_char(c) && !matches!(c, ':' | '#' | '@')
}

/// A name as a file must spell it.
pub(super) fn spelled(name: &str) -> Cow<'_, str> {
    let is_bare = !name.is_empty() && name.chars().all(is_word_char) && !KEYWORDS.contains(&name);
    if is_bare { name.into() } else { quoted(name).into() }
}

/// The characters of `text` that are not inside a string, with their offsets. An opening quote is one of them.
fn outside_strings(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (at, c) = (next, text[next..].chars().next()?);
        next += if opens_string(text, at) {
            string_at_start(&text[at..]).map_or(text.len() - at, |(_, length)| length)
        } else {
            c.len_utf8()
        };
        Some((at, c))
    })
}

/// After a name, an apostrophe is a prime.
fn opens_string(text: &str, at: usize) -> bool {
    text[at..].starts_with('"') || (text[at..].starts_with('\'') && !text[..at].ends_with(is_name_char))
}

/// Each line with its offset, without its line break.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split(['\n', '\r'])
        .scan(0, |offset, line| Some((std::mem::replace(offset, *offset + line.len() + 1), line)))
}

/// `text` with spaces in place of its comments, so that offsets stay the same, and where the comments were.
pub(super) fn without_comments(text: &str) -> Result<(String, Vec<Range<usize>>), Error> {
    let (mut code, mut comments) = (String::with_capacity(text.len()), Vec::new());
    for (offset, line) in lines(text) {
        code += &text[code.len()..offset];
        let mut code_length = line.len();
        for (at, c) in outside_strings(line) {
            if c == '#' {
                code_length = at;
                comments.push(offset + at..offset + line.len());
                break;
            }
            if opens_string(line, at) && string_at_start(&line[at..]).is_none() {
                let span = offset + at..offset + line.len();
                return Err(syntax_error(
                    span,
                    "this string never ends",
                    "add the closing quote on the same line",
                ));
            }
        }
        code += &line[..code_length];
        code.extend(std::iter::repeat_n(' ', line.len() - code_length));
    }
    Ok((code, comments))
}

/// A statement is a line, and the lines after it that are indented further.
pub(super) fn statements(code: &str) -> impl Iterator<Item = Range<usize>> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut lines = lines(code).filter(|(_, line)| !line.trim().is_empty()).peekable();
    std::iter::from_fn(move || {
        let (offset, first) = lines.next()?;
        let mut end = offset + first.trim_end().len();
        while let Some((offset, line)) = lines.next_if(|(_, line)| indent(line) > indent(first)) {
            end = offset + line.trim_end().len();
        }
        Some(offset + indent(first)..end)
    })
}

/// The offsets of the words in `guard` that would end it.
fn clause_words(guard: &str) -> impl Iterator<Item = usize> {
    outside_strings(guard).map(|(at, _)| at).filter(|&at| {
        let is_whole =
            |word: &&str| guard[at..].strip_prefix(word).is_some_and(|rest| !rest.starts_with(is_name_char));
        CLAUSES_AFTER_GUARD.iter().any(is_whole) && !guard[..at].ends_with(is_name_char)
    })
}

/// `guard` on one line, with ProM's escapes in the names that would end it or begin a comment.
pub(super) fn protected(guard: &str) -> String {
    let guard = guard.trim().replace(['\n', '\r'], " ");
    let hashes = outside_strings(&guard).filter(|(_, c)| *c == '#').map(|(at, _)| at);
    let mut offsets: Vec<usize> = clause_words(&guard).chain(hashes).collect();
    offsets.sort_unstable();
    let (mut text, mut copied) = (String::new(), 0);
    for at in offsets {
        text += &format!("{}${:02X}", &guard[copied..at], guard.as_bytes()[at]);
        copied = at + 1;
    }
    text + &guard[copied..]
}

/// A name or a value, and the bytes of the file that hold it.
#[derive(Clone, Debug)]
pub(super) struct Word {
    pub(super) text: String,
    pub(super) span: Range<usize>,
    pub(super) is_quoted: bool,
}

/// A position in one statement. The cursor is always at the start of a word or at the statement's end.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    /// The file up to the end of the statement.
    code: &'t str,
    pub(super) at: usize,
    /// Where the last word that was taken ends.
    pub(super) previous_end: usize,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(code: &'t str, statement: &Range<usize>) -> Self {
        Self { code: &code[..statement.end], at: statement.start, previous_end: statement.start }
    }

    pub(super) fn rest(&self) -> &'t str {
        &self.code[self.at..]
    }

    fn take(&mut self, length: usize) -> Range<usize> {
        let span = self.at..self.at + length;
        self.previous_end = span.end;
        self.at = self.code.len() - self.code[span.end..].trim_start().len();
        span
    }

    /// The bare word that starts here; empty if none does.
    pub(super) fn word(&self) -> &'t str {
        let rest = self.rest();
        &rest[..rest.find(|c| !is_word_char(c)).unwrap_or(rest.len())]
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let is_next = if symbol.starts_with(is_word_char) {
            self.word() == symbol
        } else {
            self.rest().starts_with(symbol)
        };
        if is_next {
            self.take(symbol.len());
        }
        is_next
    }

    pub(super) fn expect(&mut self, symbol: &str, remedy: &str) -> Result<(), Error> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"), remedy)) }
    }

    pub(super) fn expect_end(&self, remedy: &str) -> Result<(), Error> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("the end of the statement", remedy)) }
    }

    pub(super) fn expected(&self, what: &str, remedy: &str) -> Error {
        let length = self.word().len().max(self.rest().chars().next().map_or(0, char::len_utf8));
        let is_on_later_line = self.code[self.previous_end..self.at].contains(['\n', '\r']);
        let hint = if is_on_later_line {
            "; a line that is indented further continues the one before it"
        } else {
            ""
        };
        syntax_error(self.at..self.at + length, format!("expected {what}"), format!("{remedy}{hint}"))
    }

    fn string(&mut self) -> Option<Word> {
        let (text, length) =
            Some(self.rest()).filter(|rest| rest.starts_with(['"', '\''])).and_then(string_at_start)?;
        Some(Word { text: text.into_owned(), span: self.take(length), is_quoted: true })
    }

    fn bare(&mut self, text: &str) -> Option<Word> {
        (!text.is_empty()).then(|| Word {
            text: text.to_owned(),
            span: self.take(text.len()),
            is_quoted: false,
        })
    }

    /// A string, or a word that is no keyword.
    pub(super) fn name(&mut self) -> Option<Word> {
        if KEYWORDS.contains(&self.word()) { None } else { self.string().or_else(|| self.bare(self.word())) }
    }

    pub(super) fn expect_name(&mut self, what: &str) -> Result<Word, Error> {
        self.name().ok_or_else(|| {
            let remedy = match self.word() {
                "" => "write a name; one with spaces or punctuation goes in double quotes".to_owned(),
                keyword => format!("`{keyword}` is a keyword; as a name it is written \"{keyword}\""),
            };
            self.expected(what, &remedy)
        })
    }

    /// A string, or a number or other word.
    pub(super) fn value(&mut self) -> Result<Word, Error> {
        let rest = self.rest();
        let length =
            rest.find(|c| !(is_word_char(c) || matches!(c, '.' | '/' | '+' | '-'))).unwrap_or(rest.len());
        let value = self.string().or_else(|| self.bare(&rest[..length]));
        value.ok_or_else(|| self.expected("a value", "write one such as 12, 0.5, true or \"text\""))
    }

    /// Consumes the text up to the next clause.
    pub(super) fn guard(&mut self) -> Range<usize> {
        let rest = self.rest();
        self.take(rest[..clause_words(rest).next().unwrap_or(rest.len())].trim_end().len())
    }
}

#[cfg(test)]
mod tests {
    use super::{protected, statements, without_comments};

    #[test]
    fn a_hash_in_a_string_is_no_comment_and_a_prime_opens_no_string() {
        let (code, comments) = without_comments("if x' == \"#\" || y == '#' # it's ü\r\nnext").unwrap();
        assert_eq!(code, "if x' == \"#\" || y == '#'          \r\nnext");
        assert_eq!(comments, vec![(25..34)]);
    }

    #[test]
    fn only_a_deeper_line_continues_a_statement() {
        let code = "  a\n    b\n\n   c \n  d\ne";
        let found: Vec<&str> = statements(code).map(|range| &code[range]).collect();
        assert_eq!(found, ["a\n    b\n\n   c", "d", "e"]);
    }

    #[test]
    fn a_guard_cannot_end_itself() {
        assert_eq!(
            protected("writes' > a#b &&\ns == \"writes #\" || rewrites"),
            "$77rites' > a$23b && s == \"writes #\" || rewrites"
        );
    }
}
