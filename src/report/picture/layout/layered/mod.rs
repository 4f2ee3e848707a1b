//! A layered layout from left to right, after Sugiyama, in time and memory that grow about as the drawing does.
//!
//! Each phase has a file, and they run in the order of [`lay_out`]. A long arc is one straight lane, which it
//! shares with the other long arcs of a node, so it has a fixed number of bends.

mod cycles;
mod graph;
mod heights;
mod lanes;
mod layers;
mod order;
mod routes;

use self::graph::Graph;
use self::lanes::Grid;
use super::Layout;
use crate::base::limits::{Budget, Limited};
use crate::report::picture::Drawing;

pub(super) fn lay_out(drawing: &Drawing, budget: &Budget) -> Limited<Layout> {
    let mut graph = Graph::of(drawing, budget)?;
    cycles::reverse_back_arcs(&mut graph, budget)?;
    let layers = layers::assign(&graph, budget)?;
    let mut grid = Grid::new(&graph, &layers, budget)?;
    order::reduce_crossings(&mut grid, budget)?;
    let heights = heights::assign(&grid, budget)?;
    routes::draw(drawing, &graph, &grid, &heights, budget)
}
