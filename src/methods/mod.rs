//! Questions about a net, the methods that answer them, and the one scheduler that lets the methods take turns.

mod agenda;
mod classes;
mod context;
mod coverability;
mod evidence;
mod goal;
mod guarded;
mod implications;
mod induction;
mod lemmas;
mod listing;
mod local_invariants;
mod method;
mod on_graph;
mod options;
mod progress;
mod question;
mod reduction;
mod samples;
mod saturation;
mod scheduler;
mod second_core;
mod standing;
mod state_equation;
mod structure;
mod stubborn;
mod stuck;
mod synthesis;
mod trace;
mod walks;

pub(crate) use agenda::{Agenda, QuestionId, Role};
pub(crate) use classes::Class;
#[cfg(not(feature = "z3"))]
pub(crate) use context::without_z3;
pub(crate) use context::{Context, new_engine};
pub(crate) use evidence::{
    ConfigurationMap, Evidence, Invariant, MapRow, Prescription, RunDifference, Size, StuckRun, StuckSets,
};
pub(crate) use goal::Goal;
pub(crate) use induction::{Claim, certificate as certificate_by_induction};
pub(crate) use on_graph::can_finish;
pub use options::{Options, Reduction};
pub(crate) use question::{Guards, Question, Sequel};
pub(crate) use scheduler::Scheduler;
pub(crate) use synthesis::{Freedom, NewGuard, Supervisor, within_beginning};
pub use trace::{Method, Trace, TraceEntry};
