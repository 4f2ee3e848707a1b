//! The text of a node or an edge, in short lines.

use unicode_width::UnicodeWidthStr;

use crate::base::text::{printable, shortened};
use crate::model::Point;

pub(super) const LINE_HEIGHT: f64 = 15.0;
/// The widths of a character in the fonts of `net.css`.
const NAME_CHARACTER_WIDTH: f64 = 7.2;
pub(super) const GUARD_CHARACTER_WIDTH: f64 = 6.95;

pub(super) const NAME_LENGTH: usize = 18;
const GUARD_LENGTH: usize = 24;
/// The most lines of a guard in a node. A longer guard is shown whole below the picture.
const GUARD_LINES: usize = 2;

#[derive(Default)]
pub(super) struct Label {
    pub(super) name: Vec<String>,
    pub(super) guard: Vec<String>,
    /// More of the guard than its lines can show.
    guard_beginning: String,
    pub(super) is_guard_cut: bool,
}

/// Wraps a name into at most three short lines.
pub(super) fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(&shortened(text, 200)).split_inclusive([' ', '_', '+']) {
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + word.trim_end().chars().count() <= NAME_LENGTH)
        {
            Some(line) => *line += word,
            None => lines.push(word.to_owned()),
        }
    }
    if lines.len() > 3 {
        lines.truncate(3);
        lines[2] += "…";
    }
    lines.iter().map(|line| shortened(line.trim(), NAME_LENGTH + 8).into_owned()).collect()
}

impl Label {
    pub(super) fn new(name: Vec<String>, guard: &str) -> Self {
        let guard_beginning = printable(&shortened(guard, GUARD_LENGTH * (GUARD_LINES + 1))).into_owned();
        let mut label = Self { name, guard_beginning, ..Self::default() };
        label.wrap_guard(GUARD_LENGTH, GUARD_LINES);
        label
    }

    fn wrap_guard(&mut self, length: usize, most_lines: usize) {
        let lines = textwrap::wrap(&self.guard_beginning, length);
        self.guard = lines.into_iter().filter(|line| !line.is_empty()).map(Into::into).collect();
        self.is_guard_cut = self.guard.len() > most_lines;
        if self.is_guard_cut {
            self.guard.truncate(most_lines);
            self.guard[most_lines - 1] += "…";
        }
    }

    /// Wraps and cuts the guard so that it is no wider than `width`, and has at most one line more than
    /// `earlier_lines`. The space that a layout leaves between nodes has room for that line.
    pub(super) fn fit_guard(&mut self, width: f64, earlier_lines: usize) {
        let most_lines = GUARD_LINES.min(earlier_lines + 1);
        if self.guard_width() > width || self.guard.len() > most_lines {
            let length_before_ellipsis = ((width / GUARD_CHARACTER_WIDTH) as usize).saturating_sub(1);
            self.wrap_guard(length_before_ellipsis.clamp(1, GUARD_LENGTH), most_lines);
        }
    }

    fn guard_width(&self) -> f64 {
        self.guard.iter().map(|line| GUARD_CHARACTER_WIDTH * line.width() as f64).fold(0.0, f64::max)
    }

    pub(super) fn size(&self) -> Point {
        let name_width = |line: &String| {
            let capitals = line.matches(char::is_uppercase).count();
            NAME_CHARACTER_WIDTH * (line.width() as f64 + 0.25 * capitals as f64)
        };
        Point {
            x: self.name.iter().map(name_width).fold(self.guard_width(), f64::max),
            y: LINE_HEIGHT * (self.name.len() + self.guard.len()) as f64,
        }
    }
}
