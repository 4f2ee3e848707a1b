//! Marking graphs: whole, reduced, cut down by the data, or over-approximated.

mod atlas;
mod coverability;
mod digraph;
mod game;
mod graph;
mod guarded;
mod search;
mod store;
mod stubborn;

pub(crate) use atlas::{Atlas, Effort, Shape};
pub(crate) use coverability::coverability;
pub(crate) use digraph::{Adjacency, Digraph, Label, Vertex};
pub(crate) use graph::{Coverage, Graph};
pub(crate) use stubborn::Focus;
