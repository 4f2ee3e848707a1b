//! Where the nodes go: at the file's coordinates, spread out until the labels fit, or else where dagre puts them.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};
use unicode_width::UnicodeWidthStr;

use super::{Drawing, Edge, Node, Shape, too_large};
use crate::base::error::Error;
use crate::base::limits::{Budget, Limited, Stop, with_deep_stack};
use crate::model::Point;

pub(super) const RADIUS: f64 = 17.0;
pub(super) const LINE_HEIGHT: f64 = 15.0;
const CHARACTER_WIDTH: f64 = 7.2;
pub(super) const GUARD_CHARACTER_WIDTH: f64 = 6.1;

/// With more edges, the layout library takes seconds.
const MAX_EDGES_TO_ARRANGE: usize = 1200;
const MAX_NODES: usize = 3000;
const MAX_EDGES: usize = 10_000;
/// The factors by which a file's coordinates may be stretched.
const STRETCHES: [f64; 10] = [1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0];

pub(super) fn text_size(lines: &[String]) -> Point {
    let width = |line: &String| {
        CHARACTER_WIDTH * (line.width() as f64 + 0.25 * line.matches(char::is_uppercase).count() as f64)
    };
    Point { x: lines.iter().map(width).fold(0.0, f64::max), y: LINE_HEIGHT * lines.len() as f64 }
}

impl Node {
    /// The width and height of the node's circle or box.
    pub(super) fn body(&self) -> Point {
        match self.shape {
            Shape::Place | Shape::FinalPlace => Point { x: 2.0 * RADIUS, y: 2.0 * RADIUS },
            Shape::Silent => Point { x: 14.0, y: 30.0 },
            Shape::Transition => Point { x: (self.text().x + 14.0).max(36.0), y: self.text().y + 16.0 },
        }
    }

    pub(super) fn text(&self) -> Point {
        let name = text_size(&self.name);
        Point {
            x: self
                .guard
                .iter()
                .map(|line| GUARD_CHARACTER_WIDTH * line.width() as f64)
                .fold(name.x, f64::max),
            y: name.y + LINE_HEIGHT * self.guard.len() as f64,
        }
    }

    /// The width and height that the node needs around its centre, including a label below and a badge above.
    pub(super) fn room(&self) -> Point {
        let (body, text) = (self.body(), self.text());
        if self.shape == Shape::Transition {
            Point { x: body.x, y: body.y + 14.0 }
        } else {
            Point { x: body.x.max(text.x), y: body.y + 2.0 * text.y }
        }
    }

    pub(super) fn at(&self) -> Point {
        self.centre.unwrap_or_default()
    }
}

impl Drawing {
    pub(crate) fn laid_out(mut self, budget: &Budget) -> Result<Self, Error> {
        let stretch = (self.nodes.len() <= MAX_NODES && self.edges.len() <= MAX_EDGES)
            .then(|| self.stretch())
            .flatten()
            .filter(|&by| !self.has_placeholder_coordinates(by));
        match stretch {
            Some(by) => {
                let points = self
                    .nodes
                    .iter_mut()
                    .flat_map(|node| &mut node.centre)
                    .chain(self.edges.iter_mut().flat_map(|edge| &mut edge.via));
                for point in points {
                    *point = Point { x: point.x * by.x, y: point.y * by.y };
                }
            }
            None if self.edges.len() <= MAX_EDGES_TO_ARRANGE && self.nodes.len() <= MAX_NODES => {
                return Ok(self.arranged_within(budget.time_left()?.unwrap_or(Duration::MAX))?);
            }
            None => {
                let size = format!(
                    "{} nodes and {} edges, and the limit without usable coordinates is {MAX_EDGES_TO_ARRANGE} edges",
                    self.nodes.len(),
                    self.edges.len()
                );
                return Err(too_large(
                    &size,
                    "write it with `convert --to dot`, and lay it out with Graphviz",
                ));
            }
        }
        Ok(self)
    }

    /// The least stretch of the file's coordinates under which no nodes overlap.
    fn stretch(&self) -> Option<Point> {
        let is_sane = |point: &Point| point.x.abs() < 1e6 && point.y.abs() < 1e6;
        if !self.nodes.iter().all(|node| node.centre.as_ref().is_some_and(is_sane))
            || !self.edges.iter().flat_map(|edge| &edge.via).all(is_sane)
        {
            return None;
        }
        let boxes: Vec<(Point, Point)> = self.nodes.iter().map(|node| (node.at(), node.room())).collect();
        let mut candidates: Vec<Point> =
            STRETCHES.iter().flat_map(|&x| STRETCHES.map(|y| Point { x, y })).collect();
        for (index, (a, a_room)) in boxes.iter().enumerate() {
            for (b, b_room) in &boxes[..index] {
                let separates = |by: &Point| {
                    (a.x - b.x).abs() * by.x >= (a_room.x + b_room.x) / 2.0 + 14.0
                        || (a.y - b.y).abs() * by.y >= (a_room.y + b_room.y) / 2.0 - 8.0
                };
                if !separates(&Point { x: 1.0, y: 1.0 }) {
                    candidates.retain(separates);
                }
            }
        }
        candidates.into_iter().min_by(|a, b| (a.x * a.x + a.y * a.y).total_cmp(&(b.x * b.x + b.y * b.y)))
    }

    /// Whether over a third of the edges run through other nodes. That happens when a tool has put all nodes
    /// on a line or a grid in the order of the file.
    fn has_placeholder_coordinates(&self, by: Point) -> bool {
        let centres: Vec<Point> =
            self.nodes.iter().map(|node| Point { x: node.at().x * by.x, y: node.at().y * by.y }).collect();
        let runs_through_a_node = |edge: &&Edge| {
            let (a, b) = (centres[edge.ends.0], centres[edge.ends.1]);
            let (dx, dy) = (b.x - a.x, b.y - a.y);
            edge.via.is_empty()
                && centres.iter().any(|centre| {
                    let along = ((centre.x - a.x) * dx + (centre.y - a.y) * dy) / (dx * dx + dy * dy);
                    along > 1e-6
                        && along < 1.0 - 1e-6
                        && (a.x + along * dx - centre.x).hypot(a.y + along * dy - centre.y) < RADIUS
                })
        };
        3 * self.edges.iter().filter(runs_through_a_node).count() > self.edges.len()
    }

    /// Runs dagre with a time limit. It cannot be interrupted, so it runs on a thread that is abandoned on
    /// timeout.
    fn arranged_within(mut self, timeout: Duration) -> Limited<Self> {
        let (sender, receiver) = mpsc::channel();
        let layout = move || {
            with_deep_stack(|| self.arrange());
            _ = sender.send(self);
        };
        std::thread::Builder::new()
            .spawn(layout)
            .map_err(|error| Stop::Internal(format!("no thread for the layout: {error}")))?;
        receiver.recv_timeout(timeout).map_err(|error| match error {
            RecvTimeoutError::Timeout => Stop::Time(timeout),
            RecvTimeoutError::Disconnected => Stop::Internal("the layout library failed".to_owned()),
        })
    }

    fn arrange(&mut self) {
        let mut graph = Graph::<NodeLabel, EdgeLabel>::with_options(GraphOptions {
            directed: true,
            multigraph: true,
            compound: false,
        });
        for (index, room) in self.nodes.iter().map(Node::room).enumerate() {
            graph.set_node(
                index.to_string(),
                Some(NodeLabel { width: room.x, height: room.y, ..NodeLabel::default() }),
            );
        }
        // The library breaks cycles in the order of the edges, which should follow the flow from the start.
        for index in self.edges_in_flow_order() {
            let edge = &self.edges[index];
            let size = text_size(&self.edges[index].label);
            // Arcs that leave a place weigh more, which keeps a transition near its input places.
            let weight =
                if matches!(self.nodes[edge.ends.0].shape, Shape::Place | Shape::FinalPlace) { 3 } else { 1 };
            let label = EdgeLabel { weight, width: size.x, height: size.y, ..EdgeLabel::default() };
            graph.set_edge(
                edge.ends.0.to_string(),
                edge.ends.1.to_string(),
                Some(label),
                Some(&index.to_string()),
            );
        }
        let edgesep = if self.edges.iter().any(|edge| edge.label.len() > 1) { 24.0 } else { 5.0 };
        let options = LayoutOptions {
            rankdir: RankDir::LR,
            nodesep: 8.0,
            edgesep,
            ranksep: 36.0,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));
        let point = |x: Option<f64>, y: Option<f64>| {
            Some(Point { x: x?, y: y? }).filter(|point| point.x.is_finite() && point.y.is_finite())
        };
        for (index, node) in self.nodes.iter_mut().enumerate() {
            node.centre = graph.node(&index.to_string()).and_then(|label| point(label.x, label.y));
        }
        for (index, edge) in self.edges.iter_mut().enumerate() {
            let Some(label) =
                graph.edge(&edge.ends.0.to_string(), &edge.ends.1.to_string(), Some(&index.to_string()))
            else {
                continue;
            };
            let inner = label.points.get(1..label.points.len().saturating_sub(1)).unwrap_or_default();
            edge.via = inner.iter().filter_map(|bend| point(Some(bend.x), Some(bend.y))).collect();
            edge.label_at = point(label.x, label.y);
        }
    }

    fn edges_in_flow_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = Vec::new();
        let mut queue: std::collections::VecDeque<usize> =
            (0..self.nodes.len()).filter(|&node| self.nodes[node].tokens > 0).collect();
        let mut is_taken = vec![false; self.edges.len()];
        while let Some(node) = queue.pop_front() {
            for index in (0..self.edges.len()).filter(|&index| {
                self.edges[index].ends.0 == node && !std::mem::replace(&mut is_taken[index], true)
            }) {
                order.push(index);
                queue.push_back(self.edges[index].ends.1);
            }
        }
        order.extend((0..self.edges.len()).filter(|&index| !is_taken[index]));
        order
    }
}
