//! The horizontal coordinates, and the line of each edge. A line is level within a layer, and changes its height
//! only in the gaps between layers, so it meets no foreign node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;

use super::graph::{Arc, Graph, Kind, Path, Port, Vertex};
use super::heights::LANE_GAP;
use super::lanes::Grid;
use crate::base::limits::{Budget, Limited};
use crate::model::Point;
use crate::report::picture::Drawing;
use crate::report::picture::geometry::between;
use crate::report::picture::layout::{Layout, Route, Spot};

/// The gap between two layers grows with the steepest line in it.
const LEAST_GAP: f64 = 28.0;
const GREATEST_GAP: f64 = 60.0;
const GAP_PER_RISE: f64 = 0.25;
/// The level part of a line outside a layer, before its head and after its tail.
const HEAD_LEAD: f64 = 15.0;
const TAIL_LEAD: f64 = 5.0;
/// The distance of two ports on one side of a node. No port is further from the middle.
const PORT_GAP: f64 = 11.0;

pub(super) fn draw(
    drawing: &Drawing,
    graph: &Graph,
    grid: &Grid,
    heights: &[f64],
    budget: &Budget,
) -> Limited<Layout> {
    let lane_heights = lane_heights(grid, heights, budget)?;
    let mut router =
        Router { graph, grid, heights, lane_heights, columns: Vec::new(), ports: IndexMap::new() };
    router.place_columns(budget)?;
    // Transitions come second and follow the ports of the places, so that the two arcs of a loop do not cross.
    router.place_ports(Vertex::is_place, budget)?;
    router.place_ports(|vertex| !vertex.is_place(), budget)?;
    let mut edges = Vec::new();
    for &path in &graph.paths {
        budget.spend(1)?;
        edges.push(router.route(path));
    }
    Ok(Layout { nodes: (0..drawing.nodes.len()).map(|vertex| router.spot(vertex)).collect(), edges })
}

/// Lanes without slots go above everything, and share a row where they do not meet.
fn lane_heights(grid: &Grid, heights: &[f64], budget: &Budget) -> Limited<Vec<f64>> {
    let top =
        grid.slots.iter().zip(heights).map(|(slot, height)| height - slot.room.above).fold(0.0, f64::min);
    let mut from_left: Vec<usize> = (0..grid.lanes.len()).collect();
    from_left.sort_by_key(|&lane| grid.lanes[lane].layers.start);
    let mut result = vec![0.0; grid.lanes.len()];
    let mut row_ends: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    for index in from_left {
        budget.spend(1)?;
        let lane = &grid.lanes[index];
        if let Some(slot) = lane.first_slot {
            result[index] = heights[slot];
            continue;
        }
        let row = match row_ends.peek() {
            Some(&Reverse((end, row))) if end < lane.layers.start => {
                row_ends.pop();
                row
            }
            _ => row_ends.len(),
        };
        row_ends.push(Reverse((lane.layers.end, row)));
        result[index] = top - LANE_GAP * (row + 1) as f64;
    }
    Ok(result)
}

#[derive(Clone, Copy)]
struct Column {
    left: f64,
    right: f64,
}

struct Router<'a> {
    graph: &'a Graph,
    grid: &'a Grid,
    heights: &'a [f64],
    lane_heights: Vec<f64>,
    columns: Vec<Column>,
    /// The height of each port.
    ports: IndexMap<Port, f64>,
}

impl Router<'_> {
    fn layer(&self, vertex: usize) -> usize {
        self.grid.slots[vertex].layer
    }

    fn lane_height(&self, arc: usize) -> Option<f64> {
        self.grid.lane_of_arc[arc].map(|lane| self.lane_heights[lane])
    }

    fn place_columns(&mut self, budget: &Budget) -> Limited<()> {
        let mut rise_after = vec![0.0_f64; self.grid.layers.len()];
        for (index, arc) in self.graph.arcs.iter().enumerate() {
            budget.spend(1)?;
            let (left, right) = arc.ends();
            for (vertex, other, gap) in
                [(left, right, self.layer(left)), (right, left, self.layer(right) - 1)]
            {
                let next = self.lane_height(index).unwrap_or(self.heights[other]);
                rise_after[gap] = rise_after[gap].max((next - self.heights[vertex]).abs());
            }
        }
        let mut left = 0.0;
        for (layer, rise) in self.grid.layers.iter().zip(rise_after) {
            budget.spend(layer.len())?;
            let right = left + layer.iter().map(|&slot| self.grid.slots[slot].room.width).fold(0.0, f64::max);
            self.columns.push(Column { left, right });
            left = right + (LEAST_GAP + GAP_PER_RISE * rise).min(GREATEST_GAP);
        }
        Ok(())
    }

    /// Spreads the ports on each side of some vertices, in the order of the heights for which their arcs head.
    fn place_ports(&mut self, is_chosen: fn(&Vertex) -> bool, budget: &Budget) -> Limited<()> {
        let mut headings: IndexMap<Port, (f64, f64)> = IndexMap::new();
        for (index, arc) in self.graph.arcs.iter().enumerate() {
            budget.spend(1)?;
            let [left, right] = arc.ports();
            for (port, other) in [(left, right), (right, left)] {
                if is_chosen(&self.graph.vertices[port.vertex]) {
                    let (sum, count) = headings.entry(port).or_default();
                    *sum += self.lane_height(index).unwrap_or_else(|| self.heading(arc, other));
                    *count += 1.0;
                }
            }
        }
        let mut ports: Vec<(Port, f64)> =
            headings.into_iter().map(|(port, (sum, count))| (port, sum / count)).collect();
        let side_of = |port: &Port| (port.vertex, port.side as u8);
        ports.sort_by(|(one, one_heading), (other, other_heading)| {
            (side_of(one).cmp(&side_of(other)))
                .then(one_heading.total_cmp(other_heading))
                .then(other.is_reversed.cmp(&one.is_reversed))
        });
        for side in ports.chunk_by(|(one, _), (other, _)| side_of(one) == side_of(other)) {
            budget.spend(side.len())?;
            let gaps = (side.len() - 1) as f64;
            let gap = PORT_GAP.min(2.0 * PORT_GAP / gaps);
            let vertex = side[0].0.vertex;
            // A label stands on its lowest port. Of two ports of a node, the forward one is in the middle.
            let gaps_above_centre = match side {
                _ if self.graph.vertices[vertex].kind == Kind::Label => gaps,
                [(upper, _), _] => f64::from(upper.is_reversed),
                _ => gaps / 2.0,
            };
            for (index, &(port, _)) in side.iter().enumerate() {
                self.ports.insert(port, self.heights[vertex] + gap * (index as f64 - gaps_above_centre));
            }
        }
        Ok(())
    }

    /// The height for which a short arc heads on its way to `port`. A reversed arc crosses a gap further right
    /// than a forward one, so on a slope it takes the side on which the two stay apart.
    fn heading(&self, arc: &Arc, port: Port) -> f64 {
        let (left, right) = arc.ends();
        let rise = self.heights[left] - self.heights[right];
        match self.ports.get(&port) {
            Some(&height) if rise.abs() < 2.0 * PORT_GAP => height,
            _ if arc.is_reversed => self.heights[port.vertex] + rise.signum(),
            _ => self.heights[port.vertex],
        }
    }

    fn spot(&self, vertex: usize) -> Spot {
        let Column { left, right } = self.columns[self.layer(vertex)];
        Spot {
            at: Point { x: left.midpoint(right), y: self.heights[vertex] },
            free_width: right - left + TAIL_LEAD,
        }
    }

    /// The points of an arc from the middle of its source to the middle of its target.
    fn line(&self, index: usize) -> Vec<Point> {
        let arc = &self.graph.arcs[index];
        let (left, right) = arc.ends();
        let [start, end] =
            arc.ports().map(|port| Point { x: self.spot(port.vertex).at.x, y: self.ports[&port] });
        let (left_lead, right_lead) =
            if arc.is_reversed { (HEAD_LEAD, TAIL_LEAD) } else { (TAIL_LEAD, HEAD_LEAD) };
        let cross_gap = |layer: usize, from: f64, to: f64| {
            [
                Point { x: self.columns[layer].right + left_lead, y: from },
                Point { x: self.columns[layer + 1].left - right_lead, y: to },
            ]
        };
        let mut points = vec![start];
        if let Some(lane) = self.lane_height(index) {
            points.extend(cross_gap(self.layer(left), start.y, lane));
            points.extend(cross_gap(self.layer(right) - 1, lane, end.y));
        } else {
            points.extend(cross_gap(self.layer(left), start.y, end.y));
        }
        points.push(end);
        if arc.is_reversed {
            points.reverse();
        }
        points
    }

    fn route(&self, path: Path) -> Route {
        let (points, label) = match path {
            Path::Arc(arc) => {
                let points = self.line(arc);
                let middle = between(points[points.len() / 2 - 1], points[points.len() / 2], 0.5);
                (points, Spot { at: middle, free_width: LEAST_GAP })
            }
            Path::Labelled { before, label, after } => {
                // Without its points in the middle of the label, a self-loop turns beside the label.
                let mut points = self.line(before);
                points.pop();
                points.extend(&self.line(after)[1..]);
                (points, self.spot(label))
            }
        };
        Route { points: without_level_bends(&points), label }
    }
}

fn without_level_bends(points: &[Point]) -> Vec<Point> {
    let is_level = |index: usize| {
        (1..points.len() - 1).contains(&index)
            && [index - 1, index + 1].iter().all(|&other| (points[other].y - points[index].y).abs() < 0.05)
    };
    (0..points.len()).filter(|&index| !is_level(index)).map(|index| points[index]).collect()
}
