//! Exact soundness and CTL*_f verification of Data Petri nets.
//!
//! ```
//! use dpn_verify::{Net, Notion, Outcome, Verdict, Verifier};
//!
//! let net = Net::load("pnml-samples/road-fines.pnml")?;
//! let mut verifier = Verifier::new(&net);
//! assert_eq!(verifier.soundness(Notion::Classical)?.verdict(), Verdict::Unsound);
//! assert_eq!(verifier.check("E F (final && total >= amount)")?.outcome(), Outcome::Holds);
//! # Ok::<(), dpn_verify::Error>(())
//! ```
//!
//! A [`Net`] is read from PNML or from a DDSA in JSON, as [`ReadOptions`] say. A [`Verifier`] answers
//! questions about it within the limits of its [`Options`], and [`Repair`] makes it sound. Every
//! result is a [`Report`], in text or JSON, and [`Record`] gathers many into JUnit, SARIF or XES.
//!
//! Bad input is an [`Error`]. A limit is not: the result is then unknown, with a reason.

mod analysis;
mod base;
mod checker;
// Public only so that the binary and the Python package can start it.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod convert;
mod explore;
mod frontends;
mod logs;
mod methods;
mod model;
mod report;
mod scheduler;
mod sets;
mod syntax;
mod techniques;

pub use analysis::{
    AlignedCase, AlignedRun, Answer, BlockedGuard, CaseClass, Cause, Certificate, Check, ConformOptions,
    Conformance, DeadCause, DeadEnd, DeadTransitions, Deviation, DeviationKind, Diagnostic, DiagnosticCode,
    Direction, GuardChange, Info, Judgement, LogReplay, Move, MoveKind, Notion, Repair, RepairOptions,
    RepairOutcome, Replay, ReplayedCase, RuleResult, Soundness, Strategy, StuckMarking, Template, Verdict,
    Verifier,
};
pub use base::error::{Error, ErrorCode, Location};
pub use base::input::read_file;
pub use base::limits::{Cancellation, Progress};
pub use base::note::{Note, NoteCode, Severity};
pub use base::number::Number;
pub use base::outcome::Outcome;
pub use checker::{Algorithm, Runs, Statistics};
pub use convert::{Format, Subject};
pub use frontends::{
    ArcKind, Binding, Init, ModelFormat, NamedProperty, NetBuilder, NewPlace, NewTransition, NewVariable,
    ReadOptions, Strings, UnprimedWrites,
};
pub use logs::{EventLog, Lifecycle, LogColumns};
pub use model::{
    Condition, MarkingRef, Net, PlaceRef, Sort, TransitionRef, Value, VariableRef, Witness, WitnessStep,
};
pub use report::{ConformSummary, Layout, Palette, Record, Report};
pub use scheduler::{Method, Options, Reduction, Trace, TraceEntry};
pub use sets::Backend;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
