//! Errors in what the user gave us: a cause, a place and a remedy.

use std::fmt;
use std::ops::Range;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::limits::Stop;
use super::text::printable;

/// The stable kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorCode {
    /// A file could not be opened, read or written.
    Io,
    /// The bytes are not text in any known encoding.
    Encoding,
    /// The XML or JSON is ill-formed.
    Malformed,
    /// The file is something other than a plain net, a data net or a DDSA.
    NotANet,
    /// The file uses a feature whose meaning is not implemented.
    Unsupported,
    /// The nodes, arcs or variables contradict each other.
    Structure,
    /// The file has several nets and none was chosen.
    SeveralNets,
    /// There is no initial marking, and none can be inferred.
    NoInitialMarking,
    /// There is no final marking, and none can be inferred.
    NoFinalMarking,
    /// A guard or property does not parse.
    Syntax,
    /// A variable, place or transition does not exist.
    UnknownName,
    /// Operands have the wrong types.
    Type,
    /// The arithmetic is not linear.
    NonLinear,
    /// An option has a value that cannot be used.
    Usage,
    /// The input exceeds one of the fixed size limits.
    TooLarge,
    /// A time, memory or marking limit ended the work.
    Limit,
}

/// A position in a file or property, with the text around it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The text around the fault.
    pub excerpt: String,
    /// The bytes of `excerpt` that are at fault.
    pub highlight: Range<usize>,
}

impl Location {
    pub(crate) fn new(text: &str, span: Range<usize>) -> Self {
        /// Characters shown on each side of the fault.
        const CONTEXT: usize = 50;
        let boundary =
            |at: usize| (0..=at.min(text.len())).rev().find(|&i| text.is_char_boundary(i)).unwrap_or(0);
        let (before, rest) = text.split_at(boundary(span.start));
        let lone_carriage_returns = before.matches('\r').count() - before.matches("\r\n").count();
        let line = 1 + before.matches('\n').count() + lone_carriage_returns;
        let before = before.rsplit(['\n', '\r']).next().unwrap_or("");
        let column = 1 + before.chars().count();

        let length = boundary(span.end).saturating_sub(text.len() - rest.len());
        let rest = rest.split(['\n', '\r']).next().unwrap_or("");
        let marked: String = rest[..length.min(rest.len())].chars().take(2 * CONTEXT).collect();
        let excerpt_start = before.char_indices().rev().nth(CONTEXT).map_or(0, |(at, _)| at);
        let lead =
            format!("{}{}", if excerpt_start > 0 { "…" } else { "" }, before[excerpt_start..].trim_start());
        let trail = super::text::shortened(&rest[marked.len()..], CONTEXT);
        let highlight = lead.len()..lead.len() + marked.len();
        Self { line, column, excerpt: format!("{lead}{marked}{trail}"), highlight }
    }
}

/// Bad input or bad usage. It displays with its place underlined and its remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    code: ErrorCode,
    message: String,
    remedy: String,
    file: Option<String>,
    location: Option<Location>,
    span: Option<Range<usize>>,
}

impl Error {
    /// An error with no place.
    pub fn new(code: ErrorCode, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        let (message, remedy) = (message.into(), remedy.into());
        Self(Box::new(Details { code, message, remedy, file: None, location: None, span: None }))
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Marks bytes of a text that [`Self::located_in`] supplies later.
    pub(crate) fn at(mut self, span: Range<usize>) -> Self {
        self.0.span = Some(span);
        self
    }

    pub(crate) fn located_in(mut self, text: &str) -> Self {
        if let Some(span) = self.0.span.take() {
            self.0.location = Some(Location::new(text, span));
        }
        self
    }

    /// Locates a fault in `inner`, a text that is embedded in `outer`. The excerpt comes from `inner`, and
    /// the line and column from `outer`. `offset_of` maps an offset in `inner` to one in `outer`.
    pub(crate) fn embedded(
        mut self,
        inner: &str,
        outer: &str,
        offset_of: impl FnOnce(usize) -> usize,
    ) -> Self {
        if let Some(span) = self.0.span.take() {
            let offset = offset_of(span.start);
            let Location { line, column, .. } = Location::new(outer, offset..offset);
            self.0.location = Some(Location { line, column, ..Location::new(inner, span) });
        }
        self
    }

    /// Locates a fault by its line and an excerpt, for a text that is too large to keep in memory.
    pub(crate) fn in_line(self, line: usize, excerpt: &str) -> Self {
        self.at_line_and_column(line, 1, excerpt)
    }

    /// Like [`Self::in_line`], for an `excerpt` that begins in this column.
    pub(crate) fn at_line_and_column(mut self, line: usize, column: usize, excerpt: &str) -> Self {
        self.0.location = Some(Location { line, column, ..Location::new(excerpt, 0..excerpt.len()) });
        self
    }

    pub(crate) fn context(mut self, context: &str) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// The stable kind of the error.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }

    /// The file that is at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// Where in the file or property the fault is.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::new(
            ErrorCode::Limit,
            stop.to_string(),
            "raise the limit if one is named, or simplify the model",
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", printable(self.message()))?;
        if let Some(file) = self.file() {
            write!(f, "\n  --> {}", printable(file))?;
            if let Some(location) = self.location() {
                write!(f, ":{}:{}", location.line, location.column)?;
            }
        }
        if let Some(Location { excerpt, highlight, .. }) = self.location() {
            let excerpt = excerpt.replace('\t', " ");
            let indent = " ".repeat(printable(&excerpt[..highlight.start]).width());
            let carets = "^".repeat(printable(&excerpt[highlight.clone()]).width().max(1));
            write!(f, "\n   | {}\n   | {indent}{carets}", printable(&excerpt))?;
        }
        write!(f, "\n  help: {}", printable(self.remedy()))
    }
}

impl std::error::Error for Error {}
