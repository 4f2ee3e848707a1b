//! The guard texts of a file, with their positions, so that errors can point to a line.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Escapes {
    None,
    Xml,
    Json,
}

/// A name, and the bytes of the file that hold it.
#[derive(Clone, Debug)]
pub(super) struct Mention<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Role<'a> {
    Condition,
    /// A condition that must name a new value. Without one, its author may have meant an assignment.
    Postcondition,
    /// An expression for the new value of this variable.
    Assignment(Mention<'a>),
}

/// One conjunct of a guard.
#[derive(Clone, Debug)]
pub(super) struct Piece<'a> {
    /// The unescaped attribute, element or JSON string.
    whole: &'a str,
    part: Range<usize>,
    /// Where `whole` starts in the file.
    offset: usize,
    escapes: Escapes,
    pub(super) role: Role<'a>,
}

impl<'a> Piece<'a> {
    pub(super) fn new(whole: &'a str, offset: usize, escapes: Escapes, role: Role<'a>) -> Self {
        Self { whole, part: 0..whole.len(), offset, escapes, role }
    }

    pub(super) fn text(&self) -> &'a str {
        &self.whole[self.part.clone()]
    }

    /// Splits YAPNE's `pre: a | post: b; c` into its conditions, and drops what is blank.
    pub(super) fn split(self) -> Vec<Self> {
        let labelled = ["pre:", "post:"].iter().any(|label| self.whole.trim_start().starts_with(label));
        // `pre:x` alone could be a name.
        let is_name = !self.whole.contains("post:") && !self.whole.contains("pre: ");
        if !matches!(self.role, Role::Postcondition) && (!labelled || is_name) {
            return if self.whole.trim().is_empty() { Vec::new() } else { vec![self] };
        }
        let mut pieces = Vec::new();
        let mut start = 0;
        let mut role = self.role.clone();
        for end in separators(self.whole).chain([self.whole.len()]) {
            let mut text = self.whole[start..end].trim_start();
            if let Some(rest) = text.strip_prefix("post:") {
                text = rest;
                role = Role::Postcondition;
            }
            let text = text.strip_prefix("pre:").unwrap_or(text);
            if !text.trim().is_empty() {
                pieces.push(Self { part: end - text.len()..end, role: role.clone(), ..self });
            }
            start = end + 1;
        }
        pieces
    }

    /// Turns a span of this piece into a line and column of `file`.
    pub(super) fn locate(&self, error: Error, file: &str) -> Error {
        error.embedded(self.text(), file, |at| {
            let mut raw = self.offset;
            for c in self.whole[..(self.part.start + at).min(self.whole.len())].chars() {
                let rest = file.get(raw..).unwrap_or("");
                raw += match (self.escapes, rest.as_bytes()) {
                    (Escapes::Xml, [b'&', ..]) => rest.find(';').map_or(1, |end| end + 1),
                    (Escapes::Xml, [b'\r', b'\n', ..]) => 2,
                    (Escapes::Json, [b'\\', b'u', ..]) => 6 * c.len_utf16(),
                    (Escapes::Json, [b'\\', ..]) => 2,
                    _ => c.len_utf8(),
                };
            }
            raw
        })
    }
}

/// The positions of `;` and of a lone `|`, outside strings.
fn separators(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let (mut in_string, mut escaped) = (false, false);
    (0..bytes.len()).filter(move |&at| {
        in_string ^= bytes[at] == b'"' && !escaped;
        escaped = bytes[at] == b'\\' && !escaped;
        let lone_bar =
            bytes[at] == b'|' && bytes.get(at + 1) != Some(&b'|') && (at == 0 || bytes[at - 1] != b'|');
        !in_string && (bytes[at] == b';' || lone_bar)
    })
}

/// Whether the text is that of a transition without a guard.
pub(crate) fn is_trivial(guard: &str) -> bool {
    ["", "()", "true"].iter().any(|text| guard.trim().eq_ignore_ascii_case(text))
}
