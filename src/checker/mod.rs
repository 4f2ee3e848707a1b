//! Fixpoints over marking graphs and their products with automata, and the evidence for their results.

pub(crate) mod certificate;
mod concrete;
mod evaluate;
mod explain;
mod fixpoint;
mod flow;
mod history;
mod liveness;
mod logic;
mod loops;
mod nfa;
mod product;
mod route;
mod sketch;
mod survey;

pub(crate) use concrete::{Origin, concretise};
pub(crate) use evaluate::{Checker, Extent};
pub(crate) use explain::{Evidence, Remark};
pub(crate) use fixpoint::{Bounds, Closure, Obstacle, Query};
pub(crate) use flow::Flow;
pub use history::{Algorithm, Statistics};
pub use logic::Runs;
pub(crate) use logic::{StateId, Translation};
pub(crate) use route::{Leg, Route, Router};
pub(crate) use sketch::Sketch;
pub(crate) use survey::{Survey, Tracking, everything_at};
