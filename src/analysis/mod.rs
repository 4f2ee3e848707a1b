//! Soundness, properties, repair and evidence, behind one [`Verifier`].

mod alignment;
mod conformance;
mod diagnostic;
mod each_case;
mod evidence;
mod guard_change;
mod info;
mod log;
mod portable;
mod property;
mod repair;
mod soundness;
mod verifier;

pub use conformance::{
    AlignedCase, AlignedRun, ConformOptions, Conformance, Deviation, DeviationKind, Judgement, Move,
    MoveKind, RuleResult,
};
pub(crate) use conformance::{DeviationCause, MISSING_VALUES, NoteSources, Totals, add_value};
pub(crate) use diagnostic::{Blame, Problem, Role, surplus};
pub use diagnostic::{Diagnostic, DiagnosticCode};
pub use evidence::{Certificate, Replay};
pub(crate) use guard_change::Advice;
pub use guard_change::{Direction, GuardChange};
pub use info::Info;
pub use log::{CaseClass, LogReplay, ReplayedCase};
pub(crate) use portable::guards_without_remainders;
pub use property::{Answer, Template};
pub(crate) use repair::Failure;
pub use repair::{DeadTransitions, Repair, RepairOptions, RepairOutcome, Strategy};
pub use soundness::{
    BlockedGuard, Cause, Check, DeadCause, DeadEnd, Notion, Soundness, StuckMarking, Verdict,
};
pub(crate) use soundness::{CheckResult, CheckResults};
pub use verifier::Verifier;
