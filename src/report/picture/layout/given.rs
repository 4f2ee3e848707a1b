//! The file's own coordinates, spread out until the labels fit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Layout, Route, Spot};
use crate::base::limits::{Budget, Limited};
use crate::model::Point;
use crate::report::picture::geometry::{RADIUS, Room, between, distance};
use crate::report::picture::{Drawing, Edge, Node};

/// The factors by which the coordinates may be stretched.
const STRETCHES: [f64; 10] = [1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0];
/// The least space between two nodes side by side.
const GAP: f64 = 14.0;
/// About how many edges are tested for running through nodes.
const SAMPLED_EDGES: usize = 200;

/// `None` if the coordinates are missing or of no use.
pub(super) fn lay_out(drawing: &Drawing, budget: &Budget) -> Limited<Option<Layout>> {
    let is_sane = |point: &Point| point.x.abs() < 1e6 && point.y.abs() < 1e6;
    let centres: Option<Vec<Point>> =
        drawing.nodes.iter().map(|node| node.position.filter(is_sane)).collect();
    let Some(centres) = centres else { return Ok(None) };
    if !drawing.edges.iter().flat_map(|edge| &edge.via).all(is_sane) {
        return Ok(None);
    }
    let rooms: Vec<Room> = drawing.nodes.iter().map(Node::room).collect();
    let Some(stretch) = least_stretch(&centres, &rooms, budget)? else { return Ok(None) };
    let stretched = |point: &Point| Point { x: point.x * stretch.x, y: point.y * stretch.y };
    let centres: Vec<Point> = centres.iter().map(stretched).collect();
    if are_placeholders(&centres, &drawing.edges, budget)? {
        return Ok(None);
    }
    let straight: FxHashSet<(usize, usize)> =
        drawing.edges.iter().filter(|edge| edge.via.is_empty()).map(|edge| edge.ends).collect();
    let mut edges = Vec::new();
    for edge in &drawing.edges {
        budget.spend(1 + edge.via.len())?;
        let (from, to) = (centres[edge.ends.0], centres[edge.ends.1]);
        let bends = if edge.via.is_empty() && straight.contains(&(edge.ends.1, edge.ends.0)) {
            detour(from, to)
        } else {
            edge.via.iter().map(stretched).collect()
        };
        let points = [&[from], &bends[..], &[to]].concat();
        let middle = between(points[(points.len() - 1) / 2], points[points.len() / 2], 0.5);
        edges.push(Route {
            points,
            label: Spot { at: middle, free_width: Room::of_edge_label(edge.label.size()).width + GAP },
        });
    }
    let spot = |(&at, room): (&Point, &Room)| Spot { at, free_width: room.width + GAP / 2.0 };
    Ok(Some(Layout { nodes: centres.iter().zip(&rooms).map(spot).collect(), edges }))
}

/// Bends for a self-loop, or for an edge that would coincide with its reverse.
fn detour(from: Point, to: Point) -> Vec<Point> {
    if from == to {
        return [-24.0, 24.0].map(|aside| Point { x: from.x + aside, y: from.y - 52.0 }).to_vec();
    }
    let (middle, aside) = (between(from, to, 0.5), 14.0 / distance(from, to));
    vec![Point { x: middle.x + aside * (to.y - from.y), y: middle.y - aside * (to.x - from.x) }]
}

/// The least stretch under which no nodes overlap. Only nodes in neighbouring cells of a grid can overlap, and
/// the search ends before a cell gets crowded.
fn least_stretch(centres: &[Point], rooms: &[Room], budget: &Budget) -> Limited<Option<Point>> {
    let largest = |size: fn(&Room) -> f64| rooms.iter().map(size).fold(0.0, f64::max);
    let cell_width = largest(|room| room.width) + GAP;
    let cell_height = largest(|room| room.above) + largest(|room| room.below);
    let mut candidates: Vec<Point> =
        STRETCHES.iter().flat_map(|&x| STRETCHES.map(|y| Point { x, y })).collect();
    let mut grid: FxHashMap<(i64, i64), Vec<usize>> = FxHashMap::default();
    for (node, centre) in centres.iter().enumerate() {
        let (column, row) = ((centre.x / cell_width).floor() as i64, (centre.y / cell_height).floor() as i64);
        let near_cells = (-1..=1).flat_map(|right| (-1..=1).map(move |down| (column + right, row + down)));
        for &other in near_cells.filter_map(|cell| grid.get(&cell)).flatten() {
            budget.spend(1)?;
            let (upper, lower) = if centre.y < centres[other].y { (node, other) } else { (other, node) };
            let separates = |by: &Point| {
                (centre.x - centres[other].x).abs() * by.x
                    >= (rooms[node].width + rooms[other].width) / 2.0 + GAP
                    || (centres[lower].y - centres[upper].y) * by.y >= rooms[upper].below + rooms[lower].above
            };
            if !separates(&Point { x: 1.0, y: 1.0 }) {
                candidates.retain(separates);
            }
        }
        if candidates.is_empty() {
            return Ok(None);
        }
        grid.entry((column, row)).or_default().push(node);
    }
    Ok(candidates.into_iter().min_by(|one, other| one.x.hypot(one.y).total_cmp(&other.x.hypot(other.y))))
}

/// Whether over a third of the edges run through other nodes. That happens when a tool has put all nodes on a
/// line or a grid in the order of the file.
fn are_placeholders(centres: &[Point], edges: &[Edge], budget: &Budget) -> Limited<bool> {
    let (mut tested, mut through_nodes) = (0, 0);
    // An odd step does not meet only the input arcs, which often alternate with the output arcs.
    for edge in edges.iter().step_by((edges.len() / SAMPLED_EDGES) | 1) {
        budget.spend(centres.len())?;
        let (from, to) = (centres[edge.ends.0], centres[edge.ends.1]);
        let (dx, dy) = (to.x - from.x, to.y - from.y);
        let is_on_edge = |&centre: &Point| {
            let along = ((centre.x - from.x) * dx + (centre.y - from.y) * dy) / (dx * dx + dy * dy);
            along > 1e-6 && along < 1.0 - 1e-6 && distance(between(from, to, along), centre) < RADIUS
        };
        tested += 1;
        through_nodes += usize::from(edge.via.is_empty() && centres.iter().any(is_on_edge));
    }
    Ok(3 * through_nodes > tested)
}
