//! Fixpoints over marking graphs and their products with automata, and the evidence for their results.

mod acceleration;
pub(crate) mod certificate;
mod concrete;
mod drawing;
mod evaluate;
mod explain;
mod fixpoint;
mod flow_graph;
mod history;
mod liveness;
mod logic;
mod nfa;
mod path;
mod product;
mod reachability;

pub(crate) use concrete::{Origin, concretise, initial_values};
pub(crate) use drawing::AutomatonDrawing;
pub(crate) use evaluate::{Checker, Extent, Initially, Map, combined, constraint_sets};
pub(crate) use explain::{Explanation, Remark};
pub(crate) use fixpoint::{Bounds, Fixpoint, FixpointProblem, Obstacle};
pub(crate) use flow_graph::FlowGraph;
pub use history::{Algorithm, Statistics};
pub(crate) use liveness::Liveness;
pub use logic::Runs;
pub(crate) use logic::{Actions, Logic, Path, PathId, State, StateId, Strength, Translation};
pub(crate) use nfa::{Nfa, Rule};
pub(crate) use path::{Link, PathSearch, SymbolicPath};
pub(crate) use product::{Conditions, Product};
pub(crate) use reachability::{Reachability, ReachableSets, Tracking, everything_at, outside};
