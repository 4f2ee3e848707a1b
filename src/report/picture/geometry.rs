//! The sizes and outlines of nodes.

use super::{Node, Shape};
use crate::model::Point;

pub(super) const RADIUS: f64 = 17.0;
pub(super) const BADGE_HEIGHT: f64 = 15.0;
/// What a transition's box adds to the size of its text.
pub(super) const PADDING: Point = Point { x: 14.0, y: 12.0 };

/// The space that something takes around its centre.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub(super) width: f64,
    pub(super) above: f64,
    pub(super) below: f64,
}

impl Room {
    /// The top left and bottom right corners.
    pub(super) fn corners(self, centre: Point) -> [Point; 2] {
        [
            Point { x: centre.x - self.width / 2.0, y: centre.y - self.above },
            Point { x: centre.x + self.width / 2.0, y: centre.y + self.below },
        ]
    }

    /// The room of an edge's label and badge, which stand on the edge.
    pub(super) fn of_edge_label(size: Point) -> Self {
        Self { width: size.x + PADDING.x, above: size.y + BADGE_HEIGHT, below: 0.0 }
    }
}

pub(super) fn between(from: Point, to: Point, share: f64) -> Point {
    Point { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share }
}

pub(super) fn distance(from: Point, to: Point) -> f64 {
    (to.x - from.x).hypot(to.y - from.y)
}

impl Node {
    pub(super) fn is_place(&self) -> bool {
        matches!(self.shape, Shape::Place | Shape::FinalPlace)
    }

    /// The width and height of the node's circle or box.
    pub(super) fn body(&self) -> Point {
        match self.shape {
            Shape::Place | Shape::FinalPlace => Point { x: 2.0 * RADIUS, y: 2.0 * RADIUS },
            Shape::Silent => Point { x: 14.0, y: 30.0 },
            Shape::Transition => {
                let text = self.label.size();
                Point { x: (text.x + PADDING.x).max(36.0), y: (text.y + PADDING.y).max(30.0) }
            }
        }
    }

    /// The room of the body, with a badge above it and any label below it.
    pub(super) fn room(&self) -> Room {
        let body = self.body();
        let text_below = if self.shape == Shape::Transition { Point::default() } else { self.label.size() };
        Room {
            width: body.x.max(text_below.x),
            above: body.y / 2.0 + BADGE_HEIGHT,
            below: body.y / 2.0 + text_below.y,
        }
    }

    /// Where the line from `inside` to `target` leaves the body, if the node is at `centre`.
    pub(super) fn border(&self, centre: Point, inside: Point, target: Point) -> Point {
        let length = distance(inside, target);
        if length == 0.0 {
            return inside;
        }
        let start = Point { x: inside.x - centre.x, y: inside.y - centre.y };
        let heading = Point { x: (target.x - inside.x) / length, y: (target.y - inside.y) / length };
        let way_out = if self.is_place() {
            let along = start.x * heading.x + start.y * heading.y;
            (along * along + RADIUS * RADIUS - start.x * start.x - start.y * start.y).max(0.0).sqrt() - along
        } else {
            let body = self.body();
            let to_side =
                |size: f64, start: f64, heading: f64| (size / 2.0 - start * heading.signum()) / heading.abs();
            to_side(body.x, start.x, heading.x).min(to_side(body.y, start.y, heading.y))
        };
        between(inside, target, (way_out / length).min(1.0))
    }
}
