//! Questions about a net, the agenda that holds them, and the loop that lets methods take turns on them.
//!
//! The loop knows a method only by the [`Profile`] that it declares.

mod agenda;
mod classes;
mod context;
mod evidence;
mod goal;
mod options;
mod procedure;
mod question;
mod requests;
mod rounds;
mod second_core;
mod state;
pub(crate) mod structure;
#[cfg(test)]
mod tests;
mod trace;
mod tuning;

pub(crate) use agenda::{Agenda, QuestionId, Role};
pub(crate) use classes::Class;
#[cfg(not(feature = "z3"))]
pub(crate) use context::without_z3;
pub(crate) use context::{Context, Hint, new_engine};
pub(crate) use evidence::{
    ConfigurationMap, Evidence, GuardStrengthening, Invariant, MapRow, RunDifference, Size, StuckReason,
    StuckRun, StuckSets,
};
pub(crate) use goal::Goal;
pub use options::{Options, Reduction};
pub(crate) use procedure::{
    Inference, Need, Portfolio, Procedure, Profile, Prospect, Solver, Supports, Turn,
};
pub(crate) use question::{Guards, Question, Sequel};
pub(crate) use rounds::Scheduler;
pub use trace::{Method, Trace, TraceEntry};
pub(crate) use tuning::TUNING;
