//! Where nodes and edges go: at the file's coordinates if those give a readable picture, or else in layers.

mod given;
mod layered;
#[cfg(test)]
mod tests;

use super::geometry::Room;
use super::{Drawing, too_large};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::Point;

/// Browsers are slow to show more.
const MAX_NODES: usize = 20_000;
const MAX_EDGES: usize = 40_000;
/// A picture of this area fits a screen, so it may be as empty as its author likes.
const SCREEN_AREA: f64 = 1200.0 * 700.0;
/// How many times the area of the layered layout a larger picture may take at the file's coordinates.
const MOST_SPRAWL: f64 = 1.5;

pub(super) struct Layout {
    pub(super) nodes: Vec<Spot>,
    pub(super) edges: Vec<Route>,
}

/// Where a node or the label of an edge is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spot {
    /// The centre of a node's body, or the middle of a label's lower side.
    pub(super) at: Point,
    /// How wide it may grow without meeting anything.
    pub(super) free_width: f64,
}

#[derive(Debug, PartialEq)]
pub(super) struct Route {
    /// A polyline from inside the source to inside the target.
    pub(super) points: Vec<Point>,
    pub(super) label: Spot,
}

impl Layout {
    pub(super) fn of(drawing: &Drawing, budget: &Budget) -> Result<Self, Error> {
        let (nodes, edges) = (drawing.nodes.len(), drawing.edges.len());
        if nodes > MAX_NODES || edges > MAX_EDGES {
            return Err(too_large(
                &format!("{nodes} nodes and {edges} edges, and the limits are {MAX_NODES} and {MAX_EDGES}"),
                "write it with `convert --to dot`, and lay it out with Graphviz",
            ));
        }
        let Some(given) = given::lay_out(drawing, budget)? else {
            return Ok(layered::lay_out(drawing, budget)?);
        };
        let given_area = given.area(drawing);
        if given_area <= SCREEN_AREA {
            return Ok(given);
        }
        let layered = layered::lay_out(drawing, budget)?;
        Ok(if given_area <= MOST_SPRAWL * layered.area(drawing) { given } else { layered })
    }

    /// The top left and bottom right corners of all that is drawn.
    pub(super) fn bounds(&self, drawing: &Drawing) -> [Point; 2] {
        let nodes =
            drawing.nodes.iter().zip(&self.nodes).flat_map(|(node, spot)| node.room().corners(spot.at));
        let labels = (drawing.edges.iter().zip(&self.edges))
            .filter(|(edge, _)| !edge.label.name.is_empty())
            .flat_map(|(edge, route)| Room::of_edge_label(edge.label.size()).corners(route.label.at));
        let bends = self.edges.iter().flat_map(|route| route.points.iter().copied());
        let mut points = nodes.chain(labels).chain(bends);
        let first = points.next().unwrap_or_default();
        points.fold([first, first], |[low, high], point| {
            [
                Point { x: low.x.min(point.x), y: low.y.min(point.y) },
                Point { x: high.x.max(point.x), y: high.y.max(point.y) },
            ]
        })
    }

    fn area(&self, drawing: &Drawing) -> f64 {
        let [low, high] = self.bounds(drawing);
        (high.x - low.x) * (high.y - low.y)
    }
}
