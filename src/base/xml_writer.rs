//! Writes indented XML, and escapes all text and attribute values.

use std::borrow::Cow;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

pub(crate) struct Xml(Writer<Vec<u8>>);

pub(crate) type Attributes<'a> = &'a [(&'a str, &'a str)];

/// Replaces control characters by visible escapes if `text` has one that XML 1.0 cannot represent.
pub(crate) fn representable(text: &str) -> Cow<'_, str> {
    let forbidden =
        |c: char| (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}');
    if text.contains(forbidden) { crate::base::text::printable(text) } else { Cow::Borrowed(text) }
}

impl Xml {
    /// A document with its declaration.
    pub(crate) fn document() -> Self {
        let mut xml = Self(Writer::new_with_indent(Vec::new(), b' ', 2));
        xml.emit(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        xml
    }

    /// Elements to embed elsewhere, with no spaces between them.
    pub(crate) fn fragment() -> Self {
        Self(Writer::new(Vec::new()))
    }

    fn emit(&mut self, event: Event<'_>) {
        // Writing to memory cannot fail.
        _ = self.0.write_event(event);
    }

    fn start<'t>(tag: &'t str, attributes: Attributes<'_>) -> BytesStart<'t> {
        let mut start = BytesStart::new(tag);
        for &(name, value) in attributes {
            start.push_attribute((name, &*representable(value)));
        }
        start
    }

    pub(crate) fn element(&mut self, tag: &str, attributes: Attributes<'_>, content: impl FnOnce(&mut Self)) {
        self.emit(Event::Start(Self::start(tag, attributes)));
        content(self);
        self.emit(Event::End(BytesEnd::new(tag)));
    }

    pub(crate) fn empty(&mut self, tag: &str, attributes: Attributes<'_>) {
        self.emit(Event::Empty(Self::start(tag, attributes)));
    }

    pub(crate) fn text(&mut self, tag: &str, attributes: Attributes<'_>, text: &str) {
        self.element(tag, attributes, |xml| xml.emit(Event::Text(BytesText::new(&representable(text)))));
    }

    pub(crate) fn finish(self) -> String {
        String::from_utf8_lossy(&self.0.into_inner()).into_owned() + "\n"
    }
}
