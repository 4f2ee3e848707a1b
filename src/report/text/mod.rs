//! Reports for a terminal. Every line passes through [`Page`], which keeps users' text from acting on it.

mod model;
mod run;
mod verdicts;

use anstyle::{AnsiColor, Style};
pub(super) use model::{info, repair, replay};
use unicode_width::UnicodeWidthStr;
pub(super) use verdicts::{answer, soundness};

use crate::base::error::Error;
use crate::base::note::{Note, Severity};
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
    palette: Palette,
    pub(super) text: String,
}

impl Page {
    pub(super) fn new(palette: Palette) -> Self {
        Self { palette, text: String::new() }
    }

    pub(super) fn line(&mut self, pieces: &[(Style, &str)]) {
        for &(style, piece) in pieces.iter().filter(|(_, piece)| !piece.is_empty()) {
            let style = if self.palette == Palette::Ansi { style } else { PLAIN };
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
        self.line(&[(STRONG, text)]);
    }

    /// Two columns, the first as wide as its entries need.
    fn columns(&mut self, rows: &[(String, String)]) {
        let first = rows.iter().map(|(left, _)| width(left)).max().unwrap_or(0).min(48);
        for (left, right) in rows {
            self.plain(&format!("  {}  {right}", padded(left, first)));
        }
    }

    fn notes(&mut self, notes: &[Note]) {
        for (index, note) in notes.iter().filter(|note| note.code.severity() == Severity::Note).enumerate() {
            if index == 0 {
                self.gap();
            }
            self.line(&[(FAINT, &format!("note[{}]: ", note.code.as_str())), (PLAIN, &note.message)]);
        }
    }

    fn reason(&mut self, reason: Option<&str>) {
        if let Some(reason) = reason {
            self.gap();
            self.line(&[(style_of(Outcome::Unknown), "Unknown"), (PLAIN, ": "), (PLAIN, reason)]);
        }
    }
}

pub(super) fn error(error: &Error, palette: Palette) -> String {
    let mut page = Page::new(palette);
    let shown = error.to_string();
    let mut lines = shown.lines();
    page.line(&[(ALERT.bold(), "error"), (STRONG, ": "), (STRONG, lines.next().unwrap_or(""))]);
    for line in lines {
        page.plain(line);
    }
    page.text
}

impl Note {
    /// One line per warning among `notes`. Reports in text leave these out.
    pub fn warnings(file: &str, notes: &[Self], palette: Palette) -> String {
        let mut page = Page::new(palette);
        for note in notes.iter().filter(|note| note.code.severity() == Severity::Warning) {
            page.line(&[
                (style_of(Outcome::Unknown), &format!("warning[{}]", note.code.as_str())),
                (PLAIN, &format!(": {file}: {}", note.message)),
            ]);
        }
        page.text
    }
}
