//! Lines and columns of a net's elements in a file.

use rustc_hash::FxHashMap;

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
    /// The first character, where issues about a whole file are placed.
    pub(super) const START: Self =
        Self { start: Position { line: 1, column: 1 }, end: Position { line: 1, column: 2 } };

    pub(super) fn of_error(location: &Location) -> Self {
        let Location { line, column, .. } = *location;
        let length = location.excerpt[location.highlight.clone()].chars().count().max(1);
        Self { start: Position { line, column }, end: Position { line, column: column + length } }
    }
}

/// The region of each element. One pass over the text finds them all.
pub(super) struct Positions(FxHashMap<Element, Region>);

impl Positions {
    pub(super) fn new(net: &Net) -> Self {
        let (elements, spans): (Vec<Element>, Vec<_>) =
            Element::all(net).filter_map(|element| Some((element, element.span(net)?))).unzip();
        let mut offsets: Vec<(usize, usize)> =
            spans.iter().flat_map(|span| [span.start, span.end]).zip(0..).collect();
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
        let regions = found.chunks(2).map(|ends| Region { start: ends[0], end: ends[1] });
        Self(elements.into_iter().zip(regions).collect())
    }

    /// `None` if the reader kept no position for it.
    pub(super) fn of(&self, element: Element) -> Option<Region> {
        self.0.get(&element).copied()
    }
}

impl Region {
    pub(super) fn of_range(text: &str, range: std::ops::Range<usize>) -> Self {
        let [start, end] =
            [range.start, range.end].map(|at| Self::of_error(&Location::new(text, at..at)).start);
        Self { start, end }
    }
}
