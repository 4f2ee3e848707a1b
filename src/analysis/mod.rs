//! Soundness, properties, templates, diagnosis and repair, behind one [`Verifier`].

mod answer;
mod certify;
mod classes;
mod dead_end;
mod diagnosis;
mod findings;
mod info;
mod inquiry;
mod options;
mod portable;
mod reduced;
mod repair;
mod replay;
mod slice;
mod soundness;
mod templates;
mod unbounded;
mod verifier;
mod witness;

pub use answer::Answer;
pub use certify::Certificate;
pub(crate) use dead_end::{Blocked, DeadEnd};
pub(crate) use diagnosis::Stuck;
pub use findings::{Check, Outcome};
pub(crate) use findings::{Finding, Findings};
pub use info::Info;
pub use options::{Options, Reduction};
pub(crate) use portable::guards_without_remainders;
pub(crate) use repair::Loss;
pub use repair::{DeadTransitions, Repair, RepairOutcome};
pub use replay::Replay;
pub use soundness::{Notion, Soundness, Verdict};
pub use templates::Template;
pub use verifier::Verifier;
pub use witness::Witness;
