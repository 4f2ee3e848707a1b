//! Streams the XML of a log, within the limits on its parts.

use std::borrow::Cow;
use std::io::{BufRead, Read, Take};
use std::ops::Range;

use quick_xml::events::{BytesStart, Event as Xml};

use super::errors::{EXCERPT_BYTES, reached_limit, unreadable};
use super::lines::skip_while;
use super::source::{Reopen, Text};
use super::{Case, Visitor};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_LOG_ELEMENT_NAME_BYTES, MAX_LOG_TOKEN_BYTES, MAX_XML_DEPTH};

/// A format in XML. The root element has the depth 1.
pub(super) trait Elements {
    fn begin(&mut self, tag: &BytesStart<'_>, depth: usize) -> Result<(), Error>;

    /// Returns the case that ends with this element, if any.
    fn end(&mut self, depth: usize) -> Result<Option<Case>, Error>;

    /// Where to append the text of the open element, if it is needed.
    fn text(&mut self) -> Option<&mut String> {
        None
    }
}

pub(super) fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorCode::Malformed,
        format!("the log is no well-formed XML: {cause}"),
        "export the log again as XES",
    )
}

fn too_large(message: String) -> Error {
    Error::new(
        ErrorCode::TooLarge,
        message,
        "check that the file is an event log, and export it again as XES",
    )
}

/// The name of the root element, if `head` reaches it.
pub(crate) fn root(head: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(head);
    loop {
        match reader.read_event().ok()? {
            Xml::Start(root) | Xml::Empty(root) => return Some(root.local_name().as_ref().to_owned()),
            Xml::Eof => return None,
            _ => {}
        }
    }
}

pub(super) fn read(
    source: Text<'_>,
    reopen: Reopen<'_>,
    elements: &mut impl Elements,
    budget: &Budget,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let mut reader = quick_xml::Reader::from_reader(source.all.take(0));
    let (mut buffer, mut span, mut depth) = (Vec::new(), 0..0, 0);
    let most = token_limit(budget);
    loop {
        budget.spend(1)?;
        let start = begin_token(&mut reader, elements.text().is_none(), most)?;
        buffer.clear();
        let token = reader.read_event_into(&mut buffer);
        // At the end of the file, an error points at the last token.
        if !matches!(token, Ok(Xml::Eof)) {
            span = start..reader.buffer_position();
        }
        let step = match &token {
            _ if reader.get_ref().limit() == 0 => Err(token_too_long(budget)),
            Ok(Xml::Start(tag)) => {
                depth += 1;
                check_open(tag, depth).and_then(|()| elements.begin(tag, depth)).map(|()| None)
            }
            Ok(Xml::Empty(tag)) => elements.begin(tag, depth + 1).and_then(|()| elements.end(depth + 1)),
            Ok(Xml::End(_)) => {
                depth = depth.saturating_sub(1);
                elements.end(depth + 1)
            }
            Ok(Xml::Eof) if depth == 0 => return Ok(()),
            Ok(Xml::Eof) => Err(Error::new(
                ErrorCode::Malformed,
                "the log ends in the middle of an element",
                "export the log again as XES",
            )),
            Ok(other) => elements.text().map_or(Ok(()), |text| append(text, other, budget)).map(|()| None),
            Err(error) => Err(ill_formed(error)),
        };
        match step {
            Ok(Some(case)) => visit(case)?,
            Ok(None) => {}
            Err(limit) if limit.code() == ErrorCode::Limit => return Err(limit),
            Err(error) => {
                // Finding the line rereads the file and may time out. The error is then reported without it.
                let Ok((line, excerpt)) = locate(reopen, span) else { return Err(error) };
                return Err(error.in_line(line, &excerpt));
            }
        }
    }
}

/// The parser keeps the names of all open elements.
fn check_open(tag: &BytesStart<'_>, depth: usize) -> Result<(), Error> {
    if depth > MAX_XML_DEPTH {
        return Err(too_large(format!("more than {MAX_XML_DEPTH} elements are inside one another")));
    }
    if tag.name().as_ref().len() > MAX_LOG_ELEMENT_NAME_BYTES {
        return Err(too_large(format!(
            "the name of this element is longer than {MAX_LOG_ELEMENT_NAME_BYTES} bytes"
        )));
    }
    Ok(())
}

fn append(text: &mut String, token: &Xml<'_>, budget: &Budget) -> Result<(), Error> {
    match token {
        Xml::Text(part) => text.push_str(part),
        Xml::CData(part) => text.push_str(part),
        Xml::GeneralRef(name) => text.push_str(&unescaped(&format!("&{};", &**name))?),
        _ => {}
    }
    if text.len() > token_limit(budget) { Err(token_too_long(budget)) } else { Ok(()) }
}

/// Skips any amount of white space if that is asked for, resets the byte limit for the next token, and returns that
/// token's offset.
#[inline]
fn begin_token(
    reader: &mut quick_xml::Reader<Take<impl BufRead>>,
    skips_space: bool,
    most: usize,
) -> Result<u64, Error> {
    if skips_space {
        reader.get_mut().set_limit(u64::MAX);
        skip_while(&mut reader.stream(), |byte| byte.is_ascii_whitespace(), |_| {}).map_err(unreadable)?;
    }
    reader.get_mut().set_limit(most as u64 + 1);
    Ok(reader.stream().offset())
}

/// The most bytes that one tag, text or comment may have. The XML parser buffers each of them whole.
fn token_limit(budget: &Budget) -> usize {
    MAX_LOG_TOKEN_BYTES.min(budget.max_bytes())
}

fn token_too_long(budget: &Budget) -> Error {
    match budget.hold(token_limit(budget)) {
        Err(limit) => limit.into(),
        Ok(()) => {
            too_large(format!("this tag, text or comment is longer than {} MB", MAX_LOG_TOKEN_BYTES >> 20))
        }
    }
}

fn ill_formed(error: &quick_xml::Error) -> Error {
    let limit = if let quick_xml::Error::Io(cause) = error { reached_limit(cause) } else { None };
    limit.unwrap_or_else(|| malformed(error))
}

/// The line in which `span` begins, and its text. Counting lines on the first pass would slow every log down.
fn locate(reopen: Reopen<'_>, span: Range<u64>) -> Result<(usize, String), Error> {
    let Text { mut all, mut lines, .. } = reopen()?;
    skip_while(&mut all.by_ref().take(span.start), |_| true, |skipped| lines.advance(skipped))
        .map_err(unreadable)?;
    let mut excerpt = Vec::new();
    // What comes before damaged gzip data is enough to show.
    _ = all.take(span.end.saturating_sub(span.start).min(EXCERPT_BYTES as u64)).read_to_end(&mut excerpt);
    Ok((lines.line(), String::from_utf8_lossy(&excerpt).into_owned()))
}

pub(super) fn unescaped(raw: &str) -> Result<Cow<'_, str>, Error> {
    if !raw.as_bytes().contains(&b'&') {
        return Ok(Cow::Borrowed(raw));
    }
    quick_xml::escape::unescape(raw).map_err(malformed)
}

/// The unescaped value of a tag's attribute.
pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<Option<String>, Error> {
    let found = tag.try_get_attribute(name).map_err(malformed)?;
    found.map(|attribute| unescaped(&attribute.value).map(Cow::into_owned)).transpose()
}
