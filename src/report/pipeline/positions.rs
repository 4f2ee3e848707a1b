//! Lines and columns of the transitions in a file.

use crate::base::error::Location;
use crate::model::{Element, Net};

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub(super) line: usize,
    pub(super) column: usize,
}

/// `end` is just after the last character.
#[derive(Clone, Copy, Debug)]
pub(super) struct Region {
    pub(super) start: Position,
    pub(super) end: Position,
}

impl Region {
    /// For what concerns a whole file.
    pub(super) const START: Self =
        Self { start: Position { line: 1, column: 1 }, end: Position { line: 1, column: 2 } };

    pub(super) fn of_error(location: &Location) -> Self {
        let Location { line, column, .. } = *location;
        let length = location.excerpt[location.highlight.clone()].chars().count().max(1);
        Self { start: Position { line, column }, end: Position { line, column: column + length } }
    }
}

/// Per transition, its guard, or else its element. One pass over the text finds them all.
pub(super) struct Positions(Vec<Region>);

impl Positions {
    pub(super) fn new(net: &Net) -> Self {
        let mut offsets = Vec::new();
        for (index, origin) in net.transitions.iter().map(|transition| &transition.origin).enumerate() {
            let range = origin.guard.as_ref().filter(|guard| !guard.is_empty()).unwrap_or(&origin.element);
            offsets.extend([(range.start, 2 * index), (range.end, 2 * index + 1)]);
        }
        offsets.sort_unstable();
        let text = &net.source.text;
        let mut found = vec![Region::START.start; offsets.len()];
        let mut current = Region::START.start;
        let mut passed = 0;
        for (offset, index) in offsets {
            for (at, c) in text.get(passed..offset).unwrap_or_default().char_indices() {
                let ends_line = c == '\n' || (c == '\r' && !text[passed + at..].starts_with("\r\n"));
                current = if ends_line {
                    Position { line: current.line + 1, column: 1 }
                } else {
                    Position { column: current.column + 1, ..current }
                };
            }
            passed = offset;
            found[index] = current;
        }
        Self(found.chunks(2).map(|ends| Region { start: ends[0], end: ends[1] }).collect())
    }

    /// `None` if the reader kept no position for it.
    pub(super) fn of(&self, element: Element) -> Option<Region> {
        match element {
            Element::Transition(transition) => Some(self.0[transition.index()]),
            Element::Place(_) | Element::Variable(_) => None,
        }
    }
}

impl Region {
    pub(super) fn of_range(text: &str, range: std::ops::Range<usize>) -> Self {
        let [start, end] =
            [range.start, range.end].map(|at| Self::of_error(&Location::new(text, at..at)).start);
        Self { start, end }
    }
}
