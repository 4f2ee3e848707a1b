//! Marking graphs: whole, reduced, cut down by the data, or over-approximated.

mod coverability;
mod digraph;
mod graph;
mod graphs;
mod guarded;
mod search;
mod store;
mod stubborn;
mod token_game;

pub(crate) use coverability::coverability;
pub(crate) use digraph::{Adjacency, Digraph, Label, Vertex};
pub(crate) use graph::{Coverage, Graph};
pub(crate) use graphs::{Effort, MarkingGraphs, Shape};
pub(crate) use stubborn::Focus;
