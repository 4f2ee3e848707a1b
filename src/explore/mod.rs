//! Marking graphs: whole, reduced, cut down by the data, or over-approximated.

mod coverability;
mod digraph;
mod effort;
mod graph;
mod graphs;
mod guarded;
mod precision;
mod search;
mod store;
mod stubborn;
mod token_game;

pub(crate) use coverability::coverability;
pub(crate) use digraph::{Adjacency, Digraph, Label, Vertex};
pub(crate) use effort::Effort;
pub(crate) use graph::{Firings, Graph};
pub(crate) use graphs::{MarkingGraphs, Shape};
pub(crate) use precision::{
    CutOff, Exact, ExactUpToFrontier, MarkingGraph, Over, Precision, Reduced, Under, UnderApproximation,
};
pub(crate) use stubborn::Focus;
