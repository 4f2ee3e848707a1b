//! Reports for a terminal. Every line passes through [`Page`], which escapes control characters in the model's names.

mod causes;
mod conformance;
mod model;
mod repair;
mod rules;
mod run;
mod verdicts;

use anstyle::{AnsiColor, Style};
pub(super) use conformance::{conform_summary, conformance};
pub(super) use model::{info, replay};
pub(super) use repair::repair;
#[cfg(feature = "cli")]
pub(crate) use repair::{changed_runs, repair_costs};
pub(super) use rules::unkept_rules;
use unicode_width::UnicodeWidthStr;
#[cfg(feature = "cli")]
pub(crate) use verdicts::summary;
pub(super) use verdicts::{answer, soundness};

use crate::base::error::Error;
use crate::base::note::{Note, NoteCode, Severity};
use crate::base::outcome::Outcome;
use crate::base::text::printable;

/// Whether text has colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// No escape sequences.
    Plain,
    /// ANSI colours.
    Ansi,
}

/// How much a report shows, and how. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// Whether text has colours.
    pub palette: Palette,
    /// The columns that text is wrapped to. The default is 100.
    pub width: usize,
    /// Whether text shows every stuck marking, with all steps and values.
    pub all: bool,
    /// Whether each case of an event log is listed.
    pub cases: bool,
    /// The flags that the net was read with, for a command that a report suggests.
    pub flags: String,
}

impl Default for Layout {
    fn default() -> Self {
        Self { palette: Palette::Plain, width: 100, all: false, cases: false, flags: String::new() }
    }
}

/// Without `--all`, a note shows at most this many of its clauses.
const MOST_CLAUSES: usize = 5;

pub(super) const PLAIN: Style = Style::new();
pub(super) const STRONG: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const ALERT: Style = AnsiColor::Red.on_default();

pub(super) fn style_of(outcome: Outcome) -> Style {
    match outcome {
        Outcome::Holds => AnsiColor::Green.on_default().bold(),
        Outcome::Fails => ALERT.bold(),
        Outcome::Unknown => AnsiColor::Yellow.on_default().bold(),
    }
}

pub(super) fn sign(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Holds => "✓",
        Outcome::Fails => "✗",
        Outcome::Unknown => "?",
    }
}

pub(super) fn width(text: &str) -> usize {
    printable(text).width()
}

pub(super) fn padded(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(width(text))))
}

pub(super) struct Page {
    layout: Layout,
    pub(super) text: String,
}

impl Page {
    pub(super) fn new(palette: Palette) -> Self {
        Self::with(&Layout { palette, ..Layout::default() })
    }

    pub(super) fn with(layout: &Layout) -> Self {
        Self { layout: layout.clone(), text: String::new() }
    }

    /// Writes `head` and then `text`, wrapped to the page's width. Continuation lines are indented by
    /// `indent`.
    fn wrapped(&mut self, head: (Style, &str), (style, text): (Style, &str), indent: usize) {
        let (first, others) = (" ".repeat(width(head.1)), " ".repeat(indent));
        let options = textwrap::Options::new(self.layout.width.max(first.len() + 20))
            .initial_indent(&first)
            .subsequent_indent(&others)
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .break_words(false);
        for (index, line) in textwrap::wrap(&printable(text), options).iter().enumerate() {
            if index == 0 {
                self.line(&[head, (style, line.get(first.len()..).unwrap_or(""))]);
            } else {
                self.line(&[(style, line)]);
            }
        }
    }

    /// An indented sentence.
    fn remark(&mut self, text: &str) {
        self.wrapped((PLAIN, "  "), (PLAIN, text), 4);
    }

    fn assumptions(&mut self, net: &crate::model::Net) {
        self.assuming(net.assumptions());
    }

    fn assuming(&mut self, assumptions: &[String]) {
        if !assumptions.is_empty() {
            self.wrapped((FAINT, "  assuming "), (PLAIN, &assumptions.join("; ")), 4);
        }
    }

    pub(super) fn line(&mut self, pieces: &[(Style, &str)]) {
        for &(style, piece) in pieces.iter().filter(|(_, piece)| !piece.is_empty()) {
            let style = if self.layout.palette == Palette::Ansi { style } else { PLAIN };
            self.text += &format!("{style}{}{style:#}", printable(piece));
        }
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }

    pub(super) fn plain(&mut self, text: &str) {
        self.line(&[(PLAIN, text)]);
    }

    pub(super) fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn heading(&mut self, text: &str) {
        self.gap();
        self.wrapped((PLAIN, ""), (STRONG, text), 4);
    }

    /// Two columns, the first as wide as its entries need.
    fn columns(&mut self, rows: &[(String, String)]) {
        self.streamed_columns(rows.iter().cloned());
    }

    /// Goes through `rows` twice, so that millions of them need not be kept.
    fn streamed_columns(&mut self, rows: impl Iterator<Item = (String, String)> + Clone) {
        let first = rows.clone().map(|(left, _)| width(&left)).max().unwrap_or(0).min(48);
        for (left, right) in rows {
            self.plain(&format!("  {}  {right}", padded(&left, first)));
        }
    }

    fn wrapped_columns(&mut self, rows: &[(String, String)]) {
        let first = rows.iter().map(|(left, _)| width(left)).max().unwrap_or(0).min(32);
        for (left, right) in rows {
            self.wrapped((PLAIN, &format!("  {}  ", padded(left, first))), (PLAIN, right), first + 4);
        }
    }

    fn notes(&mut self, notes: &[Note]) {
        for (index, note) in notes.iter().filter(|note| note.code.severity() == Severity::Note).enumerate() {
            if index == 0 {
                self.gap();
            }
            let head = format!("note[{}]: ", note.code.as_str());
            let clauses = shown_clauses(note, self.layout.all);
            for (index, clause) in clauses.iter().enumerate() {
                let head = if index == 0 { &head } else { "  " };
                // These notes contain a flag for the user to paste, so they must not be wrapped.
                if matches!(note.code, NoteCode::OneHot | NoteCode::LogBinding | NoteCode::LogWriters) {
                    self.line(&[(FAINT, head), (PLAIN, clause)]);
                } else {
                    self.wrapped((FAINT, head), (PLAIN, clause), if clauses.len() == 1 { 2 } else { 4 });
                }
            }
        }
    }

    fn reason(&mut self, reason: Option<&str>) {
        if let Some(reason) = reason {
            self.gap();
            self.line(&[(style_of(Outcome::Unknown), "Unknown"), (PLAIN, ": "), (PLAIN, reason)]);
        }
    }
}

fn shown_clauses(note: &Note, all: bool) -> Vec<String> {
    let mut clauses = note.clauses().to_vec();
    if !all && clauses.len() > MOST_CLAUSES + 1 {
        let more = clauses.split_off(MOST_CLAUSES).len();
        clauses.push(format!("and {more} more of this kind; --all shows them"));
    }
    clauses
}

pub(super) fn error(error: &Error, layout: &Layout) -> String {
    let mut page = Page::with(layout);
    let shown = error.to_string();
    let mut lines = shown.lines();
    page.line(&[(ALERT.bold(), "error"), (STRONG, ": "), (STRONG, lines.next().unwrap_or(""))]);
    for line in lines {
        page.plain(line);
    }
    page.text
}

impl Note {
    /// The warnings among `notes`, each kind under one heading. Reports in text leave these out.
    pub fn warnings(file: &str, notes: &[Self], palette: Palette) -> String {
        let mut page = Page::new(palette);
        let warnings = notes.iter().filter(|note| note.code.severity() == Severity::Warning);
        for note in Self::one_per_kind(warnings.cloned()) {
            let head = format!("warning[{}]", note.code.as_str());
            for (index, clause) in note.clauses().iter().enumerate() {
                if index == 0 {
                    page.line(&[
                        (style_of(Outcome::Unknown), &head),
                        (PLAIN, &format!(": {file}: {clause}")),
                    ]);
                } else {
                    page.plain(&format!("  {clause}"));
                }
            }
        }
        page.text
    }
}
