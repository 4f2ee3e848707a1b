//! Questions about a net, the methods that answer them, and the one scheduler that lets the methods take turns.

mod agenda;
mod classes;
mod context;
mod coverability;
mod evidence;
mod goal;
mod guarded;
mod implications;
mod listing;
mod method;
mod on_graph;
mod options;
mod question;
mod scheduler;
mod stubborn;
mod stuck;
mod synthesis;
mod trace;
mod walks;

pub(crate) use agenda::{Agenda, QuestionId, Role};
pub(crate) use classes::Class;
pub(crate) use context::{Context, new_engine, without_z3};
pub(crate) use evidence::{ConfigurationMap, Evidence, Loss, MapRow, Prescription, StuckRun, StuckSets};
pub(crate) use goal::Goal;
pub(crate) use on_graph::can_finish;
pub use options::{Options, Reduction};
pub(crate) use question::{Question, Sequel};
pub(crate) use scheduler::Scheduler;
pub use trace::{Method, Trace, TraceEntry};
