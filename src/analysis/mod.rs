//! Soundness, properties, repair and evidence, behind one [`Verifier`].

mod diagnostic;
mod evidence;
mod info;
mod portable;
mod property;
mod repair;
mod soundness;
mod verifier;

pub(crate) use diagnostic::{Blame, Problem, Role, surplus};
pub use diagnostic::{Diagnostic, DiagnosticCode};
pub use evidence::log::{CaseClass, LogReplay, ReplayedCase};
pub use evidence::{Certificate, Replay};
pub use info::Info;
pub(crate) use portable::guards_without_remainders;
pub use property::{Answer, Template};
pub(crate) use repair::{Advice, Failure};
pub use repair::{DeadTransitions, Direction, GuardChange, Repair, RepairOptions, RepairOutcome, Strategy};
pub use soundness::{
    BlockedGuard, Cause, Check, DeadCause, DeadEnd, Notion, Soundness, StuckMarking, Verdict,
};
pub(crate) use soundness::{Finding, Findings};
pub use verifier::Verifier;
