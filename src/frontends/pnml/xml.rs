//! Tolerant XML parsing, and the spellings that exporters use for one value.

use std::ops::Range;

use memchr::memmem;
use roxmltree::{Document, Node, ParsingOptions};

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::MAX_XML_DEPTH;
use crate::model::Point;

/// Parses `text` and hands the document to `read`. Byte positions in it are those of `text`.
pub(super) fn with_document<T>(
    text: &str,
    read: impl FnOnce(&Document<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    check_depth(text)?;
    match Document::parse(text) {
        Ok(document) => read(&document),
        Err(_) => {
            let mended = mended(text)?;
            let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
            read(
                &Document::parse_with_options(&mended, options)
                    .map_err(|error| malformed(&mended, &error))?,
            )
        }
    }
}

/// The parser recurses into elements, so their depth is measured first.
fn check_depth(text: &str) -> Result<(), Error> {
    if memchr::memchr_iter(b'<', text.as_bytes()).count() <= MAX_XML_DEPTH {
        return Ok(());
    }
    let mut reader = quick_xml::Reader::from_str(text);
    let mut depth = 0usize;
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_dangling_amp = true;
    loop {
        match reader.read_event() {
            Ok(quick_xml::events::Event::Start(_)) => depth += 1,
            Ok(quick_xml::events::Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(quick_xml::events::Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
        if depth > MAX_XML_DEPTH {
            let message = format!("more than {MAX_XML_DEPTH} XML elements inside one another");
            let at = reader.buffer_position() as usize;
            return Err(
                Error::new(ErrorCode::TooLarge, message, "check that the elements are closed").at(at - 1..at)
            );
        }
    }
}

/// Blanks what is harmless but not XML: `--` in comments, and a declaration that does not come first.
fn mended(text: &str) -> Result<String, Error> {
    let mut bytes = text.as_bytes().to_vec();
    let mut blank = |range: Range<usize>| {
        for byte in bytes[range].iter_mut().filter(|byte| byte.is_ascii_graphic()) {
            *byte = b' ';
        }
    };
    let find = |needle: &str, from: usize| {
        memmem::find(&text.as_bytes()[from..], needle.as_bytes()).map(|at| from + at)
    };
    let start = text.len() - text.trim_start().len();
    if start > 0
        && text[start..].starts_with("<?xml")
        && let Some(end) = find("?>", start)
    {
        blank(start..end + 2);
    }
    let mut from = 0;
    while let Some(at) = find("<!", from) {
        let rest = &text[at..];
        from = if rest.starts_with("<!--") {
            let Some(end) = find("-->", at + 4) else { break };
            blank(at + 4..end);
            end
        } else if rest.starts_with("<![CDATA[") {
            find("]]>", at).unwrap_or(text.len())
        } else {
            at + 2
        };
    }
    if let Some(at) = ["<!ENTITY", "<!ATTLIST"].iter().find_map(|word| memmem::find(&bytes, word.as_bytes()))
    {
        let message = "the file declares XML entities or default attributes, which are never expanded";
        return Err(Error::new(
            ErrorCode::Unsupported,
            message,
            "write the values out, and remove the DOCTYPE",
        )
        .at(at..at + 8));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn malformed(text: &str, error: &roxmltree::Error) -> Error {
    use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
    let position = error.pos();
    let at = match error {
        NoRootNode | UnclosedRootNode | UnexpectedEndOfStream => text.trim_end().len(),
        _ => {
            let line: usize = text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
            line + text[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum::<usize>()
        }
    };
    let cause = error
        .to_string()
        .replace(&format!(" at {position}"), "")
        .replace("unknown token", "this does not belong here");
    let remedy =
        "mend it here, or export the model again; in a guard, `<` is written &lt; and `&` is written &amp;";
    Error::new(ErrorCode::Malformed, format!("ill-formed XML: {cause}"), remedy).at(at..at + 1)
}

/// Namespaces and surrounding spaces are ignored throughout.
pub(super) trait Element<'a>: Copy {
    fn tag(self) -> &'a str;
    fn elements(self) -> impl Iterator<Item = Self>;
    fn attr(self, name: &str) -> Option<&'a str>;
    fn own_text(self) -> Option<&'a str>;
    fn start_tag(self) -> Range<usize>;

    fn all(self, tag: &str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.tag().eq_ignore_ascii_case(tag))
    }

    fn child(self, tag: &str) -> Option<Self> {
        self.all(tag).next()
    }

    /// `<text>`, `<value>`, a `value` or `tokens` attribute, or the element's own text.
    fn content(self) -> Option<&'a str> {
        let nested = ["text", "value"].into_iter().find_map(|tag| self.child(tag)?.content());
        nested.or_else(|| self.attr("value")).or_else(|| self.attr("tokens")).or_else(|| self.own_text())
    }

    /// The content of a child, or else the attribute of that name.
    fn label(self, name: &str) -> Option<&'a str> {
        self.child(name).and_then(Self::content).or_else(|| self.attr(name))
    }

    fn point(self) -> Option<Point> {
        let coordinate = |name| self.attr(name)?.parse::<f64>().ok().filter(|value| value.abs() < 1e9);
        Some(Point { x: coordinate("x")?, y: coordinate("y")? })
    }

    fn error(self, code: ErrorCode, message: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(code, message, remedy).at(self.start_tag())
    }
}

impl<'a> Element<'a> for Node<'a, '_> {
    fn tag(self) -> &'a str {
        self.tag_name().name()
    }

    fn elements(self) -> impl Iterator<Item = Self> {
        self.children().filter(Node::is_element)
    }

    fn attr(self, name: &str) -> Option<&'a str> {
        let attribute = self.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
        Some(attribute.value().trim()).filter(|value| !value.is_empty())
    }

    fn own_text(self) -> Option<&'a str> {
        self.children()
            .filter(Node::is_text)
            .filter_map(|node| node.text())
            .map(str::trim)
            .find(|text| !text.is_empty())
    }

    fn start_tag(self) -> Range<usize> {
        let range = self.range();
        let length = self.document().input_text()[range.clone()].find('>').map_or(1, |at| at + 1);
        range.start..range.start + length
    }
}
